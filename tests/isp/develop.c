/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The developer: each kernel against the C one, and that against floating
 * point. */
#include <math.h>
#include <string.h>

#include "isp/cpu/formats.h"
#include "isp/cpu/threads.h"
#include "scene.h"
#include "algorithms/algorithms.h"

#define N_SEEDS 400
#define CANARY 0xa5
#define PICK(low, high) g_rand_int_range (dice, low, (high) + 1)

typedef struct
{
  McRawFormat raw;
  McRect window;
  McImageFormat image;
  McIspParams params;
  guint16 *samples;
  McShadingTable shading;
  gboolean is_shaded;
} Job;

static const McFormat *
pick_format (GRand *dice, gboolean (*test) (const McFormat *))
{
  const McFormat *format;
  guint count = 0;

  while (mc_formats[count].fourcc)
    count++;
  while (!test (format = &mc_formats[PICK (0, count - 1)]))
    ;
  return format;
}

static gsize
row_bytes (McPacking packing, guint width)
{
  static const guint by_pair[] = { 8, 8, 6, 4, 4, 2, 2, 1, 1 };

  return packing <= MC_PACK_RGB || packing == MC_PACK_LUMA
      ? width * by_pair[packing] / 2
      : (width + 1) / 2 * by_pair[packing];
}

/* The planes one after the other, each row followed by padding canaries. */
static GBytes *
develop (const Job *job, const McRowKernels *kernels, guint n_threads,
    gsize padding, McSamples *samples)
{
  /* With threads, it also starts on another window, as a zoom does. */
  McCpuIsp *isp = mc_cpu_isp_new (&job->raw,
      n_threads > 1 ? mc_size_to_rect (job->raw.size) : job->window,
      &job->image, n_threads, kernels);
  gsize stride, size = 0, offsets[3];
  g_autofree guint8 *raw =
      scene_pack (&job->raw, job->samples, padding, &stride);
  McIspParams params = job->params;
  guint8 *bytes;
  McImage image;

  for (guint plane = 0; plane < job->image.n_planes; plane++) {
    offsets[plane] = size;
    image.strides[plane] =
        row_bytes (job->image.packings[plane], job->image.size.width) + padding;
    size += image.strides[plane] *
        (plane ? (job->image.size.height + 1) / 2 : job->image.size.height);
  }
  bytes = memset (g_malloc (size), CANARY, size);
  for (guint plane = 0; plane < job->image.n_planes; plane++)
    image.planes[plane] = bytes + offsets[plane];

  /* The last frame must not depend on what the first left in the rows. Those
   * between differ a little, so that the temporal filter has work. */
  mc_cpu_isp_run (isp, &(McIspParams){ 0, { 1, 2, 1 } },
      (McRawFrame){ raw, stride }, &image, NULL);
  params.shading = job->is_shaded ? &job->shading : NULL;
  mc_cpu_isp_run (isp,
      &(McIspParams){ 0, { 1, 2, 1 }, .shading = params.shading },
      (McRawFrame){ raw, stride }, &image, NULL);
  mc_cpu_isp_move_window (isp, job->window);
  for (gint left = params.filters.is_temporal ? 2 : 0; left >= 0; left--) {
    params.gains[MC_RED] = job->params.gains[MC_RED] * (1 + 0.1 * left);
    mc_cpu_isp_run (isp, &params, (McRawFrame){ raw, stride }, &image, samples);
  }
  mc_cpu_isp_free (isp);
  for (guint y = 1; padding && y <= job->image.size.height; y++)
    g_assert_cmpuint (bytes[y * image.strides[0] - padding], ==, CANARY);
  if (samples) {
    g_autofree guint16 *words = g_new (guint16, job->raw.size.width);
    g_autofree McSamples *alone = g_new0 (McSamples, 1);

    alone->config = samples->config;
    mc_samples_take_raw (
        alone, &job->raw, job->window, (McRawFrame){ raw, stride }, words);
    g_assert_cmpmem (samples, sizeof *samples, alone, sizeof *alone);
  }
  return g_bytes_new_take (bytes, size);
}

