/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The fixed point of hardware ISPs, against the definitions in the kernel's
 * header. */
#include <linux/rkisp1-config.h>
#include <math.h>
#include <string.h>

#include "algorithms/algorithms.h"
#include "isp/inverse.h"

#define FIXED v4l2_fourcc ('R', 'K', '1', 'P')
#define EXTENSIBLE v4l2_fourcc ('R', 'K', '1', 'E')
#define IMX8MP 14
#define SRGB \
  ((McColor){ V4L2_COLORSPACE_SRGB, MC_ENCODING_RGB, \
      V4L2_QUANTIZATION_FULL_RANGE, V4L2_XFER_FUNC_SRGB })
#define IDENTITY \
  { \
    1, 0, 0, 0, 1, 0, 0, 0, 1 \
  }

#define COLOR_BLOCKS \
  (MC_BLOCK_BLACK | MC_BLOCK_GAINS | MC_BLOCK_MATRIX | MC_BLOCK_CURVE)

static McInlineModel
describe (guint32 fourcc, guint32 revision)
{
  McInlineModel model = { { fourcc, sizeof (struct rkisp1_params_cfg) },
    revision, { 1642, 1232 } };

  g_assert_true (mc_isp_rkisp1.describe (&model));
  for (guint i = 0; i < model.curve.n_points; i++)
    model.curve.codes[i] = lround (
        model.curve.one * mc_color_apply_curve (SRGB, model.curve.inputs[i]));
  return model;
}

static guint32
encode (McInlineModel model, McIspParams params, gpointer buffer)
{
  McIspCodes codes = mc_isp_quantize (&params, SRGB, &model.precision);

  return mc_isp_rkisp1.write (
      &model, &codes, COLOR_BLOCKS, COLOR_BLOCKS, buffer);
}

static struct rkisp1_cif_isp_isp_other_cfg
encode_fixed (guint32 revision, McIspParams params)
{
  struct rkisp1_params_cfg buffer;

  g_assert_cmpuint (
      encode (describe (FIXED, revision), params, &buffer), ==, sizeof buffer);
  g_assert_cmphex (buffer.module_ens, ==,
      RKISP1_CIF_ISP_MODULE_BLS | RKISP1_CIF_ISP_MODULE_AWB_GAIN |
          RKISP1_CIF_ISP_MODULE_CTK | RKISP1_CIF_ISP_MODULE_GOC);
  g_assert_true (buffer.module_en_update == buffer.module_ens &&
      buffer.module_cfg_update == buffer.module_ens);
  return buffer.others;
}

static void
test_codes (void)
{
  struct rkisp1_cif_isp_isp_other_cfg sent = encode_fixed (RKISP1_V10,
      (McIspParams){ 0, { 2, 1, 1.5 }, { 1, -1, 0, 0, 1, 0, 4, -0.5, 1 } });

  g_assert_cmphex (sent.awb_gain_config.gain_red, ==, 0x200);
  g_assert_cmphex (sent.awb_gain_config.gain_green_r, ==, 0x100);
  g_assert_cmphex (sent.awb_gain_config.gain_green_b, ==, 0x100);
  g_assert_cmphex (sent.awb_gain_config.gain_blue, ==, 0x180);
  g_assert_cmpmem (sent.ctk_config.coeff, 18,
      ((guint16[]){ 0x80, 0x780, 0, 0, 0x80, 0, 0x200, 0x7c0, 0x80 }), 18);
  g_assert_cmpuint (sent.goc_config.gamma_y[0], ==, 0);
  g_assert_cmpuint (sent.goc_config.gamma_y[11], ==, 661); /* of 0.375 */
  g_assert_cmpuint (sent.goc_config.gamma_y[16], ==, 1023);

  sent =
      encode_fixed (RKISP1_V12, (McIspParams){ 4096, { 1, 1, 1 }, IDENTITY });
  g_assert_cmpint (sent.bls_config.fixed_val.gb, ==, 256);
  g_assert_cmpuint (sent.goc_config.gamma_y[32], ==, 4095);
}

static void
test_limits (void)
{
  struct rkisp1_cif_isp_isp_other_cfg sent = encode_fixed (RKISP1_V10,
      (McIspParams){
          65535, { 128, 128, 128 }, { 4, -4, 0, 0, 1, 0, 0, 0, 1 } });

  g_assert_cmpint (sent.bls_config.fixed_val.r, >, 4080);
  g_assert_cmpint (sent.bls_config.fixed_val.r, <=, 4095);
  g_assert_cmphex (sent.awb_gain_config.gain_red, ==, 0x3ff);
  g_assert_cmphex (sent.ctk_config.coeff[0][0], ==, 0x3fe);
  g_assert_cmphex (sent.ctk_config.coeff[0][1], ==, 0x402);
}

