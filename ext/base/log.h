/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How ext/ says what it does. A message that nobody wants costs one test: its
 * arguments are not evaluated. */
#pragma once

#include <glib.h>

typedef enum
{
  MC_LAYER_KERNEL,
  MC_LAYER_GRAPH,
  MC_LAYER_ALGORITHMS,
  MC_LAYER_SENSOR,
  MC_LAYER_ISP,
  MC_LAYER_PROBE,
  MC_LAYER_PLAN,
  MC_LAYER_DIAGNOSE,
  MC_LAYER_SETUP,
  MC_N_LAYERS
} McLayer;

typedef enum
{
  MC_LOG_INFO, /* the camera, the plan, and why better candidates lost */
  MC_LOG_DEBUG, /* what each probe concluded, and each step */
  MC_LOG_TRACE, /* every ioctl */
} McLogLevel;

typedef struct
{
  McLayer layer;
  McLogLevel level;
  const gchar *file, *function;
  gint line;
  gboolean is_failure; /* a plan has failed, or a stream has not started */
} McLogSite;

/* Both are called from any thread. text may hold whatever drivers call their
 * entities, and is valid during the call. */
typedef struct
{
  gboolean (*wants) (McLayer layer, McLogLevel level);
  void (*write) (const McLogSite *site, const gchar *text);
} McLogHook;

/* hook is borrowed for good, or NULL. Returns the one that it replaces. */
const McLogHook *mc_log_set_hook (const McLogHook *hook);
gboolean mc_log_wants (McLayer layer, McLogLevel level);
void mc_log_write (const McLogSite *site, const gchar *format, ...)
    G_GNUC_PRINTF (2, 3);
/* Whom this thread's messages are about, or NULL. Only the hook knows what that
 * is. */
gpointer mc_log_object (void);

/* Names that object until the variable that holds the result goes out of scope.
 */
typedef struct
{
  gpointer outer;
} McLogScope;
McLogScope mc_log_scope_enter (gpointer object);
void mc_log_scope_leave (McLogScope *scope);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (McLogScope, mc_log_scope_leave)

#define MC_LOG_ABOUT(object) \
  G_GNUC_UNUSED g_auto (McLogScope) log_scope = mc_log_scope_enter (object)

/* The folder's name, a static string. */
const gchar *mc_layer_name (McLayer layer);

#define MC_LOGS(layer, level) \
  G_UNLIKELY (mc_log_wants (MC_LAYER_##layer, MC_LOG_##level))
#define MC_LOG_OUTCOME(layer, level, is_failure, ...) \
  (MC_LOGS (layer, level) \
          ? mc_log_write (&(McLogSite){ MC_LAYER_##layer, MC_LOG_##level, \
                              __FILE__, __func__, __LINE__, is_failure }, \
                __VA_ARGS__) \
          : (void) 0)
#define MC_LOG(layer, level, ...) \
  MC_LOG_OUTCOME (layer, level, FALSE, __VA_ARGS__)