static void
add_random_stages (GRand *dice, Job *job)
{
  job->params.filters = (McIspFilters){ PICK (0, 1), PICK (0, 1), PICK (0, 1),
    PICK (0, 1) * PICK (0, 20) / 10.0, pow (10, -PICK (0, 50) / 10.0),
    PICK (0, 1) };
  job->is_shaded = PICK (0, 1);
  job->shading =
      (McShadingTable){ .least = { MC_LEAST_SHADING_GAIN, MC_LEAST_SHADING_GAIN,
                            MC_LEAST_SHADING_GAIN },
        PICK (0, 1) ? MC_MOST_SHADING_GAIN : 2,
        1 };
  for (guint i = 0; i < 3 * MC_GRID_NODES; i++)
    job->shading.gains[i % 3].nodes[i / 3] = (gfloat) g_rand_double_range (
        dice, MC_LEAST_SHADING_GAIN, job->shading.most);
}

static Job
random_job (GRand *dice)
{
  McSize size = { PICK (2, PICK (0, 3) ? 200 : 8),
    PICK (2, PICK (0, 3) ? 80 : 6) },
         part = size, out;
  const McFormat *format = pick_format (dice, mc_isp_cpu.makes);
  Job job = { mc_format_to_raw (pick_format (dice, mc_format_is_raw), size) };
  McColor colors[MC_MAX_ISP_COLORS];
  guint n_colors = mc_isp_cpu.list_colors (format, size, colors);
  gboolean is_harsh = PICK (0, 1);

  if (PICK (0, 1))
    part = (McSize){ PICK (2, size.width), PICK (2, size.height) };
  job.window = (McRect){ PICK (0, size.width - part.width) & ~1,
    PICK (0, size.height - part.height) & ~1, part.width, part.height };
  out = PICK (0, 1) ? part
                    : (McSize){ PICK (1, part.width), PICK (1, part.height) };
  job.image = mc_format_to_image (format, out, colors[PICK (0, n_colors - 1)]);
  job.params = (McIspParams){ PICK (0, 9000),
    { PICK (5, 160) / 10.0, 1, PICK (5, 40) / 10.0 } };
  for (guint i = 0; i < 9; i++)
    job.params.matrix[i] =
        is_harsh ? PICK (-40, 40) / 10.0 : mc_generic_matrix[i];

  job.samples = g_new (guint16, mc_size_area (size));
  for (gsize i = 0; i < mc_size_area (size); i++)
    job.samples[i] = is_harsh ? PICK (0, 1) * ((1 << job.raw.depth) - 1)
                              : PICK (0, (1 << job.raw.depth) / 2);
  if (PICK (0, 2))
    add_random_stages (dice, &job);
  return job;
}

static void
kernel_equals_c (gconstpointer data)
{
  const McRowKernels *kernels = data;

  if (!kernels->is_usable ()) {
    g_test_skip ("this processor lacks it");
    return;
  }
  for (guint seed = 0; seed < N_SEEDS; seed++) {
    g_autoptr (GRand) dice = g_rand_new_with_seed (seed);
    Job job = random_job (dice);
    gsize padding = PICK (0, 9);
    g_autofree McSamples *samples = g_new0 (McSamples, 1);
    g_autoptr (GBytes) expected =
                           develop (&job, &mc_rows_plain, 1, padding, NULL),
                       made = NULL;

    samples->config = (McStatisticsConfig){ TRUE, MC_WHOLE_REGION };
    made = develop (&job, kernels, PICK (2, 4), padding, samples);

    if (!g_bytes_equal (expected, made))
      g_error ("seed %u differs", seed);
    g_free (job.samples);
  }
}

