/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The parameters of Rockchip's ISP1, in the RK3399, the PX30 and the i.MX8MP.
 */
#include <linux/rkisp1-config.h>
#include <string.h>

#include "isp/inlinebackend.h"

#define FIXED_FORMAT v4l2_fourcc ('R', 'K', '1', 'P')

/* The extensible format came with Linux 6.12, so older headers lack all this.
 */
#define EXTENSIBLE_FORMAT v4l2_fourcc ('R', 'K', '1', 'E')
#define EXTENSIBLE_VERSION 1U
#define BLOCK_ALIGNMENT 8U
#define REVISION_IMX8MP 14U

typedef enum
{
  TYPE_BLS = 0,
  TYPE_DPCC = 1,
  TYPE_AWB_GAIN = 3,
  TYPE_FLT = 4,
  TYPE_CTK = 6,
  TYPE_GOC = 7,
  TYPE_LSC = 12,
  TYPE_COMPAND_BLS = 17,
} BlockType;

typedef enum
{
  FLAG_DISABLE = 1,
  FLAG_ENABLE = 2,
} BlockFlag;

typedef struct
{
  guint16 type, flags;
  guint32 size; /* with this header */
} BlockHeader;

typedef struct
{
  guint32 version, data_size;
  guint8 data[];
} Blocks;

#define LEVEL_BITS 12U
#define COMPAND_LEVEL_BITS 20U
#define MATRIX_MASK 0x7ffU
#define OFFSET_MASK 0xfffU
/* A sector's gradient is this over its size, and has 12 bits. */
#define GRADIENT_ONE 32768U
#define LEAST_SECTOR 9U
#define N_SECTORS RKISP1_CIF_ISP_LSC_SECTORS_TBL_SIZE
#define DPCC_STAGE1_ENABLE (1U << 2)
#define DPCC_INCLUDE_CENTERS 3U
#define DPCC_USE_FIXED_SET (1U << 3)
/* The register's value in Rockchip's settings. */
#define FILTER_LUMA_WEIGHT 0x22040U

G_STATIC_ASSERT (RKISP1_CIF_ISP_LSC_SAMPLES_MAX == MC_GRID_SIDE);

static void
describe_curve (McIspCurve *curve, gboolean is_v12)
{
  /* RKISP1_CIF_ISP_GOC_MODE_LOGARITHMIC, in 64ths. */
  static const guint8 segments[] = { 1, 1, 1, 1, 2, 2, 2, 2, 4, 4, 4, 8, 8, 8,
    8, 8 };
  /* No source tells where the 34 points of version 12 lie, nor their depth.
   * Halved segments and 12 bits are a guess. */
  guint parts = is_v12 ? 2 : 1;

  *curve = (McIspCurve){ (guint) G_N_ELEMENTS (segments) * parts + 1,
    .one = is_v12 ? 4095 : 1023 };
  for (guint i = 1; i < curve->n_points; i++) {
    guint segment = (i - 1) / parts;

    curve->inputs[i] =
        curve->inputs[i - 1] + segments[segment] / (64.0 * parts);
  }
}

static gboolean
rkisp1_describe (McInlineModel *model)
{
  gboolean is_fixed = model->format.fourcc == FIXED_FORMAT;
  guint32 black_one = 1U << LEVEL_BITS;

  /* Rockchip's own kernels use the same fourcc for other layouts. */
  if (model->hw_revision < RKISP1_V10 || model->hw_revision > REVISION_IMX8MP ||
      (is_fixed ? model->format.bytes != sizeof (struct rkisp1_params_cfg)
                : model->format.bytes <
                  sizeof (struct rkisp1_cif_isp_isp_other_cfg)))
    return FALSE;

  /* The i.MX8MP has its black level in a block that the fixed format lacks. */
  if (model->hw_revision == REVISION_IMX8MP)
    black_one = is_fixed ? 0 : 1U << COMPAND_LEVEL_BITS;
  model->precision =
      (McIspPrecision){ .black = { black_one, MAX (black_one, 1) - 1 },
        .gains = { 256, 1023 },
        .matrix = { 128, MATRIX_MASK / 2 },
        .offsets = { 1U << LEVEL_BITS, OFFSET_MASK / 2 } };
  if (MIN (model->input.width, model->input.height) >=
      4 * N_SECTORS * LEAST_SECTOR)
    model->precision.shading = (McFixedPoint){ 1024, 4095 };
  model->filter_blocks = MC_BLOCK_DEFECTS | MC_BLOCK_FILTER;
  describe_curve (&model->curve, model->hw_revision == RKISP1_V12);
  return TRUE;
}

