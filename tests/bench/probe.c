/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Prints the seconds that a device provider takes to list its devices. */
#include <gst/gst.h>

int
main (int argc, char **argv)
{
  g_autoptr (GstDeviceProvider) provider = NULL;
  g_autolist (GstDevice) devices = NULL;
  gint64 start;

  gst_init (&argc, &argv);
  if (argc != 2 ||
      !(provider = gst_device_provider_factory_get_by_name (argv[1])))
    return 2;

  start = g_get_monotonic_time ();
  devices = gst_device_provider_get_devices (provider);
  if (devices)
    g_print (
        "%f\n", (gdouble) (g_get_monotonic_time () - start) / G_USEC_PER_SEC);
  return !devices;
}