static Job
plain_job (guint32 raw, McSize size, guint32 image, McSize out, guint color)
{
  McColor colors[MC_MAX_ISP_COLORS];
  Job job = { mc_format_to_raw (mc_format_from_fourcc (raw), size),
    mc_size_to_rect (size), .params = { 4096, { 1.8, 1, 1.6 } },
    g_new (guint16, mc_size_area (size)) };

  mc_isp_cpu.list_colors (
      mc_format_from_fourcc (image), (McSize){ 1920, 1080 }, colors);
  job.image =
      mc_format_to_image (mc_format_from_fourcc (image), out, colors[color]);
  memcpy (job.params.matrix, mc_generic_matrix, sizeof job.params.matrix);
  return job;
}

static guint
channel_at (const Job *job, gint x, gint y)
{
  return job->raw.channels[y & 1][x & 1];
}

/* Stores a level of the balanced sensor. */
static void
expose (Job *job, guint x, guint y, gdouble level)
{
  gdouble black = job->params.black, white = mc_raw_white (&job->raw);

  level = CLAMP (level / job->params.gains[channel_at (job, x, y)], 0, 1);
  job->samples[y * job->raw.size.width + x] =
      lround ((black + level * (white - black)) / (1 << (16 - job->raw.depth)));
}

static gdouble
level_at (const Job *job, gint x, gint y)
{
  gint last_x = job->raw.size.width - 1, last_y = job->raw.size.height - 1;
  gdouble sample =
      job->samples[(last_y - ABS (last_y - ABS (y))) * (last_x + 1) + last_x -
          ABS (last_x - ABS (x))]
      << (16 - job->raw.depth);

  return CLAMP ((sample - job->params.black) /
          (mc_raw_white (&job->raw) - job->params.black) *
          job->params.gains[channel_at (job, x, y)],
      0, 1);
}

static gdouble
model_green (const Job *job, gint x, gint y)
{
  gdouble guesses[2], roughness[2], green;

  if (channel_at (job, x, y) == MC_GREEN)
    return level_at (job, x, y);

  for (gint down = 0, across = 1; down < 2; down++, across--) {
    gdouble before = level_at (job, x - across, y - down),
            after = level_at (job, x + across, y + down);
    gdouble curvature = 2 * level_at (job, x, y) -
        level_at (job, x - 2 * across, y - 2 * down) -
        level_at (job, x + 2 * across, y + 2 * down);

    guesses[down] = (before + after) / 2 + curvature / 4;
    roughness[down] = fabs (before - after) + fabs (curvature);
  }
  green = 0.75 * roughness[0] > roughness[1] ? guesses[1]
      : 0.75 * roughness[1] > roughness[0]   ? guesses[0]
                                             : (guesses[0] + guesses[1]) / 2;
  return CLAMP (green, 0, 1);
}

static gdouble
model_channel (const Job *job, gint x, gint y, guint channel)
{
  gdouble sum = 0, count = 0;

  if (channel == MC_GREEN || channel == channel_at (job, x, y))
    return channel == MC_GREEN ? model_green (job, x, y) : level_at (job, x, y);

  for (gint i = 0; i < 9; i++) {
    gint near_x = x + i % 3 - 1, near_y = y + i / 3 - 1;

    if (channel_at (job, near_x, near_y) == channel) {
      sum += level_at (job, near_x, near_y) - model_green (job, near_x, near_y);
      count++;
    }
  }
  sum = model_green (job, x, y) + sum / count;
  return CLAMP (sum, 0, 1);
}

static gdouble
srgb (gdouble linear)
{
  linear = CLAMP (linear, 0, 1);
  return 255 *
      (linear < 0.0031308 ? 12.92 * linear
                          : 1.055 * pow (linear, 1 / 2.4) - 0.055);
}

