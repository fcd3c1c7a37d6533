/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The source's properties. */
#pragma once

#include "source/controls.h"
#include "source/delivery.h"
#include "source/negotiation.h"

/* The parts that they are kept in. All is borrowed. */
typedef struct
{
  GstV4l2McSettings *settings;
  GstV4l2McCamera *camera;
  GstV4l2McControls *controls;
  GstV4l2McDelivery *delivery;
  GstV4l2McWakeup *wakeup;
  GstV4l2McNegotiation *negotiation;
} GstV4l2McSourceParts;

void gst_v4l2mc_source_properties_install (GObjectClass *class);
/* FALSE for a property that is not the source's. */
gboolean gst_v4l2mc_source_property_set (
    GstV4l2McSourceParts *parts, GParamSpec *spec, const GValue *value);
gboolean gst_v4l2mc_source_property_get (
    GstV4l2McSourceParts *parts, GParamSpec *spec, GValue *value);
