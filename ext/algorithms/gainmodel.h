/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a sensor's gain codes mean, as far as frames have shown. Gains are
 * natural logarithms, of which only differences count. */
#pragma once

#include <glib.h>

#define MC_MAX_GAIN_KNOTS 24U

typedef struct
{
  gint64 min, max, step;
} McControlRange;

/* The greatest value of the range that is not above wanted, or else its least.
 */
gint64 mc_control_range_floor (const McControlRange *range, gdouble wanted);

typedef struct
{
  gdouble code, gain;
} McGainKnot;

typedef struct
{
  McControlRange range; /* of the codes that are used */
  /*< private >*/
  McGainKnot knots[MC_MAX_GAIN_KNOTS]; /* rising in both */
  guint n_knots;
  gint64 least_seen, most_seen; /* the codes that measured steps join */
} McGainModel;

/* The codes from unity up. A gain below 1 cannot undo a full pixel, and only
 * turns white to grey. */
McControlRange mc_gain_range_from_unity (
    McControlRange range, gint64 default_code);

/* Whether the least code looks like unity on a proportional scale. */
gboolean mc_gain_range_is_proportional (McControlRange range);

void mc_gain_model_init (McGainModel *model, McControlRange range, gint64 code);
/* Takes a measured table, unless it has codes outside the range. Its first code
 * is the least that is of use. */
void mc_gain_model_preset (
    McGainModel *model, const McGainKnot *knots, guint n_knots);
gdouble mc_gain_model_gain (const McGainModel *model, gint64 code);
/* The least code with at least that gain. It goes only part of the way into
 * codes that are untried, since the last few may multiply the gain. */
gint64 mc_gain_model_code (const McGainModel *model, gint64 now, gdouble gain);
/* Notes that going from one code to another changed the gain so, or, unless
 * is_exact, by at least as much. */
void mc_gain_model_learn (McGainModel *model, gint64 from, gint64 to,
    gdouble change, gboolean is_exact);
/* Whether the gain between two codes rests on measurements. */
gboolean mc_gain_model_has_seen (const McGainModel *model, gint64 a, gint64 b);
/* Keeps the table as a guess. */
void mc_gain_model_forget_seen (McGainModel *model);
/* Whether the gain is the code over some constant: by one change, and by all
 * that were measured. */
gboolean mc_gain_is_proportional (gdouble low, gdouble high, gdouble change);
gboolean mc_gain_model_is_proportional (const McGainModel *model);
/* Where the least codes turn out to give next to no picture, as ov5640's 0 and
 * ov5693's 1 do: they are not used again. Returns whether that is news. */
gboolean mc_gain_model_drop_least (McGainModel *model, gint64 code);
