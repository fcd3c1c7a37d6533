/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Follows the selections, in the order in which they were set. */
#include "streamview.h"

#include "isp/backend.h"
#include "sensor/view.h"

McStreamView
mc_stream_find_view (
    const McCamera *camera, const McPlan *plan, const GArray *steps)
{
  const McPipeline *pipeline = plan->pipeline;
  const McPipelineHop *isp = mc_plan_find_inline_isp (plan);
  McStreamView view = { mc_sensor_read_view (camera, plan->config.frame) };
  McRegion *region = &view.captured.region;

  view.isp_input = *region;
  for (guint i = 1; i < pipeline->n_hops; i++) {
    const McPipelineHop *hop = &pipeline->hops[i];
    McSize size = plan->formats[i - 1].size;

    if (hop == isp)
      view.isp_size = size;

    MC_FOREACH_VALUE (McStep, step, steps) {
      gboolean is_on_sink = !hop->source || step->pad == hop->sink->index;

      if (step->kind != MC_STEP_SELECTION || step->entity != hop->entity ||
          (!is_on_sink && step->pad != hop->source->index) ||
          !mc_size_is_sane (size) ||
          !mc_size_is_sane (mc_rect_size (step->selection.rect)))
        continue;
      if (step->selection.target == V4L2_SEL_TGT_CROP)
        *region = mc_region_compose (
            *region, mc_rect_to_region (step->selection.rect, size));
      /* A node composes into memory. */
      if (hop->source)
        size = mc_rect_size (step->selection.rect);
      if (!isp || hop < isp || (hop == isp && is_on_sink))
        view.isp_input = *region;
      if (hop == isp && is_on_sink)
        view.isp_size = size;
    }
  }
  return view;
}
