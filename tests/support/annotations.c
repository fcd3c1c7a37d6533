/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* GLib locks with futexes and counts references in code that ThreadSanitizer
 * does not see. These wrappers tell it of the order that they impose. */
#include <dlfcn.h>
#include <gst/gst.h>

void __tsan_acquire (void *address);
void __tsan_release (void *address);

#define REAL(name) ((__typeof__ (&(name))) dlsym (RTLD_NEXT, #name))
#define CACHED_REAL(name) \
  ({ \
    static gpointer found; \
    gpointer known = __atomic_load_n (&found, __ATOMIC_RELAXED); \
    if (!known) \
      __atomic_store_n (&found, known = REAL (name), __ATOMIC_RELAXED); \
    (__typeof__ (&(name))) known; \
  })

void
g_mutex_lock (GMutex *mutex)
{
  CACHED_REAL (g_mutex_lock) (mutex);
  __tsan_acquire (mutex);
}

void
g_mutex_unlock (GMutex *mutex)
{
  __tsan_release (mutex);
  CACHED_REAL (g_mutex_unlock) (mutex);
}

void
g_rec_mutex_lock (GRecMutex *rec_mutex)
{
  CACHED_REAL (g_rec_mutex_lock) (rec_mutex);
  __tsan_acquire (rec_mutex);
}

void
g_rec_mutex_unlock (GRecMutex *rec_mutex)
{
  __tsan_release (rec_mutex);
  CACHED_REAL (g_rec_mutex_unlock) (rec_mutex);
}

void
g_cond_wait (GCond *cond, GMutex *mutex)
{
  __tsan_release (mutex);
  CACHED_REAL (g_cond_wait) (cond, mutex);
  __tsan_acquire (mutex);
}

gboolean
g_cond_wait_until (GCond *cond, GMutex *mutex, gint64 end_time)
{
  gboolean signalled;

  __tsan_release (mutex);
  signalled = CACHED_REAL (g_cond_wait_until) (cond, mutex, end_time);
  __tsan_acquire (mutex);
  return signalled;
}

gboolean
g_thread_pool_push (GThreadPool *pool, gpointer data, GError **error)
{
  __tsan_release (data);
  return CACHED_REAL (g_thread_pool_push) (pool, data, error);
}

/* Whoever drops the last reference has seen what the other holders did. */
static void
pass_reference (gpointer object)
{
  __tsan_release (object);
  __tsan_acquire (object);
}

void
gst_mini_object_unref (GstMiniObject *mini_object)
{
  pass_reference (mini_object);
  CACHED_REAL (gst_mini_object_unref) (mini_object);
}

void
g_atomic_rc_box_release_full (gpointer mem_block, GDestroyNotify clear_func)
{
  pass_reference (mem_block);
  CACHED_REAL (g_atomic_rc_box_release_full) (mem_block, clear_func);
}
