/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An ISP back end that reads raw frames from memory: what it can make, and the
 * calls that make it. Planning, listing and v4l2mcisp know it by this alone. */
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

/* A frame in a DMABUF. */
typedef struct
{
  gint fd;
  gsize size, offsets[3], strides[3];
} McDmaBufFrame;

typedef enum
{
  MC_ISP_INPUT,
  MC_ISP_OUTPUT,
} McIspPort;

/* One frame's work. What has been imported need not be mapped, but for the
 * input of statistics. */
typedef struct
{
  McRawFrame input;
  McImage output;
  McIspParams params;
  guint n_threads; /* or 0 to choose */
  McStatistics *statistics; /* to fill in, or NULL */
  McStatisticsConfig config; /* of those */
} McIspJob;

/* A back end that is set up for one stream. */
typedef struct McIsp McIsp;

struct McIspBackend
{
  const gchar *name;

  gboolean is_hardware;

  /* It makes the sizes from this, each way, up to that of its window. */
  guint32 least_dimension, dimension_step;
  guint stride_alignment; /* of the frames that it can import, in bytes */
  gboolean (*takes) (const McFormat *input);
  gboolean (*makes) (const McFormat *output);
  /* Ranks the formats that it takes. Lower is cheaper. */
  guint (*cost) (const McFormat *input);
  /* Colours are resolved. The list holds the usual ones, the default first. */
  gboolean (*makes_color) (const McFormat *output, McColor color);
  guint (*list_colors) (
      const McFormat *output, McSize size, McColor colors[MC_MAX_ISP_COLORS]);

  /* Takes the format, size, colour and ISP stage of output. Only hardware
   * fails. */
  McIsp *(*open) (const McStreamFormat *output, GError **error);
  void (*close) (McIsp *isp);
  /* For the next frames. After a failure it can only be closed. */
  gboolean (*move_window) (McIsp *isp, McRect window);
  /* The statistics of a frame alone. */
  void (*measure) (McIsp *isp, McRawFrame input, McStatisticsConfig config,
      McStatistics *statistics);
  /* Whether the next job will use that frame as it is. The CPU's is NULL. */
  gboolean (*import) (McIsp *isp, McIspPort port, const McDmaBufFrame *frame);
  gboolean (*process) (McIsp *isp, const McIspJob *job, GError **error);
};

extern const McIspBackend mc_isp_cpu;

/* backend may be NULL. */
gboolean mc_isp_is_software (const McIspBackend *backend);

McRegion mc_rect_to_region (McRect rect, McSize frame);
/* The deviation of a channel's samples after its gain, where they are mid grey.
 */
gdouble mc_isp_noise_at_mid_grey (const McIspParams *params, McChannel channel);

/* The sizes that a back end makes of a window. FALSE if there are none. */
gboolean mc_isp_list_sizes (
    const McIspBackend *backend, McSize window, McSizeRange *sizes);
/* The best that it makes among those requested, or NULL. */
const McFormat *mc_isp_choose_format (const McIspBackend *backend,
    const McRequest *request, const McFormat *input);
/* wanted holds McColor, best first, or is NULL for any. */
McColor mc_isp_choose_color (const McIspBackend *backend, const GArray *wanted,
    const McFormat *output, McSize size);
