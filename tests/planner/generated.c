/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Seeded boards. Each is set up by hand in some random way that streams, and
 * then spoilt: the element must find a way to the same format by itself. In the
 * second round, half of the entities tell too little by TRY. */
#include "sim/private.h"
#include "suite.h"
#include "sim/quirks.h"
#include "sim/raspberrypi.h"

#define MAX_BLOCKS 4
#define PICK(array) (array)[g_rand_int_range (dice, 0, G_N_ELEMENTS (array))]
#define CHANCE(one_in) (g_rand_int_range (dice, 0, one_in) == 0)

static GRand *dice;
static gboolean spoils_try;

static const struct
{
  guint32 fourcc;
  const gchar *caps;
} formats[] = {
  { V4L2_PIX_FMT_UYVY, "video/x-raw,format=UYVY" },
  { V4L2_PIX_FMT_YUYV, "video/x-raw,format=YUY2" },
  { V4L2_PIX_FMT_RGB24, "video/x-raw,format=RGB" },
  { V4L2_PIX_FMT_SRGGB8, "video/x-bayer,format=rggb" },
  { V4L2_PIX_FMT_SRGGB10, "video/x-bayer,format=rggb10le" },
};

static SimEntity *
add (SimBoard *board, SimSpec spec)
{
  g_autofree gchar *name = g_strdup_printf ("e%u", board->entities->len);

  spec.name = name;
  if (spoils_try && CHANCE (2))
    spec.try_fault = spec.kind == SIM_NODE
        ? g_rand_int_range (dice, SIM_TRY_FOLLOWS_PAD, SIM_N_TRY_FAULTS)
        : g_rand_int_range (dice, SIM_TRY_REPEATS_ACTIVE, SIM_TRY_FOLLOWS_PAD);
  return sim_add (board, spec);
}

static SimEntity *
add_sensor (SimBoard *board)
{
  static const guint32 codes[] = { BUS (UYVY8_1X16), BUS (YUYV8_1X16),
    BUS (SRGGB8_1X8), BUS (SRGGB10_1X10) };
  static const McSize small[] = { { 320, 240 }, { 640, 480 }, { 640, 360 } },
                      large[] = { { 1280, 720 }, { 1600, 1200 },
                        { 1920, 1080 } };

  static const SimSpec kinds[] = { { .step = 8 },
    { .step = 8, .driver = &sim_crop_follows_format },
    { .driver = &sim_crop_only_reads },
    { .crops = TRUE, .driver = &sim_divides_by_crop },
    { .driver = &sim_try_writes_through }, { .driver = &sim_echoes_interval },
    { .has_faster_link = TRUE }, { .embedded = { 28800, 1 } },
    { .refuses_try = TRUE }, { .refuses_try = TRUE, .step = 8 },
    { .timings = { { 100000000, 800, 8 }, { 90000000, 5000, 60 } } } };
  SimSpec spec = CHANCE (3) ? PLAIN : PICK (kinds);

  spec.codes[0] = PICK (codes);
  spec.codes[1] = PICK (codes);
  spec.sizes[0] = PICK (small);
  spec.sizes[1] = spec.crops ? (McSize){ 0 } : PICK (large);
  spec.rate =
      g_rand_int_range (dice, SIM_RATE_UNKNOWN, SIM_RATE_ONLY_LISTED + 1);
  return add (board, spec);
}

static SimEntity *
add_block (SimBoard *board)
{
  static const SimSpec kinds[] = {
    { .lists_nothing = TRUE },
    { .has_no_node = TRUE },
    { .refuses_try = TRUE },
    { .has_routing = TRUE },
    { .driver = &sim_paces_cameras },
    { .function = MEDIA_ENT_F_PROC_VIDEO_PIXEL_FORMATTER,
        .driver = &sim_takes_any_size },
    { .function = MEDIA_ENT_F_VID_MUX, .n_sinks = 2, .lists_nothing = TRUE },
    { .converts_to = { BUS (YUYV8_1X16), BUS (RGB888_1X24) } },
    { .converts_to = { BUS (UYVY8_1X16) }, .crops = TRUE },
    { .crops = TRUE },
    { .scaling = SIM_SCALES_BY_FORMAT },
    { .scaling = SIM_SCALES_BY_FORMAT, .crops = TRUE, .step = 16 },
    { .scaling = SIM_SCALES_BY_COMPOSE, .crops = TRUE },
    { .scaling = SIM_SCALES_BY_COMPOSE, .only_whole_ratios = TRUE },
  };
  SimSpec spec = PICK (kinds);

  spec.kind = SIM_BLOCK;
  return add (board, spec);
}

