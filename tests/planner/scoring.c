/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* For each term of the score, a board on which it alone decides between the
 * best plan and a rival. */
#include "caps/request.h"
#include "graph/lookup.h"
#include "plan/search.h"
#include "sim/private.h"
#include "sim/quirks.h"
#include "suite.h"

#define MAX_PLANS 200U
#define UYVY "video/x-raw,format=UYVY"
#define SIZES(...) \
  { \
    SENDS_UYVY, .sizes = { __VA_ARGS__ } \
  }
#define TIMED(...) \
  { \
    SENDS_UYVY, .sizes = { __VA_ARGS__ }, .rate = SIM_RATE_BY_INTERVAL \
  }
#define ONLY_VGA SIZES ({ 640, 480 })
#define SCALES \
  { \
    .scaling = SIM_SCALES_BY_FORMAT \
  }
#define CROPS_AND_SCALES \
  { \
    .crops = TRUE, .scaling = SIM_SCALES_BY_FORMAT \
  }

/* Beside the chain from "sensor" over "block" to "capture". */
typedef enum
{
  NO_BRANCH,
  SECOND_NODE, /* "other", on the block's second source pad */
  DEFAULT_SECOND_NODE,
  SMALL_SECOND_NODE,
  LONG_FIRST_BRANCH, /* "far", behind one more block */
  SECOND_SENSOR /* "rival", on a second sink pad; the first source pad is idle
                 */
} Branch;

typedef struct
{
  SimSpec sensor, block;
  const gchar *caps;
  const gchar *best, *rival; /* globs for the plans' descriptions */
  Branch branch;
  gboolean names_other_node;
  McOptions options;
} Case;

