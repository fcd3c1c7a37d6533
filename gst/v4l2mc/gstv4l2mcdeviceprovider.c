/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:provider-v4l2mcdeviceprovider
 * @title: v4l2mcdeviceprovider
 * @short_description: Lists the cameras of media-controller graphs
 *
 * One `Video/Source` device for each camera, however many capture nodes it can
 * reach. Probing changes nothing on the device. Cameras that are driven wholly
 * through their video node, such as USB webcams, are left to
 * v4l2deviceprovider.
 *
 * |[
 * gst-device-monitor-1.0 Video/Source
 * ]|
 *
 * Since: 0.1
 */
#include "gstv4l2mccaps.h"
#include "gstv4l2mcelements.h"
#include "kernel/watch.h"
#include "plan/survey.h"
#include "graph/lookup.h"

GST_DEBUG_CATEGORY_STATIC (debug_category);
#define GST_CAT_DEFAULT debug_category

G_DECLARE_FINAL_TYPE (
    GstV4l2McDevice, gst_v4l2mc_device, GST, V4L2MC_DEVICE, GstDevice)
G_DECLARE_FINAL_TYPE (GstV4l2McDeviceProvider, gst_v4l2mc_device_provider, GST,
    V4L2MC_DEVICE_PROVIDER, GstDeviceProvider)

struct _GstV4l2McDevice
{
  GstDevice parent;
  gchar *id;
  gchar *identity; /* changes on a new bind, or when the graph grows */
};

struct _GstV4l2McDeviceProvider
{
  GstDeviceProvider parent;
  McWatch *watch;
  GMutex update_lock;
};

G_DEFINE_TYPE (GstV4l2McDevice, gst_v4l2mc_device, GST_TYPE_DEVICE)
G_DEFINE_TYPE_WITH_CODE (GstV4l2McDeviceProvider, gst_v4l2mc_device_provider,
    GST_TYPE_DEVICE_PROVIDER,
    GST_DEBUG_CATEGORY_INIT (debug_category, "v4l2mcdeviceprovider", 0,
        "Media-controller camera provider"));
GST_DEVICE_PROVIDER_REGISTER_DEFINE (v4l2mcdeviceprovider,
    "v4l2mcdeviceprovider", GST_RANK_PRIMARY,
    gst_v4l2mc_device_provider_get_type ());

static gboolean
reconfigure_element (GstDevice *device, GstElement *element)
{
  GstElementFactory *factory = gst_element_get_factory (element);

  if (!factory || !g_str_equal (GST_OBJECT_NAME (factory), "v4l2mcsrc"))
    return FALSE;

  /* What named parts of another camera means nothing for this one. */
  g_object_set (element, "camera", GST_V4L2MC_DEVICE (device)->id,
      "media-device", NULL, "device", NULL, "capture", NULL, "via", NULL, NULL);
  return TRUE;
}

static GstElement *
create_element (GstDevice *device, const gchar *name)
{
  GstElement *element = gst_element_factory_make ("v4l2mcsrc", name);

  if (element)
    reconfigure_element (device, element);
  return element;
}

static void
device_finalize (GObject *object)
{
  g_free (GST_V4L2MC_DEVICE (object)->id);
  g_free (GST_V4L2MC_DEVICE (object)->identity);
  G_OBJECT_CLASS (gst_v4l2mc_device_parent_class)->finalize (object);
}

static void
gst_v4l2mc_device_init (GstV4l2McDevice *self G_GNUC_UNUSED)
{
}

static void
gst_v4l2mc_device_class_init (GstV4l2McDeviceClass *class)
{
  G_OBJECT_CLASS (class)->finalize = device_finalize;
  GST_DEVICE_CLASS (class)->create_element = create_element;
  GST_DEVICE_CLASS (class)->reconfigure_element = reconfigure_element;
}

static GstStructure *
describe (const McCamera *camera, const McNode *node)
{
  const McGraph *graph = camera->board->graph;

  return gst_structure_new ("v4l2mcdeviceprovider", "udev-probed",
      G_TYPE_BOOLEAN, FALSE, "device.api", G_TYPE_STRING, "v4l2mc",
      "device.path", G_TYPE_STRING, node->path, "device.product.name",
      G_TYPE_STRING, camera->entity->name, "v4l2.device.driver", G_TYPE_STRING,
      graph->driver, "v4l2.device.card", G_TYPE_STRING, graph->model,
      "v4l2.device.bus_info", G_TYPE_STRING, graph->bus_info,
      "v4l2.device.version", G_TYPE_UINT, node->capability.version,
      "v4l2.device.capabilities", G_TYPE_UINT, node->capability.capabilities,
      "v4l2.device.device_caps", G_TYPE_UINT, node->device_caps,
      "v4l2mc.camera.id", G_TYPE_STRING, camera->id, "v4l2mc.media.path",
      G_TYPE_STRING, camera->board->media->path, NULL);
}

static gchar *
identify (const McCamera *camera)
{
  const McGraph *graph = camera->board->graph;
  guint n_nodes = 0;

  MC_FOREACH (McEntity, entity, graph->entities)
    n_nodes += entity->number ? 1 : 0;
  return g_strdup_printf ("%s %s %u %" G_GUINT64_FORMAT " %u %u", camera->id,
      camera->board->media->path, camera->entity->id,
      (guint64) camera->entity->number, n_nodes, graph->links->len);
}

