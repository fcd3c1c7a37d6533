/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Calls libpisp, and keeps its exceptions from C. */
#include "tiles.h"

#include <exception>
#include <memory>
#include <mutex>

#include <backend/backend.hpp>
#include <common/logging.hpp>
#include <variants/variant.hpp>

static const libpisp::PiSPVariant *
find_variant (guint32 hw_revision)
{
  for (const libpisp::PiSPVariant &variant : libpisp::get_variants ()) {
    if (variant.BackEndVersion () == hw_revision)
      return &variant;
  }
  return nullptr;
}

gboolean
mc_pisp_describe_revision (guint32 hw_revision, gboolean *makes_rgb32)
{
  const libpisp::PiSPVariant *variant = find_variant (hw_revision);

  *makes_rgb32 = variant && variant->BackendRGB32Supported (0);
  return variant != nullptr;
}

/* Sharpening works on Y'CbCr, with libpisp's own filters. */
static void
prepare_sharpening (libpisp::BackEnd &back_end)
{
  pisp_be_ccm_config matrix = {};
  pisp_be_sharpen_config sharpen = {};
  pisp_be_sh_fc_combine_config combine = {};

  back_end.InitialiseYcbcr (matrix, "jpeg");
  back_end.SetYcbcr (matrix);
  back_end.InitialiseYcbcrInverse (matrix, "jpeg");
  back_end.SetYcbcrInverse (matrix);
  back_end.InitialiseSharpen (sharpen, combine);
  back_end.SetSharpen (sharpen);
  back_end.SetShFcCombine (combine);
}

static void
configure (libpisp::BackEnd &back_end, const McPispGeometry &geometry)
{
  pisp_be_global_config global = {};
  pisp_be_output_format_config output = {};

  global.bayer_order = geometry.bayer_order;
  global.bayer_enables = PISP_BE_BAYER_ENABLE_INPUT | PISP_BE_BAYER_ENABLE_BLC |
      PISP_BE_BAYER_ENABLE_WBG | PISP_BE_BAYER_ENABLE_DEMOSAIC;
  global.rgb_enables = PISP_BE_RGB_ENABLE_CCM | PISP_BE_RGB_ENABLE_GAMMA |
      PISP_BE_RGB_ENABLE_CSC (MC_PISP_OUTPUT) |
      PISP_BE_RGB_ENABLE_OUTPUT (MC_PISP_OUTPUT);
  global.rgb_enables |= MC_PISP_SHARPENING;
  /* The step through the table has 16 bits. */
  if ((PISP_BE_LSC_GRID_SIZE << PISP_BE_LSC_STEP_PRECISION) /
          MIN (geometry.input.width, geometry.input.height) <=
      G_MAXUINT16)
    global.bayer_enables |= PISP_BE_BAYER_ENABLE_LSC;
  output.image = geometry.output;
  output.hi = output.hi2 = G_MAXUINT16;

  back_end.SetGlobal (global);
  back_end.SetLsc ({});
  prepare_sharpening (back_end);
  back_end.SetInputFormat (geometry.input);
  back_end.SetCrop (geometry.crop);
  back_end.SetOutputFormat (MC_PISP_OUTPUT, output);
  if (geometry.crop.width != output.image.width ||
      geometry.crop.height != output.image.height) {
    global.rgb_enables |= PISP_BE_RGB_ENABLE_RESAMPLE (MC_PISP_OUTPUT);
    back_end.SetGlobal (global);
    back_end.SetSmartResize (
        MC_PISP_OUTPUT, { output.image.width, output.image.height });
  }
}

gchar *
mc_pisp_make_tiles (
    const McPispGeometry *geometry, struct pisp_be_tiles_config *job)
{
  static std::once_flag once;
  const libpisp::PiSPVariant *variant = find_variant (geometry->hw_revision);

  if (!variant)
    return g_strdup ("libpisp does not know its revision");
  try {
    /* Without this, it prints all its debug messages. */
    std::call_once (once, libpisp::logging_init);
    auto back_end = std::make_unique<libpisp::BackEnd> (
        libpisp::BackEnd::Config (), *variant);

    configure (*back_end, *geometry);
    *job = {};
    back_end->Prepare (job);
  } catch (const std::exception &exception) {
    return g_strdup (exception.what ());
  }
  return nullptr;
}