static const Case cases[MC_N_TERMS] = {
  [MC_TERM_RATE_IN_DOUBT] = { { SENDS_UYVY,
                                  .sizes = { { 640, 480 }, { 1600, 1200 } },
                                  .rate = SIM_RATE_BY_BLANKING },
      { 0 }, UYVY ",framerate=60/1", "*/640x480 by*", "*/1600x1200 by*" },
  [MC_TERM_OTHER_NODE] = { ONLY_VGA, { 0 }, UYVY, "*other as*", "*capture as*",
      SECOND_NODE, .names_other_node = TRUE },
  [MC_TERM_FORMAT_CLASS] = { { .codes = { BUS (SRGGB8_1X8), BUS (UYVY8_1X16) },
                                 .sizes = { { 640, 480 } } },
      { 0 }, NULL, "*as UYVY*", "*as RGGB*" },
  [MC_TERM_SQUEEZED] = { SIZES ({ 1600, 1200 }, { 1920, 1080 }), SCALES,
      UYVY ",width=640,height=360", "*/1920x1080 by*", "*/1600x1200 by*" },
  [MC_TERM_ENLARGEMENT] = { SIZES ({ 640, 480 }, { 1600, 1200 }),
      { .scaling = SIM_SCALES_BY_FORMAT,
          .enlarges = TRUE,
          .function = MEDIA_ENT_F_PROC_VIDEO_SCALER },
      UYVY ",width=800,height=600", "*/1600x1200 by*", "*/640x480 by*" },
  [MC_TERM_FRAME_MOVED] = { SIZES ({ 640, 480 }, { 1600, 1200 }),
      CROPS_AND_SCALES, UYVY ",width=320,height=240", "*/640x480 by*",
      "*/1600x1200 by*", .options.crop = { 40, 30 } },
  [MC_TERM_THUMBNAIL] = { TIMED ({ 176, 144 }, { 1600, 1200 }), { 0 }, UYVY,
      "*/1600x1200 by*", "*/176x144 by*" },
  [MC_TERM_TRIMMED] = { SIZES ({ 4000, 3000 }), { .crops = TRUE }, UYVY,
      "*as UYVY/4000x3000*", "*as UYVY/1440x1080*" },
  [MC_TERM_STUTTER] = { TIMED ({ 1280, 960 }, { 1600, 1200 }), { 0 }, UYVY,
      "*at 30/1", "*at 15/1" },
  [MC_TERM_NARROW_VIEW] = { SIZES ({ 1600, 1200 }, { 800, 600 }),
      { .crops = TRUE }, VGA ",format=UYVY", "*/800x600 by*",
      "*/1600x1200 by*" },
  [MC_TERM_SIZE_CLASS] = { SIZES ({ 4000, 3000 }), SCALES, UYVY,
      "*as UYVY/1440x1080*", "*as UYVY/4000x3000*" },
  [MC_TERM_RESIZES] = { SIZES ({ 2048, 1536 }), SCALES, UYVY,
      "*as UYVY/2048x1536*", "*as UYVY/1440x1080*" },
  [MC_TERM_VIEW_LOST] = { SIZES ({ 1280, 720 }, { 1600, 1200 }),
      CROPS_AND_SCALES, UYVY ",width=320,height=240", "*/1600x1200 by*",
      "*/1280x720 by*" },
  [MC_TERM_SIZE_MISS] = { SIZES ({ 1440, 1080 }, { 1600, 1200 }), { 0 }, UYVY,
      "*/1600x1200 by*", "*/1440x1080 by*" },
  [MC_TERM_RATE_MISS] = { { SENDS_UYVY,
                              .sizes = { { 1600, 1200 }, { 2000, 1500 } },
                              .rate = SIM_RATE_BY_BLANKING },
      SCALES, VGA ",format=UYVY", "*/1600x1200 by*", "*/2000x1500 by*" },
  [MC_TERM_PIXELS_MOVED] = { SIZES ({ 1600, 1200 }, { 800, 600 }), SCALES,
      VGA ",format=UYVY", "*/800x600 by*", "*/1600x1200 by*" },
  [MC_TERM_ASSUMPTIONS] = { { .codes = { BUS (UYVY8_1X16), BUS (YUYV8_1X16) },
                                .sizes = { { 640, 480 } } },
      { .function = MEDIA_ENT_F_PROC_VIDEO_PIXEL_FORMATTER,
          .claims = { BUS (UYVY8_1X16), BUS (YUYV8_1X16) } },
      "video/x-raw,format=YUY2", "YUYV8*", "UYVY8*" },
  [MC_TERM_ROUTE_LENGTH] = { ONLY_VGA, { 0 }, UYVY, "*capture as*", "*far as*",
      LONG_FIRST_BRANCH },
  [MC_TERM_DETOURS] = { ONLY_VGA, { .has_routing = TRUE }, UYVY, "*capture as*",
      "*other as*", DEFAULT_SECOND_NODE },
  [MC_TERM_EVICTIONS] = { ONLY_VGA,
      { .has_routing = TRUE, .driver = &sim_routes_last_sink }, UYVY,
      "*other as*", "*capture as*", SECOND_SENSOR },
  [MC_TERM_FULL_SIZE_NODE] = { SIZES ({ 1600, 1200 }), SCALES,
      VGA ",format=UYVY", "*other as*", "*capture as*", SMALL_SECOND_NODE },
  [MC_TERM_NOT_DEFAULT_NODE] = { ONLY_VGA, { 0 }, UYVY, "*other as*",
      "*capture as*", DEFAULT_SECOND_NODE },
  [MC_TERM_CODE_ORDER] = { { .codes = { BUS (YUYV8_1X16), BUS (UYVY8_1X16) },
                               .sizes = { { 640, 480 } } },
      { 0 }, NULL, "YUYV8*", "UYVY8*" },
  [MC_TERM_PIPELINE_ORDER] = { ONLY_VGA, { 0 }, UYVY, "*capture as*",
      "*other as*", SECOND_NODE },
  [MC_TERM_CONVERSIONS] = { { .codes = { BUS (RGB888_1X24) },
                                .sizes = { { 640, 480 } } },
      { .function = MEDIA_ENT_F_PROC_VIDEO_PIXEL_ENC_CONV,
          .claims = { BUS (UYVY8_1X16), BUS (RGB888_1X24) } },
      NULL, "*as RGB3*", "*as UYVY*" },
  [MC_TERM_FORMAT_ORDER] = { { .codes = { BUS (SRGGB8_1X8) },
                                 .sizes = { { 640, 480 } } },
      { .converts_to = { BUS (YUYV8_1X16) } }, "video/x-raw", "*as NV12*",
      "*as YUYV*" },
};

static SimEntity *
add_node (SimBoard *board, const gchar *name, guint32 flags)
{
  return SIM_ADD (board, name, SIM_NODE, .flags = flags,
      .fourccs = { V4L2_PIX_FMT_UYVY, V4L2_PIX_FMT_YUYV, V4L2_PIX_FMT_NV12,
          V4L2_PIX_FMT_RGB24, V4L2_PIX_FMT_SRGGB8 });
}