static void
test_blocks (void)
{
  /* Their types, and their sizes in Linux 6.12. */
  static const guint32 expected[2][4][2] = { { { 0, 40 }, { 3, 16 }, { 6, 32 },
                                                 { 7, 80 } },
    { { 17, 24 }, { 3, 16 }, { 6, 32 }, { 7, 80 } } };
  guint32 words[1024];

  for (guint is_imx = 0; is_imx < 2; is_imx++) {
    guint32 used = encode (describe (EXTENSIBLE, is_imx ? IMX8MP : RKISP1_V10),
        (McIspParams){ 4096, { 1, 1, 1 }, IDENTITY }, words);
    const guint32 *block = words + 2;

    g_assert_true (words[0] == 1 && words[1] == used - 8);
    g_assert_true (!is_imx || (block[2] == 65536 && block[5] == 65536));
    for (guint i = 0; i < 4; block += block[1] / 4, i++) {
      g_assert_cmphex (block[0], ==, 2 << 16 | expected[is_imx][i][0]);
      g_assert_cmpuint (block[1], ==, expected[is_imx][i][1]);
    }
    g_assert_cmpuint (4 * (block - words), ==, used);
  }
}

static void
test_strangers (void)
{
  g_assert_false (mc_isp_rkisp1.describe (&(McInlineModel){
      { FIXED, sizeof (struct rkisp1_params_cfg) + 4 }, RKISP1_V10 }));
  g_assert_false (mc_isp_rkisp1.describe (
      &(McInlineModel){ { EXTENSIBLE, 8192 }, IMX8MP + 1 }));
}

/* What hardware makes of a raw pixel, in linear light. */
static void
develop (const McIspPrecision *precision, const McIspCodes *codes,
    const gdouble raw[3], gdouble rgb[3])
{
  for (guint row = 0; row < 3; row++) {
    rgb[row] =
        mc_fixed_point_value (precision->offsets, codes->offsets[row], 0);
    for (guint i = 0; i < 3; i++) {
      gdouble level =
          (raw[i] - mc_fixed_point_value (precision->black, codes->black, 0)) *
          codes->gains[i] / precision->gains.one;

      rgb[row] += CLAMP (level, 0, 1) * codes->matrix[3 * row + i] /
          precision->matrix.one;
    }
  }
}

static McIspParams
in_daylight (gdouble digital_gain)
{
  McIspParams params = { 4096,
    { 1.9 * digital_gain, digital_gain, 1.6 * digital_gain } };

  memcpy (params.matrix, mc_generic_matrix, sizeof params.matrix);
  return params;
}

/* With and without a block for the black level, and with gains that only the
 * matrix can hold. */
static void
test_greys_and_highlights (void)
{
  for (guint i = 0; i < 8; i++) {
    McInlineModel model = describe (FIXED, i % 2 ? IMX8MP : RKISP1_V10);
    McIspParams params = in_daylight (1U << i / 2);
    McIspCodes codes = mc_isp_quantize (&params, SRGB, &model.precision);
    gdouble raw[3], grey[3], white[3];

    for (guint channel = 0; channel < 3; channel++)
      raw[channel] = 0.0625 + 0.2 * 0.9375 / params.gains[channel];
    develop (&model.precision, &codes, raw, grey);
    develop (&model.precision, &codes, (gdouble[]){ 1, 1, 1 }, white);
    g_assert_true (codes.reach == 1 || (i % 2 && i >= 4));
    for (guint channel = 0; channel < 3; channel++) {
      g_assert_cmpfloat_with_epsilon (grey[channel], 0.2 * codes.reach, 0.004);
      g_assert_cmpfloat (white[channel], >, i % 2 ? 0.9 : 0.99);
    }
  }
}

static guint8
through_curve (const McIspCurve *curve, gdouble linear)
{
  guint end = 1;

  while (end + 1 < curve->n_points && curve->inputs[end] < linear)
    end++;
  return lround (255.0 / curve->one *
      (curve->codes[end - 1] +
          (curve->codes[end] - curve->codes[end - 1]) *
              (linear - curve->inputs[end - 1]) /
              (curve->inputs[end] - curve->inputs[end - 1])));
}

static void
test_inverse (void)
{
  static const gdouble raws[][3] = { { 0.12, 0.2, 0.15 }, { 0.16, 0.18, 0.12 },
    { 1, 1, 1 } };
  g_autofree McThumbnail *thumbnail = g_new (McThumbnail, 1);
  McStatistics statistics;

  thumbnail->color = SRGB;
  for (guint i = 0; i < 2 * G_N_ELEMENTS (raws); i++) {
    McInlineModel model = describe (FIXED, i % 2 ? IMX8MP : RKISP1_V12);
    McIspParams params = in_daylight (1);
    McIspCodes codes = mc_isp_quantize (&params, SRGB, &model.precision);
    const gdouble *raw = raws[i / 2];
    guint8 *bytes = (guint8 *) thumbnail->pixels, pixel[4] = { 255 };
    gdouble rgb[3];

    develop (&model.precision, &codes, raw, rgb);
    for (guint channel = 0; channel < 3; channel++)
      pixel[channel + 1] =
          through_curve (&model.curve, CLAMP (rgb[channel], 0, 1));
    for (gsize at = 0; at < sizeof thumbnail->pixels; at++)
      bytes[at] = pixel[at % 4];
    mc_isp_invert (thumbnail, &model, &codes, MC_WHOLE_REGION,
        (McStatisticsConfig){ 0 }, &statistics);
    g_assert_cmpint (statistics.zones[0].is_clipped, ==, raw[0] == 1);
    g_assert_cmpfloat (statistics.clipped, ==, raw[0] == 1);
    for (guint channel = 0; raw[0] < 1 && channel < 3; channel++)
      g_assert_cmpfloat_with_epsilon (
          statistics.zones[statistics.n_zones - 1].levels[channel],
          raw[channel], 0.002);
  }
}

