/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The table of fallbacks. */
#include "fallbacks.h"

#include "isp/hardware.h"

static const McFallback fallbacks[] = {
  { "for all the streams of the camera", .is_shared = TRUE },
  /* rcar-vin refuses some crops only at STREAMON, and attempts are few. */
  { "without the crop, which STREAMON keeps refusing", .least_refusals = 6,
      .ignores_crop = TRUE },
  { "as asked" },
  /* An ISP that hides from TRY still comes before the software one. */
  { "in the ACTIVE state, on routes that are in doubt",
      .active = MC_ACTIVE_DOUBTFUL },
  /* The last user's flips may have changed the Bayer order. */
  { "with the flips at their defaults", .resets_layout = TRUE },
  { "without the crop", .ignores_crop = TRUE },
  { "with the hardware ISP", .isp = MC_FALLBACK_HARDWARE_ISP },
  { "with the software ISP", .isp = MC_FALLBACK_SOFTWARE_ISP },
  { "with the hardware ISP, without the crop", .ignores_crop = TRUE,
      .isp = MC_FALLBACK_HARDWARE_ISP },
  { "with the software ISP, without the crop", .ignores_crop = TRUE,
      .isp = MC_FALLBACK_SOFTWARE_ISP },
  { "in the ACTIVE state", .active = MC_ACTIVE_ALL },
  { "in the ACTIVE state, without the crop", .active = MC_ACTIVE_ALL,
      .ignores_crop = TRUE },
  { "in the ACTIVE state, with the hardware ISP", .active = MC_ACTIVE_ALL,
      .isp = MC_FALLBACK_HARDWARE_ISP },
  { "in the ACTIVE state, with the software ISP", .active = MC_ACTIVE_ALL,
      .isp = MC_FALLBACK_SOFTWARE_ISP },
  { "in the ACTIVE state, with the software ISP, without the crop",
      .active = MC_ACTIVE_ALL, .ignores_crop = TRUE,
      .isp = MC_FALLBACK_SOFTWARE_ISP },
  { NULL },
};

static gboolean
allows_isp (const McOptions *options, McFallbackIsp isp)
{
  if (isp == MC_FALLBACK_HARDWARE_ISP)
    return (options->isp == MC_ISP_AUTO || options->isp == MC_ISP_HARDWARE) &&
        mc_isp_find_hardware ();
  return isp == MC_FALLBACK_NO_ISP || options->isp == MC_ISP_AUTO;
}

const McFallback *
mc_fallback_next (const McFallback *after, const McOptions *options)
{
  for (const McFallback *row = after ? after + 1 : fallbacks; row->description;
       row++) {
    if (allows_isp (options, row->isp) &&
        !(row->ignores_crop && mc_margins_are_empty (options->crop)))
      return row;
  }
  return NULL;
}

const McFallback *
mc_fallback_next_plain (const McFallback *after, const McOptions *options)
{
  do
    after = mc_fallback_next (after, options);
  while (after &&
      (after->is_shared || after->active || after->resets_layout ||
          after->ignores_crop));
  return after;
}

const McIspBackend *
mc_fallback_isp (const McFallback *fallback, const McOptions *options)
{
  if (options->isp == MC_ISP_SOFTWARE ||
      fallback->isp == MC_FALLBACK_SOFTWARE_ISP)
    return &mc_isp_cpu;
  return fallback->isp == MC_FALLBACK_HARDWARE_ISP ? mc_isp_find_hardware ()
                                                   : NULL;
}
