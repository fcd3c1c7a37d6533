/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An ISP back end: what it can make, and the calls that make it. Planning,
 * listing and v4l2mcisp know an ISP by this alone. */
#pragma once

#include "algorithms/params.h"
#include "algorithms/statistics.h"
#include "format/color.h"
#include "format/request.h"

#define MC_MAX_ISP_COLORS 6U

typedef struct
{
  const guint8 *data;
  gsize stride;
} McRawFrame;

typedef struct
{
  guint8 *planes[3];
  gsize strides[3];
} McImage;

/* One frame's work. */
typedef struct
{
  McRawFrame input;
  McImage output;
  McIspParams params;
  guint n_threads; /* or 0 to choose */
  McStatistics *statistics; /* to fill in, or NULL */
} McIspJob;

/* A back end that is set up for one stream. */
typedef struct McIsp McIsp;

struct McIspBackend
{
  const gchar *name;

  /* It makes every size from this, each way, up to that of its window. */
  guint32 least_dimension;
  gboolean (*takes) (const McFormat *input);
  gboolean (*makes) (const McFormat *output);
  /* Ranks the formats that it takes. Lower is cheaper. */
  guint (*cost) (const McFormat *input);
  /* Colours are resolved. The list holds the usual ones, the default first. */
  gboolean (*makes_color) (const McFormat *output, McColor color);
  guint (*list_colors) (
      const McFormat *output, McSize size, McColor colors[MC_MAX_ISP_COLORS]);

  /* Takes the format, size, colour and ISP stage of output. */
  McIsp *(*open) (const McStreamFormat *output);
  void (*close) (McIsp *isp);
  /* The statistics of a frame alone. */
  void (*measure) (McIsp *isp, McRawFrame input, McStatistics *statistics);
  void (*process) (McIsp *isp, const McIspJob *job);
};

extern const McIspBackend mc_isp_cpu;

/* The sizes that a back end makes of a window. FALSE if there are none. */
gboolean mc_isp_list_sizes (
    const McIspBackend *backend, McSize window, McSizeRange *sizes);
/* The best that it makes among those requested, or NULL. */
const McFormat *mc_isp_choose_format (const McIspBackend *backend,
    const McRequest *request, const McFormat *input);
/* wanted holds McColor, best first, or is NULL for any. */
McColor mc_isp_choose_color (const McIspBackend *backend, const GArray *wanted,
    const McFormat *output, McSize size);
