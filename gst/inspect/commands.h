/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The commands. Each prints its result and returns the exit status. */
#pragma once

#include "output.h"
#include "format/options.h"
#include "subject.h"

typedef enum
{
  EXIT_FINE,
  EXIT_PROBLEMS,
  EXIT_BAD_INPUT
} ExitStatus;

typedef struct
{
  const gchar *camera, *caps, *media_device;
  McOptions options;
} PlanRequest;

typedef struct
{
  const gchar *camera, *media_device, *report; /* each may be NULL */
} TestRequest;

typedef struct
{
  const gchar *camera, *media_device, *output; /* each may be NULL */
  const gchar *raw, *caps; /* of saved frames, which need an output; or NULL */
} CalibrateRequest;

/* With json, which may be NULL, these fill it in and print nothing. */
ExitStatus command_list (const Subject *subject, JsonObject *json);
ExitStatus command_check (const Subject *subject, JsonObject *json);

ExitStatus command_graph (const Subject *subject);
ExitStatus command_plan_live (const PlanRequest *request);
ExitStatus command_plan_dump (
    const Subject *subject, const PlanRequest *request);

ExitStatus command_test (const Subject *subject, const TestRequest *request);
ExitStatus command_calibrate (const CalibrateRequest *request);