static SimEntity *
add_node (SimBoard *board)
{
  SimSpec spec = { .kind = SIM_NODE,
    .device_caps =
        (CHANCE (2) ? V4L2_CAP_VIDEO_CAPTURE : V4L2_CAP_VIDEO_CAPTURE_MPLANE) |
        (CHANCE (3) ? 0 : V4L2_CAP_IO_MC),
    .stride_align = CHANCE (2) ? 64 : 4,
    .driver = CHANCE (4) ? &sim_unicam : NULL };

  for (guint i = 0; i < G_N_ELEMENTS (formats); i++)
    spec.fourccs[i] = formats[i].fourcc;
  return add (board, spec);
}

/* The route from the first entity, with rival sensors and side branches. */
static GPtrArray *
generate (SimBoard *board)
{
  GPtrArray *route = g_ptr_array_new ();
  guint n_blocks = g_rand_int_range (dice, 0, MAX_BLOCKS + 1);

  g_ptr_array_add (route, add_sensor (board));
  for (guint i = 0; i <= n_blocks; i++) {
    SimEntity *last = route->pdata[i],
              *next = i < n_blocks ? add_block (board) : add_node (board);
    gboolean has_rival =
        next->spec.n_sinks == 2 || (!next->spec.has_no_node && CHANCE (5));

    sim_chain (has_rival || CHANCE (2) ? SIM_OFF : SIM_FIXED, last, next, NULL);
    if (last->spec.embedded.width)
      sim_link (last, 1,
          add (board,
              SPEC (.kind = SIM_NODE, .device_caps = V4L2_CAP_META_CAPTURE)),
          0, SIM_FIXED);
    if (has_rival)
      sim_link (add_sensor (board), 0, next, next->spec.n_sinks - 1, SIM_ON);
    if (CHANCE (4))
      sim_chain (CHANCE (2) ? SIM_ON : SIM_FIXED, last, add_node (board), NULL);
    if (CHANCE (6))
      sim_chain (SIM_ON, last, add_block (board), add_node (board), NULL);
    g_ptr_array_add (route, next);
  }
  return route;
}

static guint32
shrink (guint32 length)
{
  return length < 64 || CHANCE (2)
      ? length
      : g_rand_int_range (dice, (gint) length / 2, (gint) length) & ~3U;
}

/* Leaves the entity's output in format. */
static void
set_by_hand (SimEntity *entity, struct v4l2_mbus_framefmt *format)
{
  SimFile file = { entity->board, entity, .tried = &entity->active };
  struct v4l2_subdev_format call = { MC_ACTIVE, 0, *format };
  struct v4l2_subdev_selection selection = { MC_ACTIVE, 0, V4L2_SEL_TGT_CROP,
    .r = { 0, 0, shrink (format->width), shrink (format->height) } };

  sim_subdev_ioctl (&file, VIDIOC_SUBDEV_S_FMT, &call);
  if (entity->spec.kind == SIM_BLOCK) {
    sim_subdev_ioctl (&file, VIDIOC_SUBDEV_S_SELECTION, &selection);
    selection =
        (struct v4l2_subdev_selection){ MC_ACTIVE, 0, V4L2_SEL_TGT_COMPOSE,
          .r = { 0, 0, shrink (entity->active.crop.width),
              shrink (entity->active.crop.height) } };
    sim_subdev_ioctl (&file, VIDIOC_SUBDEV_S_SELECTION, &selection);
    call = (struct v4l2_subdev_format){ MC_ACTIVE, entity->spec.n_sinks,
      { selection.r.width, selection.r.height,
          entity->spec.converts_to[CHANCE (2)] } };
    sim_subdev_ioctl (&file, VIDIOC_SUBDEV_S_FMT, &call);
  }
  *format = call.format;
}

static struct v4l2_mbus_framefmt
run_by_hand (const GPtrArray *route)
{
  const SimSpec *sensor = &((SimEntity *) route->pdata[0])->spec;
  struct v4l2_mbus_framefmt format = { g_rand_int_range (dice, 300, 2000),
    g_rand_int_range (dice, 200, 1300), sensor->codes[CHANCE (2)] };

  /* Without TRY, the steps of a range cannot be known. */
  if (sensor->refuses_try)
    format.width = format.height = CHANCE (2) ? 0 : 4000;
  MC_FOREACH (SimEntity, entity, route) {
    SimLink *rival =
        entity->spec.n_sinks == 2 ? sim_enabled_link (entity, 1) : NULL;

    if (rival)
      rival->flags = SIM_OFF;
    if (entity->spec.kind != SIM_NODE && !entity->spec.has_no_node)
      set_by_hand (entity, &format);
    if (rival)
      rival->flags = SIM_ON;
  }
  return format;
}