static void
c_stays_close_to_floating_point (void)
{
  static const guint32 orders[] = { V4L2_PIX_FMT_SRGGB12P, V4L2_PIX_FMT_SGRBG10,
    V4L2_PIX_FMT_SGBRG14P, V4L2_PIX_FMT_SBGGR8 };
  const McSize size = { 121, 91 };

  for (guint order = 0; order < G_N_ELEMENTS (orders); order++) {
    Job job = plain_job (orders[order], size, V4L2_PIX_FMT_RGB24, size, 0);
    g_autoptr (GBytes) picture = NULL;
    gdouble squares = 0, rgb[3];
    guint far = 0;

    for (guint i = 0; i < mc_size_area (size); i++) {
      guint row = i / size.width;

      scene_reflectance (i % size.width / 121.0, row / 91.0,
          (gdouble[]){ 0.02, 0.3, 0.1 }, rgb);
      expose (&job, i % size.width, i / size.width,
          scene_response (
              rgb, channel_at (&job, i % size.width, i / size.width), 1, 1));
    }
    picture = develop (&job, &mc_rows_plain, 1, 0, NULL);
    for (guint i = 0; i < 3 * mc_size_area (size); i++) {
      gdouble linear = 0, error;

      for (guint channel = 0; channel < 3; channel++)
        linear += job.params.matrix[i % 3 * 3 + channel] *
            model_channel (
                &job, i / 3 % size.width, i / 3 / size.width, channel);
      error = ((const guint8 *) g_bytes_get_data (picture, NULL))[i] -
          srgb (linear);
      /* Rounding may tip the choice of a direction. */
      far += fabs (error) > 2.5;
      squares += fabs (error) > 2.5 ? 0 : error * error;
    }
    g_assert_cmpfloat (sqrt (squares / 3 / mc_size_area (size)), <, 0.6);
    g_assert_cmpuint (far, <, 3 * mc_size_area (size) / 500);
    g_free (job.samples);
  }
}

static GBytes *
develop_flat (Job job, const gdouble rgb[3])
{
  GBytes *picture;

  for (guint i = 0; i < mc_size_area (job.raw.size); i++)
    expose (&job, i % job.raw.size.width, i / job.raw.size.width,
        rgb[channel_at (&job, i % job.raw.size.width, i / job.raw.size.width)]);
  picture = develop (&job, NULL, 1, 0, NULL);
  g_free (job.samples);
  return picture;
}

static void
highlights_stay_white_at_any_size (void)
{
  for (guint width = 3; width <= 96; width += 3) {
    g_autoptr (GBytes) picture = develop_flat (
        plain_job (V4L2_PIX_FMT_SRGGB10P, (McSize){ 96, 64 },
            V4L2_PIX_FMT_RGB24, (McSize){ width, width * 2 / 3 }, 0),
        (gdouble[]){ 9, 9, 9 });

    for (gsize i = 0; i < g_bytes_get_size (picture); i++)
      g_assert_cmpuint (
          ((const guint8 *) g_bytes_get_data (picture, NULL))[i], ==, 255);
  }
}

/* Pure red, as the standards give it. */
static void
yuv_follows_its_colorimetry (void)
{
  static const guint8 expected[][3] = { { 63, 102, 240 }, { 63, 102, 240 },
    { 0 }, { 76, 85, 255 }, { 81, 90, 240 }, { 54, 99, 255 } };

  for (guint color = 0; color < MC_MAX_ISP_COLORS; color++) {
    Job job = plain_job (V4L2_PIX_FMT_SRGGB12, (McSize){ 2, 2 },
        V4L2_PIX_FMT_NV12, (McSize){ 2, 2 }, color);
    g_autoptr (GBytes) picture = NULL;
    const guint8 *bytes;

    memcpy (job.params.matrix, (gdouble[]){ 1, 0, 0, 0, 1, 0, 0, 0, 1 },
        sizeof job.params.matrix);
    bytes = g_bytes_get_data (
        picture = develop_flat (job,
            expected[color][0] ? (gdouble[]){ 1, 0, 0 }
                               : (gdouble[]){ 0.18, 0.18, 0.18 }),
        NULL);
    /* Other primaries leave grey, which BT.709's curve makes 0.409. */
    for (guint i = 0; i < 3; i++)
      g_assert_cmpint (ABS (bytes[3 + i] -
                           (expected[color][0] ? expected[color][i]
                                   : i         ? 128
                                               : 106)),
          <=, 1);
  }
}