static GstDevice *
device_new (const McCamera *camera)
{

  g_autoptr (GError) error = NULL;
  g_autoptr (McSurvey) survey =
      mc_survey_new (camera, &(McOptions){ 0 }, &error);
  g_autoptr (GArray) modes = survey ? mc_survey_modes (survey) : NULL;
  g_autoptr (GstStructure) properties = NULL;
  g_autoptr (GstCaps) caps = NULL, developed = NULL;
  GstV4l2McDevice *device;

  if (!modes || (modes->len == 0 && !mc_survey_no_signal (survey))) {
    GST_WARNING ("leaving out \"%s\": %s", camera->entity->name,
        error ? error->message : "it has no format that GStreamer knows");
    return NULL;
  }

  /* An input that has never seen a signal may turn out to deliver anything. */
  caps = modes->len ? gst_v4l2mc_caps_from_modes (modes, TRUE)
                    : gst_caps_new_empty_simple ("video/x-raw");
  properties = describe (camera, mc_survey_node (survey));
  developed = gst_v4l2mc_caps_from_modes_made (modes, TRUE);
  if (!gst_caps_is_empty (developed))
    gst_structure_set (
        properties, "v4l2mc.software.caps", GST_TYPE_CAPS, developed, NULL);
  device = g_object_new (gst_v4l2mc_device_get_type (), "display-name",
      camera->entity->name, "device-class", "Video/Source", "caps", caps,
      "properties", properties, NULL);
  device->id = g_strdup (camera->id);
  device->identity = identify (camera);
  return GST_DEVICE (device);
}

/* McCamera. A board whose nodes are still being made is left for later. */
static GPtrArray *
list_cameras (void)
{
  g_autoptr (GPtrArray) boards = mc_boards_open (NULL, NULL);
  GPtrArray *cameras;

  for (guint i = boards->len; i-- > 0;) {
    if (!mc_board_has_all_nodes (boards->pdata[i]))
      g_ptr_array_remove_index (boards, i);
  }
  cameras = mc_cameras_of_boards (boards);
  for (guint i = cameras->len; i-- > 0;) {
    if (((const McCamera *) cameras->pdata[i])->driving_node)
      g_ptr_array_remove_index (cameras, i);
  }
  return cameras;
}

static GList *
probe (GstDeviceProvider *provider G_GNUC_UNUSED)
{
  g_autoptr (GPtrArray) cameras = list_cameras ();
  GList *devices = NULL;

  MC_FOREACH (McCamera, camera, cameras) {
    GstDevice *device = device_new (camera);

    if (device)
      devices = g_list_append (devices, device);
  }
  return devices;
}

static gpointer
copy_reference (gconstpointer object, gpointer data G_GNUC_UNUSED)
{
  return gst_object_ref ((gpointer) object);
}

static void
update (gpointer data)
{
  GstDeviceProvider *provider = data;
  GstV4l2McDeviceProvider *self = data;
  g_autoptr (GHashTable) present =
      g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  g_autoptr (GPtrArray) cameras = NULL;
  GList *known;

  g_mutex_lock (&self->update_lock);
  cameras = list_cameras ();
  MC_FOREACH (McCamera, camera, cameras)
    g_hash_table_add (present, identify (camera));

  GST_OBJECT_LOCK (provider);
  known = g_list_copy_deep (provider->devices, copy_reference, NULL);
  GST_OBJECT_UNLOCK (provider);
  for (GList *item = known; item; item = item->next) {
    if (!g_hash_table_remove (
            present, GST_V4L2MC_DEVICE (item->data)->identity))
      gst_device_provider_device_remove (provider, item->data);
  }
  g_list_free_full (known, gst_object_unref);

  MC_FOREACH (McCamera, camera, cameras) {
    g_autofree gchar *identity = identify (camera);
    GstDevice *device =
        g_hash_table_contains (present, identity) ? device_new (camera) : NULL;

    if (device)
      gst_device_provider_device_add (provider, device);
  }
  g_mutex_unlock (&self->update_lock);
}

static gboolean
start (GstDeviceProvider *provider)
{
  g_autoptr (GError) error = NULL;

  if (!(GST_V4L2MC_DEVICE_PROVIDER (provider)->watch =
              mc_watch_new (update, provider, &error)))
    GST_WARNING_OBJECT (provider, "no hot-plug: %s", error->message);
  update (provider);
  return TRUE;
}

static void
stop (GstDeviceProvider *provider)
{
  g_clear_pointer (
      &GST_V4L2MC_DEVICE_PROVIDER (provider)->watch, mc_watch_free);
}

static void
provider_finalize (GObject *object)
{
  g_mutex_clear (&GST_V4L2MC_DEVICE_PROVIDER (object)->update_lock);
  G_OBJECT_CLASS (gst_v4l2mc_device_provider_parent_class)->finalize (object);
}

static void
gst_v4l2mc_device_provider_init (GstV4l2McDeviceProvider *self)
{
  g_mutex_init (&self->update_lock);
}

static void
gst_v4l2mc_device_provider_class_init (GstV4l2McDeviceProviderClass *class)
{
  GstDeviceProviderClass *provider_class = GST_DEVICE_PROVIDER_CLASS (class);

  G_OBJECT_CLASS (class)->finalize = provider_finalize;
  provider_class->probe = probe;
  provider_class->start = start;
  provider_class->stop = stop;
  gst_device_provider_class_set_static_metadata (provider_class,
      "Media-controller camera provider", "Source/Video",
      "Lists the cameras of V4L2 media graphs", "The v4l2mc authors");
}