/* Returns the node "other", or NULL. */
static SimEntity *
build_board (const Case *test)
{
  SimBoard *board = sim_board_new ("soc");
  SimSpec sensor = test->sensor, spec = test->block;
  SimEntity *camera, *block, *other = NULL;
  guint last_pad;

  sensor.name = "sensor";
  spec.name = "block";
  spec.kind = SIM_BLOCK;
  spec.n_sinks = test->branch == SECOND_SENSOR ? 2 : 1;
  spec.n_sources = test->branch == NO_BRANCH ? 1 : spec.n_sinks + 1;
  last_pad = spec.n_sinks + spec.n_sources - 1;
  camera = sim_add (board, sensor);
  sim_chain (SIM_FIXED, camera, block = sim_add (board, spec), NULL);
  if (test->branch == SECOND_SENSOR)
    sim_link (SIM_ADD (board, "rival", SIM_SENSOR, SENDS_UYVY,
                  .sizes = { { 640, 480 } }),
        0, block, 1, SIM_FIXED);
  if (test->branch == LONG_FIRST_BRANCH)
    sim_chain (SIM_FIXED, block, SIM_ADD (board, "relay", SIM_BLOCK),
        add_node (board, "far", MEDIA_ENT_FL_DEFAULT), NULL);
  sim_link (block,
      test->branch == NO_BRANCH || test->branch == LONG_FIRST_BRANCH
          ? last_pad
          : last_pad - 1,
      add_node (board, "capture", 0), 0, SIM_FIXED);
  if (test->branch != NO_BRANCH && test->branch != LONG_FIRST_BRANCH) {
    other = add_node (board, "other",
        test->branch == DEFAULT_SECOND_NODE ? MEDIA_ENT_FL_DEFAULT : 0);
    other->spec.most_width = test->branch == SMALL_SECOND_NODE ? 1280 : 0;
    sim_link (block, last_pad, other, 0, SIM_FIXED);
  }
  sim_plug (board);
  return other;
}

static GPtrArray *
list_plans (McProbe *probe, const gchar *text)
{
  g_autoptr (GstCaps) caps = gst_caps_from_string (text ? text : "ANY");
  g_autoptr (McStreamRequest) request =
      gst_v4l2mc_request_from_caps (caps, &probe->options, "", FALSE);
  g_autoptr (McSearch) search =
      mc_search_new (probe, request, (McSearchTerms){ 0 });
  GPtrArray *plans =
      g_ptr_array_new_with_free_func ((GDestroyNotify) mc_plan_free);
  McPlan *plan;

  while (plans->len < MAX_PLANS && (plan = mc_search_next (search)))
    g_ptr_array_add (plans, plan);
  return plans;
}

static McTerm
deciding_term (const McScore *a, const McScore *b)
{
  McTerm term = 0;

  while (term < MC_N_TERMS && a->terms[term] == b->terms[term])
    term++;
  return term;
}

GST_START_TEST (each_term_decides)
{
  const Case *test = &cases[__i__];
  SimEntity *other = build_board (test);
  McOptions options = test->options;
  g_autoptr (McCamera) camera = mc_camera_find ("sensor", NULL, NULL, NULL);
  g_autoptr (McProbe) probe = NULL;
  g_autoptr (GPtrArray) plans = NULL;
  g_autoptr (GString) seen = g_string_new (NULL);
  const McPlan *best, *rival = NULL;

  options.isp = MC_ISP_NONE;
  options.device =
      test->names_other_node ? (gchar *) sim_node_path (other) : NULL;
  plans = list_plans (
      probe = mc_probe_new (camera, &options, NULL, NULL), test->caps);
  ck_assert_uint_gt (plans->len, 1);
  best = plans->pdata[0];
  MC_FOREACH (McPlan, plan, plans) {
    g_autofree gchar *text = mc_plan_describe (plan);

    g_string_append_printf (seen, "%s (term %d); ", text,
        deciding_term (&best->score, &plan->score));
    if (plan == best)
      assert_matches (text, test->best);
    else if (!rival && g_pattern_match_simple (test->rival, text))
      rival = plan;
  }
  ck_assert_msg (rival &&
          deciding_term (&best->score, &rival->score) == (McTerm) __i__ &&
          mc_score_compare (&best->score, &rival->score) < 0,
      "term %d does not decide: %.900s", __i__, seen->str);
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests, each_term_decides, 0, MC_N_TERMS);
}
