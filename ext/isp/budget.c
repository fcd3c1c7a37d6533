/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Drops stages at once, and takes them back slowly. */
#include "budget.h"

#include "base/log.h"

/* The stream needs time for other things too. */
#define MOST_LOAD 0.85
#define SAFE_LOAD 0.7
/* Fewer may be the scheduler's doing. */
#define SLOW_FRAMES 3U
#define FAST_FRAMES 60U
#define MOST_RELAPSES 6U

enum
{
  DROP_NONE,
  DROP_TEMPORAL,
  DROP_SPATIAL,
  DROP_SHARPENING,
  DROP_DEFECTS,
};

/* A frame's time without each stage and those before it, from
 * docs/performance.md. */
static const gdouble costs[] = { 2.0, 1.75, 1.5, 1.15, 1.0 };

void
mc_filter_budget_trim (const McFilterBudget *budget,
    const McIspControls *controls, McIspFilters *filters)
{
  if (controls->denoise == MC_DENOISE_AUTO) {
    filters->is_temporal &= budget->n_dropped < DROP_TEMPORAL;
    filters->is_spatial &= budget->n_dropped < DROP_SPATIAL;
    filters->mends_defects &= budget->n_dropped < DROP_DEFECTS;
  }
  if (controls->sharpness < 0 && budget->n_dropped >= DROP_SHARPENING)
    filters->sharpness = 0;
}

static void
drop (McFilterBudget *budget)
{
  gdouble unit = budget->least_load / costs[budget->n_dropped];

  while (budget->n_dropped < DROP_DEFECTS &&
      unit * costs[budget->n_dropped] > MOST_LOAD)
    budget->n_dropped++;
  if (budget->has_restored)
    budget->n_relapses = MIN (budget->n_relapses + 1, MOST_RELAPSES);
  budget->has_restored = FALSE;
  MC_LOG (ISP, INFO,
      "a frame takes %.2f of its time, so %u of %d automatic stages go",
      budget->least_load, budget->n_dropped, DROP_DEFECTS);
}

void
mc_filter_budget_add (McFilterBudget *budget, gdouble load)
{
  guint level = budget->n_dropped;

  budget->least_load = budget->n_slow ? MIN (budget->least_load, load) : load;
  budget->n_slow =
      load > MOST_LOAD && level < DROP_DEFECTS ? budget->n_slow + 1 : 0;
  /* One slow frame sets the count back only a little. */
  if (level && load / costs[level] * costs[level - 1] < SAFE_LOAD)
    budget->n_fast++;
  else
    budget->n_fast -= MIN (budget->n_fast, FAST_FRAMES / 4);

  if (budget->n_slow == SLOW_FRAMES) {
    drop (budget);
    budget->n_slow = budget->n_fast = 0;
  } else if (budget->n_fast >= FAST_FRAMES << budget->n_relapses) {
    MC_LOG (ISP, INFO, "there is time for another automatic stage");
    budget->n_dropped--;
    budget->n_fast = 0;
    budget->has_restored = TRUE;
  }
}
