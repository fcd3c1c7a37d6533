/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Asks each back end that has been built. */
#include "hardware.h"

#ifdef HAVE_LIBPISP
#include "pisp/pisp.h"
#endif

const McIspBackend *
mc_isp_find_hardware (void)
{
#ifdef HAVE_LIBPISP
  return mc_pisp_find_backend ();
#else
  return NULL;
#endif
}