/* Stripes too fine for the picture turn grey, and coarse ones stay in place. */
static void
scaling_neither_aliases_nor_shifts (void)
{
  static const guint widths[] = { 320, 300, 240, 200, 100, 50 };

  for (guint i = 0; i < 4 * G_N_ELEMENTS (widths); i++) {
    guint width = widths[i / 4];
    gboolean is_fine = i & 1, is_upright = i & 2;
    gdouble ratio = 480.0 / width,
            period = is_fine ? MAX (1.15 * ratio, 2.6) : 24 * ratio, worst = 0;
    Job job = plain_job (
        is_fine && ratio < 3 ? V4L2_PIX_FMT_Y12 : V4L2_PIX_FMT_SGRBG12,
        (McSize){ 480, 480 }, V4L2_PIX_FMT_GREY, (McSize){ width, width }, 0);
    g_autoptr (GBytes) picture = NULL;

    if (is_fine && ratio < 3)
      period = MAX (1.15 * ratio, 2.05);
    for (guint at = 0; at < 480 * 480; at++)
      expose (&job, at % 480, at / 480,
          0.3 +
              0.2 *
                  sin (((is_upright ? at % 480 : at / 480) + 0.5) / period * 2 *
                      G_PI));
    picture = develop (&job, NULL, 2, 0, NULL);
    for (guint at = 4; at < width - 4; at++) {
      gdouble truth = 0.3 +
          (is_fine ? 0 : 0.2 * sin ((at + 0.5) * ratio / period * 2 * G_PI));

      worst = MAX (worst,
          fabs (((const guint8 *) g_bytes_get_data (
                    picture, NULL))[is_upright ? width / 2 * width + at
                                               : at * width + width / 2] -
              srgb (truth)));
    }
    /* Point samples would be off by 60. */
    if (worst > (is_fine ? 16 : 4))
      g_error ("%s stripes at a width of %u are off by %.1f",
          is_fine ? "fine" : "coarse", width, worst);
    g_free (job.samples);
  }
}

static void
binning_leaves_no_fringes (void)
{
  static const guint32 orders[] = { V4L2_PIX_FMT_SRGGB12,
    V4L2_PIX_FMT_SGBRG12 };

  for (guint i = 0; i < 4; i++) {
    Job job = plain_job (orders[i / 2], (McSize){ 96, 96 }, V4L2_PIX_FMT_RGB24,
        (McSize){ 48, 48 }, 0);
    g_autoptr (GBytes) picture = NULL;

    for (guint at = 0; at < 96 * 96; at++)
      expose (&job, at % 96, at / 96,
          0.3 + 0.2 * sin ((i % 2 ? at % 96 : at / 96) * G_PI / 12));
    picture = develop (&job, NULL, 2, 0, NULL);

    for (gsize at = 2; at < 46; at++) {
      const guint8 *pixel = (const guint8 *) g_bytes_get_data (picture, NULL) +
          3 * (48 * at + at);

      g_assert_cmpint (ABS (pixel[MC_RED] - pixel[MC_BLUE]), <=, 4);
    }
    g_free (job.samples);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  for (const McRowKernels *const *kernels = mc_row_kernels; *kernels;
       kernels++) {
    g_autofree gchar *path =
        g_strdup_printf ("/develop/%s-on-threads-equals-C", (*kernels)->name);

    g_test_add_data_func (path, *kernels, kernel_equals_c);
  }
  g_test_add_func ("/develop/C-stays-close-to-floating-point",
      c_stays_close_to_floating_point);
  g_test_add_func ("/develop/highlights-stay-white-at-any-size",
      highlights_stay_white_at_any_size);
  g_test_add_func (
      "/develop/YUV-follows-its-colorimetry", yuv_follows_its_colorimetry);
  g_test_add_func ("/develop/scaling-neither-aliases-nor-shifts",
      scaling_neither_aliases_nor_shifts);
  g_test_add_func (
      "/develop/binning-leaves-no-fringes", binning_leaves_no_fringes);
  return g_test_run ();
}
