/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sets the controls, and the rate that they call for. */
#include "usercontrols.h"
#include "longexposure.h"

#include <string.h>

#include "write/controlwrite.h"
#include "write/step.h"

/* The user's blanking holds unless the caps forbid the rate that it gives. */
static void
reconcile_rate (
    McBoard *board, const McOptions *options, McStep *rate, GPtrArray *warnings)
{
  gboolean is_blanking_set =
      mc_options_find_control (options, "vertical_blanking") ||
      mc_options_find_control (options, "horizontal_blanking");
  McStep now = *rate;

  if (rate->rate.method != MC_RATE_BLANKING || mc_step_read (board, &now) ||
      ABS (mc_fraction_to_double (now.rate.rate) /
              mc_fraction_to_double (rate->rate.rate) -
          1) < 0.005)
    return;

  if (!is_blanking_set || !mc_step_is_met (rate, &now)) {
    if (is_blanking_set)
      g_ptr_array_add (warnings,
          g_strdup ("The blanking in extra-controls is ignored, since the caps "
                    "fix another frame rate"));
    /* Another link frequency would undo the controls. */
    rate->rate.link_owner = NULL;
    if (mc_step_apply (board, rate, NULL))
      return;
  }
  *rate = now;
}

static void
lengthen_frame (McPlan *plan, const McOptions *options, McStep *rate)
{

  McFraction needed =
      mc_rate_for_exposure (plan->pipeline, options, &rate->rate);
  McStep slower = *rate;

  plan->usual_rate = rate->rate;
  if (mc_fraction_compare (needed, rate->rate.rate) >= 0)
    return;

  slower.rate.rate = needed;
  slower.rate.link_owner = NULL;
  if (mc_step_apply (plan->pipeline->board, &slower, NULL) &&
      mc_fraction_compare (
          mc_rate_for_exposure (plan->pipeline, options, &rate->rate),
          needed) >= 0) {
    *rate = slower;
    return;
  }

  /* The limit of the exposure does not follow the frame, so nothing is gained.
   */
  slower.rate.rate = rate->rate.rate;
  mc_step_apply (plan->pipeline->board, &slower, NULL);
  plan->usual_rate.method = MC_RATE_FIXED;
}

/* imx8-isi fills in alpha, and starts out transparent. */
static void
make_opaque (const McPlan *plan, McSnapshot *snapshot)
{
  const McPipelineHop *end = mc_pipeline_end (plan->pipeline);
  const McFormat *format = plan->output.format;
  McOwnedControl alpha = { end->entity, end->node,
    { .id = V4L2_CID_ALPHA_COMPONENT } };

  if (!plan->output.isp.backend && format->name &&
      format->family <= MC_FAMILY_RGB && strchr (format->name, 'A') &&
      mc_owned_control_refresh (&alpha)) {
    g_autofree gchar *opaque =
        g_strdup_printf ("%" G_GINT64_FORMAT, alpha.control.max);

    mc_owned_control_set (&alpha, opaque, snapshot, NULL);
  }
}

void
mc_plan_apply_controls (McPlan *plan, const McCamera *camera,
    const McOptions *options, const GArray *steps, McSnapshot *snapshot,
    GPtrArray *warnings)
{
  McStep *rate = mc_steps_find (steps, MC_STEP_RATE, plan->rate_owner);

  if (rate)
    lengthen_frame (plan, options, rate);
  mc_snapshot_carry_controls (snapshot);
  make_opaque (plan, snapshot);
  if (options->controls && options->controls->len) {
    g_autoptr (GArray) controls =
        mc_controls_gather (camera, plan->pipeline->route);

    mc_controls_set_all (controls, options->controls, snapshot, warnings);
    if (rate)
      reconcile_rate (camera->board, options, rate, warnings);
  }
  if (rate)
    plan->output.rate = rate->rate.rate;
}