/* Green rises to 5 on the right, which is out of reach, and red is a fifth less
 * there. */
static McShadingTable
make_shading (void)
{
  McShadingTable table = { .least = { 0.8F, 1, 1 }, 5, 1 };

  for (guint node = 0; node < MC_GRID_NODES; node++) {
    gfloat green = 1 + 4 * (gfloat) mc_grid_x (node);

    table.gains[MC_GREEN].nodes[node] = table.gains[MC_BLUE].nodes[node] =
        green;
    table.gains[MC_RED].nodes[node] = 0.8F * green;
  }
  return table;
}

static void
test_shading (void)
{
  const McShadingTable table = make_shading ();
  McInlineModel model = describe (FIXED, RKISP1_V10);
  McIspParams params = { 0, { 2, 1, 1 }, IDENTITY, &table };
  McIspCodes codes = mc_isp_quantize (&params, SRGB, &model.precision);
  struct rkisp1_params_cfg buffer;
  const struct rkisp1_cif_isp_lsc_config *lsc = &buffer.others.lsc_config;
  guint width = 0, height = 0;

  mc_isp_rkisp1.write (
      &model, &codes, MC_ALL_BLOCKS, MC_BLOCK_SHADING, &buffer);
  g_assert_cmphex (buffer.module_ens, ==, RKISP1_CIF_ISP_MODULE_LSC);
  g_assert_true (lsc->gr_data_tbl[3][0] == 1024 &&
      lsc->gb_data_tbl[3][4] == 2048 && lsc->r_data_tbl[3][4] == 2048 &&
      lsc->b_data_tbl[3][16] == 4094);
  g_assert_cmpuint (codes.gains[MC_RED], ==, lround (2 * 0.8 * 256));
  for (guint i = 0; i < G_N_ELEMENTS (lsc->x_size_tbl); i++) {
    width += 2 * lsc->x_size_tbl[i];
    height += 2 * lsc->y_size_tbl[i];
    g_assert_cmpint (
        ABS (lsc->x_size_tbl[i] * lsc->x_grad_tbl[i] - 32768), <, 64);
  }
  g_assert_true (width == 1642 && height == 1232);

  /* Without a black level, the pedestal would be shaded too. */
  model = describe (FIXED, IMX8MP);
  g_assert_false (
      mc_isp_quantize (&params, SRGB, &model.precision).has_shading);
}

static void
test_inverse_of_shading (void)
{
  const McShadingTable table = make_shading ();
  McInlineModel model = describe (FIXED, RKISP1_V10);
  McIspCodes codes =
      mc_isp_quantize (&(McIspParams){ 0, { 1.25, 1, 1 }, IDENTITY, &table },
          SRGB, &model.precision);
  g_autofree McThumbnail *thumbnail = g_new (McThumbnail, 1);
  McStatistics statistics;

  thumbnail->color = SRGB;
  memset (thumbnail->pixels, through_curve (&model.curve, 0.3),
      sizeof thumbnail->pixels);
  /* The frame shows the left half. */
  mc_isp_invert (thumbnail, &model, &codes, (McRegion){ 0, 0, 0.5, 1 },
      (McStatisticsConfig){ 0 }, &statistics);
  for (guint column = 0; column < MC_THUMBNAIL_COLUMNS; column++)
    g_assert_cmpfloat_with_epsilon (statistics.zones[column].levels[MC_GREEN],
        0.3 / (1 + 2 * (column + 0.5) / MC_THUMBNAIL_COLUMNS), 0.003);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/rkisp1/codes", test_codes);
  g_test_add_func ("/rkisp1/limits", test_limits);
  g_test_add_func ("/rkisp1/blocks", test_blocks);
  g_test_add_func ("/rkisp1/strangers", test_strangers);
  g_test_add_func (
      "/fixedpoint/greys-and-highlights", test_greys_and_highlights);
  g_test_add_func ("/fixedpoint/inverse", test_inverse);
  g_test_add_func ("/rkisp1/shading", test_shading);
  g_test_add_func ("/fixedpoint/inverse-of-shading", test_inverse_of_shading);
  return g_test_run ();
}