static void
fail_seed (
    guint seed, const SimBoard *board, const gchar *why, const gchar *witness)
{
  MC_FOREACH (SimLink, link, board->links) {
    const SimSpec *spec = &link->sink->spec;

    g_printerr (
        "%s:%u -> %s:%u [%x] function %x, scaling %d, TRY fault %d%s%s%s\n",
        link->source->spec.name, link->source_pad, spec->name, link->sink_pad,
        link->flags, spec->function, spec->scaling, spec->try_fault,
        spec->has_no_node ? ", no node" : "",
        spec->refuses_try ? ", no TRY" : "",
        spec->has_routing ? ", routed" : "");
  }
  g_printerr ("The camera's TRY fault is %d\nBy hand: %s\n",
      ((SimEntity *) board->entities->pdata[0])->spec.try_fault, witness);
  ck_abort_msg ("seed %u: %.900s", seed, why);
}

/* What no program could set cannot be put back: a stale format on a node that
 * follows its pad, and an interval that the mode does not have. */
static gchar *
describe_settable (SimBoard *board)
{
  MC_FOREACH (SimEntity, entity, board->entities) {
    if (entity->spec.kind == SIM_SENSOR &&
        entity->active.formats[0][0].width > 1280)
      entity->frames_a_second = 15;
    if (entity->spec.try_fault == SIM_TRY_FOLLOWS_PAD) {
      entity->pix = (struct v4l2_pix_format){ 0 };
      sim_video_adjust (entity, &entity->pix);
    }
  }
  return sim_describe (board);
}

/* Nothing here enlarges that far. */
static void
expect_no_trace_of_a_failure (guint seed, SimBoard *board)
{
  g_autofree gchar *before = describe_settable (board), *after = NULL;

  assert_fails ("camera=e0", "video/x-raw,width=4000,height=4000",
      GST_RESOURCE_ERROR_SETTINGS, "*");
  after = describe_settable (board);
  if (!g_str_equal (before, after)) {
    g_printerr ("After: %s\n", after);
    fail_seed (seed, board, "a failure has changed the board", before);
  }
}

static gboolean
is_rate_true (SimEntity *sensor, GstSample *sample)
{
  gint num = 0, den = 1;

  gst_structure_get_fraction (
      gst_caps_get_structure (gst_sample_get_caps (sample), 0), "framerate",
      &num, &den);
  if (sensor->spec.rate == SIM_RATE_BY_INTERVAL)
    return num == (gint) sensor->frames_a_second * den;
  return !sim_find_control (sensor, V4L2_CID_VBLANK) ||
      ABS (sim_timed_rate (sensor) * den / num - 1) < 0.005;
}

/* FALSE if the seed gives nothing to try. */
static gboolean
try_seed (guint seed)
{
  g_autoptr (GRand) own_dice = dice = g_rand_new_with_seed (seed);
  SimBoard *board = sim_board_new ("seeded");
  g_autoptr (GPtrArray) route = generate (board);
  struct v4l2_mbus_framefmt format = run_by_hand (route);
  g_autofree gchar *witness = sim_describe (board), *caps = NULL;
  g_autoptr (GstSample) sample = NULL;
  g_autoptr (Rig) rig = NULL;

  /* The element splits no pair of pixels, and most drivers do not either. */
  if ((format.width | format.height) & 1)
    return FALSE;

  for (guint i = 0; i < G_N_ELEMENTS (formats) && !caps; i++) {
    if (sim_node_stores (formats[i].fourcc, format.code))
      caps = g_strdup_printf ("%s,width=%u,height=%u", formats[i].caps,
          format.width, format.height);
  }
  run_by_hand (route);
  if (CHANCE (5))
    sim_use_old_enumeration (board);
  sim_plug (board);
  if (CHANCE (4))
    expect_no_trace_of_a_failure (seed, board);
  sample = rig_try_pull (rig = rig_play ("camera=e0", caps));
  if (!sample)
    fail_seed (seed, board, rig_text (rig, GST_MESSAGE_ERROR, 1), witness);
  if (sim_counts ().refused_starts)
    fail_seed (seed, board, "a plan failed link validation", witness);
  if (sim_counts ().mishaps)
    fail_seed (seed, board, "a driver was misused", witness);
  if (!is_rate_true (route->pdata[0], sample))
    fail_seed (seed, board, "the sensor is timed for another rate", witness);
  return TRUE;
}

GST_START_TEST (what_can_be_set_up_by_hand_gets_a_plan_that_validates)
{
  guint first = process_setting ("V4L2MC_FIRST_SEED", 0),
        n_seeds = process_setting ("V4L2MC_SEEDS", 2000), n_tried = 0;

  spoils_try = __i__;
  for (guint seed = first; seed < first + n_seeds; seed++) {
    n_tried += try_seed (seed) ? 1 : 0;
    sim_teardown ();
    sim_setup ();
  }
  g_print (
      "# %u of %u seeds have an even size, and were tried\n", n_tried, n_seeds);
  ck_assert_uint_ge (n_tried, n_seeds * 9 / 10);
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests,
      what_can_be_set_up_by_hand_gets_a_plan_that_validates, FALSE, TRUE + 1);
}