/* The sectors span half of the frame, and the other half mirrors them. */
static void
fill_sectors (
    guint16 sizes[N_SECTORS], guint16 gradients[N_SECTORS], guint32 length)
{
  for (guint i = 0; i < N_SECTORS; i++) {
    guint32 size =
        MAX (length / 2 * (i + 1) / N_SECTORS - length / 2 * i / N_SECTORS,
            LEAST_SECTOR);

    sizes[i] = (guint16) size;
    gradients[i] = (guint16) ((GRADIENT_ONE + size / 2) / size);
  }
}

static void
fill_shading (struct rkisp1_cif_isp_lsc_config *config, const McIspCodes *codes,
    McSize input)
{
  memcpy (
      config->r_data_tbl, codes->shading[MC_RED], sizeof config->r_data_tbl);
  memcpy (config->gr_data_tbl, codes->shading[MC_GREEN],
      sizeof config->gr_data_tbl);
  memcpy (config->gb_data_tbl, codes->shading[MC_GREEN],
      sizeof config->gb_data_tbl);
  memcpy (
      config->b_data_tbl, codes->shading[MC_BLUE], sizeof config->b_data_tbl);
  fill_sectors (config->x_size_tbl, config->x_grad_tbl, input.width);
  fill_sectors (config->y_size_tbl, config->y_grad_tbl, input.height);
}

/* It blurs where the gradient is below two thresholds, and sharpens above two
 * others. The header gives no scale, so these stay in the lower third of the
 * ranges that libcamera uses. */
static struct rkisp1_cif_isp_flt_config
make_filter (const McIspCodes *codes)
{
  guint32 threshold = codes->noise ? MIN (8U + 2 * codes->noise, 120) : 0,
          sharpness = codes->sharpness;

  return (struct rkisp1_cif_isp_flt_config){
    .mode = RKISP1_CIF_ISP_FLT_DYNAMIC_MODE,
    .grn_stage1 = threshold < 26 ? 6
        : threshold < 40         ? 4
                                 : 3,
    .chr_h_mode = codes->noise ? 3 : 0,
    .chr_v_mode = codes->noise ? 3 : 1,
    .thresh_bl1 = threshold / 4,
    .thresh_bl0 = threshold * 5 / 8,
    .thresh_sh0 = threshold,
    .thresh_sh1 = threshold * 3 / 2,
    .lum_weight = FILTER_LUMA_WEIGHT,
    .fac_bl1 = 0,
    .fac_bl0 = 2 + sharpness / 4,
    .fac_mid = 4 + sharpness / 2,
    .fac_sh0 = 4 + sharpness * 3 / 4,
    .fac_sh1 = 4 + sharpness
  };
}

/* Both formats are made of these structures. */
static void
fill_configs (struct rkisp1_cif_isp_isp_other_cfg *configs,
    const McIspCodes *codes, const McInlineModel *model)
{
  const McIspCurve *curve = &model->curve;
  gint16 black = (gint16) MIN (codes->black, G_MAXINT16);

  configs->bls_config.fixed_val =
      (struct rkisp1_cif_isp_bls_fixed_val){ black, black, black, black };
  configs->awb_gain_config =
      (struct rkisp1_cif_isp_awb_gain_config){ .gain_red = codes->gains[MC_RED],
        .gain_green_r = codes->gains[MC_GREEN],
        .gain_blue = codes->gains[MC_BLUE],
        .gain_green_b = codes->gains[MC_GREEN] };
  for (guint i = 0; i < 9; i++)
    configs->ctk_config.coeff[i / 3][i % 3] =
        (guint16) codes->matrix[i] & MATRIX_MASK;
  for (guint row = 0; row < 3; row++)
    configs->ctk_config.ct_offset[row] =
        (guint16) codes->offsets[row] & OFFSET_MASK;
  configs->goc_config.mode = RKISP1_CIF_ISP_GOC_MODE_LOGARITHMIC;
  for (guint i = 0; i < G_N_ELEMENTS (configs->goc_config.gamma_y); i++)
    configs->goc_config.gamma_y[i] =
        i < curve->n_points ? curve->codes[i] : curve->one;
  fill_shading (&configs->lsc_config, codes, model->input);
  /* The fixed set of methods needs no thresholds. */
  configs->dpcc_config =
      (struct rkisp1_cif_isp_dpcc_config){ .mode = DPCC_STAGE1_ENABLE,
        .output_mode = DPCC_INCLUDE_CENTERS,
        .set_use = DPCC_USE_FIXED_SET };
  configs->flt_config = make_filter (codes);
}

