/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a stream asks for and what it gets: caps as plain data. A request says
 * all that the caps do, so nobody has to ask GStreamer again. */
#pragma once

#include "kernel/input.h"
#include "options.h"

/* What a request that leaves them open gets, if the camera can. */
#define MC_USUAL_SIZE ((McSize){ 1920, 1080 })
#define MC_USUAL_RATE ((McFraction){ 30, 1 })
#define MC_MAX_COLORS 4U

/* The sizes that people ask for. */
#define MC_N_COMMON_SIZES 13U
extern const McSize mc_common_sizes[MC_N_COMMON_SIZES];

typedef enum
{
  MC_SCAN_PROGRESSIVE = 1 << 0,
  MC_SCAN_INTERLEAVED = 1 << 1,
  MC_SCAN_ALTERNATE = 1 << 2,
  MC_SCAN_ANY = (1 << 3) - 1,
} McScan;

/* One alternative of the caps. Sizes are those of whole frames. */
typedef struct
{
  McFormatSet formats;
  McSizeRange size;
  McFractionRange rate, pixel_aspect;
  guint scans;
  GArray *colors; /* McColor, resolved: those that will do, or NULL for any */
  gboolean has_color; /* drivers are asked to convert to color */
  McColor color;
  McSize usual_size; /* to come near to, where a range leaves it open */
  McFraction usual_rate;
} McRequest;

typedef struct
{
  McOptions options;
  GArray *alternatives; /* McRequest, best first; it owns their colors */
  gchar *name; /* breaks ties between streams */
  gchar *camera_id; /* of a stream that waits for another camera, else NULL */
} McStreamRequest;

typedef struct McIspBackend McIspBackend;

/* The ISP that follows the capture node, and what it is given. */
typedef struct
{
  const McIspBackend *backend; /* NULL if frames go out as captured */
  const McFormat *format;
  McSize size;
  McRect window;
} McIspStage;

/* What a plan delivers. pix is that of the node, but for its colour. */
typedef struct
{
  const McFormat *format;
  McSize size; /* of a whole frame */
  McPixFormat pix;
  McFraction pixel_aspect, rate;
  gboolean is_rate_nominal; /* no driver tells it, and the caps need one */
  McSignal signal;
  McIspStage isp;
} McStreamFormat;

/* Something that a camera can deliver. */
typedef struct
{
  const McFormat *format;
  gboolean emulated;
  McSizeRange size; /* of whole frames; both ends are multiples of the step */
  GArray *rates; /* McFractionRange; empty if unknown */
  guint32 field;
  McFraction pixel_aspect; /* 0/1 if it varies with the size */
  McColor colors[MC_MAX_COLORS]; /* the default first */
  guint n_colors;
  gconstpointer pipeline; /* only tells modes apart */
  const McIspBackend *isp; /* that makes it, or NULL */
  gboolean is_unusual; /* it adds only odd sizes and shapes, which people are
                          spared */
  gboolean
      is_claimed; /* its YUV order rests on an entity's claim to change it */
  gboolean
      is_estimated; /* an entity has told nothing, and is taken to pass it */
  gboolean are_rates_estimated; /* only setting the mode would tell them */
  McSize default_size; /* that free caps give, in the one mode that they do;
                            else 0x0 */
} McMode;

/* Which of the modes' rates are tried on an idle sensor. */
typedef enum
{
  MC_PROVE_ESTIMATED_RATES,
  MC_PROVE_LISTED_RATES_TOO
} McRateProof;

McRequest mc_request_anything (void);
/* What the node stores, which an ISP may go on to develop. */
const McFormat *mc_captured_format (const McStreamFormat *output);
McSize mc_captured_size (const McStreamFormat *output);

/* 0 for a field order that caps cannot state. */
McScan mc_scan_of_field (guint32 field);
/* The caps field in which the request rules the format out, a static string, or
 * NULL. */
const gchar *mc_request_objection (
    const McRequest *request, const McStreamFormat *output);

/* The caller's, with no alternatives yet. It copies the arguments. */
McStreamRequest *mc_stream_request_new (
    const McOptions *options, const gchar *name);
void mc_stream_request_free (McStreamRequest *request);
/* Takes a reference to the alternative's colors. */
void mc_stream_request_add (
    McStreamRequest *request, const McRequest *alternative);
gboolean mc_stream_request_allows (
    const McStreamRequest *request, const McStreamFormat *output);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (McStreamRequest, mc_stream_request_free)
