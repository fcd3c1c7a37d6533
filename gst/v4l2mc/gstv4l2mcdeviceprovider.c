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
#include "caps/caps.h"
#include "gstv4l2mcelements.h"
#include "kernel/watch.h"
#include "enumerate/survey.h"
#include "graph/lookup.h"
#include "caps/modetext.h"
#include "isp/backend.h"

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
  gchar *board; /* its identity */
};

struct _GstV4l2McDeviceProvider
{
  GstDeviceProvider parent;
  McWatch *watch;
  GMutex update_lock;
  GHashTable
      *settled; /* the identities of the boards whose cameras are all listed */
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
  g_free (GST_V4L2MC_DEVICE (object)->board);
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

/* The caller's. A bus address means nothing to people. */
static gchar *
make_label (const gchar *name, const gchar *orientation)
{
  gint length = (gint) strcspn (name, " ");

  return orientation
      ? g_strdup_printf ("%c%s camera (%.*s)", g_ascii_toupper (*orientation),
            orientation + 1, length, name)
      : g_strdup_printf ("Camera (%.*s)", length, name);
}

static GstStructure *
describe (const McCamera *camera, const McNode *node)
{
  const McGraph *graph = camera->board->graph;
  const gchar *orientation = mc_camera_read_orientation (camera);
  g_autofree gchar *label = make_label (camera->entity->name, orientation);
  gint rotation;

  GstStructure *properties = gst_structure_new ("v4l2mcdeviceprovider",
      "udev-probed", G_TYPE_BOOLEAN, FALSE, "device.api", G_TYPE_STRING,
      "v4l2mc", "device.path", G_TYPE_STRING, node->path, "device.product.name",
      G_TYPE_STRING, camera->entity->name, "v4l2.device.driver", G_TYPE_STRING,
      graph->driver, "v4l2.device.card", G_TYPE_STRING, graph->model,
      "v4l2.device.bus_info", G_TYPE_STRING, graph->bus_info,
      "v4l2.device.version", G_TYPE_UINT, node->capability.version,
      "v4l2.device.capabilities", G_TYPE_UINT, node->capability.capabilities,
      "v4l2.device.device_caps", G_TYPE_UINT, node->device_caps,
      "v4l2mc.camera.id", G_TYPE_STRING, camera->id, "v4l2mc.camera.label",
      G_TYPE_STRING, label, "v4l2mc.media.path", G_TYPE_STRING,
      camera->board->media->path, NULL);

  if (mc_camera_read_rotation (camera, &rotation))
    gst_structure_set (
        properties, "v4l2mc.camera.rotation", G_TYPE_INT, rotation, NULL);
  if (orientation)
    gst_structure_set (properties, "v4l2mc.camera.orientation", G_TYPE_STRING,
        orientation, NULL);
  return properties;
}

/* Changes on a new bind, or when the graph grows. */
static gchar *
identify_board (const McBoard *board)
{
  GString *identity = g_string_new (NULL);

  g_string_printf (identity, "%s %s %u", board->media->path,
      board->graph->bus_info, board->graph->links->len);
  MC_FOREACH (McEntity, entity, board->graph->entities)
    g_string_append_printf (identity, " %u:%" G_GUINT64_FORMAT, entity->id,
        (guint64) entity->number);
  return g_string_free (identity, FALSE);
}

/* The caller's, or NULL if software makes none. */
static gchar *
name_developed_formats (const GArray *modes)
{
  GString *names = g_string_new (NULL);
  McFormatSet named = { 0 };

  MC_FOREACH_VALUE (McMode, mode, modes) {
    if (!mc_isp_is_software (mode->isp) || mode->is_unusual ||
        named.has[mc_format_index (mode->format)])
      continue;
    named.has[mc_format_index (mode->format)] = TRUE;
    g_string_append_printf (
        names, "%s%s", names->len ? "," : "", mode->format->name);
  }
  return g_string_free (names, names->len == 0);
}

static GstDevice *
device_new (const McCamera *camera)
{

  g_autoptr (GError) error = NULL;
  g_autoptr (McSurvey) survey =
      mc_survey_new (camera, &(McOptions){ 0 }, &error);
  g_autoptr (GArray) modes = survey ? mc_survey_modes (survey) : NULL;
  g_autoptr (GstStructure) properties = NULL;
  g_autoptr (GstCaps) caps = NULL;
  g_autofree gchar *developed = NULL;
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
  if ((developed = name_developed_formats (modes)))
    gst_structure_set (
        properties, "v4l2mc.software.formats", G_TYPE_STRING, developed, NULL);
  if (gst_v4l2mc_modes_name_estimates (modes))
    gst_structure_set (properties, "v4l2mc.estimated", G_TYPE_STRING,
        gst_v4l2mc_modes_name_estimates (modes), NULL);
  device = g_object_new (gst_v4l2mc_device_get_type (), "display-name",
      camera->entity->name, "device-class", "Video/Source", "caps", caps,
      "properties", properties, NULL);
  device->id = g_strdup (camera->id);
  device->board = identify_board (camera->board);
  return GST_DEVICE (device);
}

/* McBoard. One whose nodes are still being made is left for later. */
static GPtrArray *
list_boards (void)
{
  GPtrArray *boards = mc_boards_open (NULL, NULL);

  for (guint i = boards->len; i-- > 0;) {
    if (!mc_board_has_all_nodes (boards->pdata[i]))
      g_ptr_array_remove_index (boards, i);
  }
  return boards;
}

static GPtrArray *
list_cameras (const GPtrArray *boards)
{
  GPtrArray *cameras = mc_cameras_of_boards (boards);

  for (guint i = cameras->len; i-- > 0;) {
    if (((const McCamera *) cameras->pdata[i])->driving_node)
      g_ptr_array_remove_index (cameras, i);
  }
  return cameras;
}

static GList *
probe (GstDeviceProvider *provider G_GNUC_UNUSED)
{
  g_autoptr (GPtrArray) boards = list_boards (),
                        cameras = list_cameras (boards);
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

static gboolean
is_listed (const GList *devices, const gchar *board, const gchar *id)
{
  for (const GList *item = devices; item; item = item->next) {
    const GstV4l2McDevice *device = item->data;

    if (g_str_equal (device->board, board) && g_str_equal (device->id, id))
      return TRUE;
  }
  return FALSE;
}

/* Leaves in boards those that have to be probed. Returns the identities of all.
 */
static GHashTable *
set_settled_aside (GstV4l2McDeviceProvider *self, GPtrArray *boards)
{
  GHashTable *present =
      g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);

  for (guint i = boards->len; i-- > 0;) {
    gchar *identity = identify_board (boards->pdata[i]);

    if (self->settled && g_hash_table_contains (self->settled, identity))
      g_ptr_array_remove_index (boards, i);
    g_hash_table_add (present, identity);
  }
  return present;
}

static void
update (gpointer data)
{
  GstDeviceProvider *provider = data;
  GstV4l2McDeviceProvider *self = data;
  g_autoptr (GPtrArray) boards = NULL, cameras = NULL;
  GHashTable *present;
  GList *known;

  g_mutex_lock (&self->update_lock);
  boards = list_boards ();
  present = set_settled_aside (self, boards);
  cameras = list_cameras (boards);

  GST_OBJECT_LOCK (provider);
  known = g_list_copy_deep (provider->devices, copy_reference, NULL);
  GST_OBJECT_UNLOCK (provider);
  for (GList *item = known; item; item = item->next) {
    if (!g_hash_table_contains (present, GST_V4L2MC_DEVICE (item->data)->board))
      gst_device_provider_device_remove (provider, item->data);
  }

  /* A node that is closed to us now may be opened by udev in a moment. */
  MC_FOREACH (McCamera, camera, cameras) {
    g_autofree gchar *identity = identify_board (camera->board);
    GstDevice *device;

    if (is_listed (known, identity, camera->id))
      continue;
    if ((device = device_new (camera)))
      gst_device_provider_device_add (provider, device);
    else
      g_hash_table_remove (present, identity);
  }
  MC_FOREACH (McBoard, board, boards) {
    g_autofree gchar *identity = identify_board (board);

    if (!mc_board_check_health (board, NULL))
      g_hash_table_remove (present, identity);
  }

  g_list_free_full (known, gst_object_unref);
  g_clear_pointer (&self->settled, g_hash_table_unref);
  self->settled = present;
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
  g_clear_pointer (
      &GST_V4L2MC_DEVICE_PROVIDER (provider)->settled, g_hash_table_unref);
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