static guint32
modules_of (guint blocks)
{
  return (blocks & MC_BLOCK_BLACK ? RKISP1_CIF_ISP_MODULE_BLS : 0) |
      (blocks & MC_BLOCK_GAINS ? RKISP1_CIF_ISP_MODULE_AWB_GAIN : 0) |
      (blocks & MC_BLOCK_MATRIX ? RKISP1_CIF_ISP_MODULE_CTK : 0) |
      (blocks & MC_BLOCK_CURVE ? RKISP1_CIF_ISP_MODULE_GOC : 0) |
      (blocks & MC_BLOCK_SHADING ? RKISP1_CIF_ISP_MODULE_LSC : 0) |
      (blocks & MC_BLOCK_DEFECTS ? RKISP1_CIF_ISP_MODULE_DPCC : 0) |
      (blocks & MC_BLOCK_FILTER ? RKISP1_CIF_ISP_MODULE_FLT : 0);
}

static void
add_block (Blocks *blocks, BlockType type, gboolean is_enabled,
    gconstpointer config, gsize config_size)
{
  BlockHeader header = { (guint16) type,
    is_enabled ? FLAG_ENABLE : FLAG_DISABLE,
    (guint32) (sizeof header + config_size + BLOCK_ALIGNMENT - 1) &
        ~(BLOCK_ALIGNMENT - 1) };
  guint8 *block = memset (blocks->data + blocks->data_size, 0, header.size);

  memcpy (block, &header, sizeof header);
  memcpy (block + sizeof header, config, config_size);
  blocks->data_size += header.size;
}

static guint32
rkisp1_write (const McInlineModel *model, const McIspCodes *codes,
    guint changed, guint enabled, gpointer buffer)
{
  /* A new curve switches the curve off, unless its enable bit is updated too.
   */
  struct rkisp1_params_cfg fixed = { .module_en_update = modules_of (changed),
    .module_ens = modules_of (enabled),
    .module_cfg_update = modules_of (changed & enabled) };
  const struct rkisp1_cif_isp_isp_other_cfg *configs = &fixed.others;
  const guint32 blacks[] = { codes->black, codes->black, codes->black,
    codes->black };
  Blocks *blocks = buffer;

  fill_configs (&fixed.others, codes, model);
  if (model->format.fourcc == FIXED_FORMAT) {
    memcpy (buffer, &fixed, sizeof fixed);
    return sizeof fixed;
  }

  *blocks = (Blocks){ EXTENSIBLE_VERSION };
  if (changed & MC_BLOCK_BLACK && model->hw_revision == REVISION_IMX8MP)
    add_block (blocks, TYPE_COMPAND_BLS, (enabled & MC_BLOCK_BLACK) != 0,
        blacks, sizeof blacks);
  else if (changed & MC_BLOCK_BLACK)
    add_block (blocks, TYPE_BLS, (enabled & MC_BLOCK_BLACK) != 0,
        &configs->bls_config, sizeof configs->bls_config);
  if (changed & MC_BLOCK_GAINS)
    add_block (blocks, TYPE_AWB_GAIN, (enabled & MC_BLOCK_GAINS) != 0,
        &configs->awb_gain_config, sizeof configs->awb_gain_config);
  if (changed & MC_BLOCK_MATRIX)
    add_block (blocks, TYPE_CTK, (enabled & MC_BLOCK_MATRIX) != 0,
        &configs->ctk_config, sizeof configs->ctk_config);
  if (changed & MC_BLOCK_CURVE)
    add_block (blocks, TYPE_GOC, (enabled & MC_BLOCK_CURVE) != 0,
        &configs->goc_config, sizeof configs->goc_config);
  if (changed & MC_BLOCK_SHADING)
    add_block (blocks, TYPE_LSC, (enabled & MC_BLOCK_SHADING) != 0,
        &configs->lsc_config, sizeof configs->lsc_config);
  if (changed & MC_BLOCK_DEFECTS)
    add_block (blocks, TYPE_DPCC, (enabled & MC_BLOCK_DEFECTS) != 0,
        &configs->dpcc_config, sizeof configs->dpcc_config);
  if (changed & MC_BLOCK_FILTER)
    add_block (blocks, TYPE_FLT, (enabled & MC_BLOCK_FILTER) != 0,
        &configs->flt_config, sizeof configs->flt_config);
  return (guint32) sizeof *blocks + blocks->data_size;
}

const McInlineBackend mc_isp_rkisp1 = {
  .name = "rkisp1",
  .fourccs = { EXTENSIBLE_FORMAT, FIXED_FORMAT },
  .ycbcr_enc_for_rgb = V4L2_YCBCR_ENC_601,
  .quantization_for_rgb = V4L2_QUANTIZATION_LIM_RANGE,
  .describe = rkisp1_describe,
  .write = rkisp1_write,
};
