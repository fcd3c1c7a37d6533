/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Properties as the rows of a table. */
#pragma once

#include <gst/gst.h>

typedef enum
{
  GST_V4L2MC_STRING, /* an empty one is stored as NULL */
  GST_V4L2MC_INT,
  GST_V4L2MC_UINT,
  GST_V4L2MC_UINT64,
  GST_V4L2MC_DOUBLE,
  GST_V4L2MC_FRACTION, /* stored as McFraction; from 0/1, the default, up */
  GST_V4L2MC_ENUM,
  GST_V4L2MC_STRUCTURE,
  GST_V4L2MC_INT_ARRAY,
  GST_V4L2MC_DOUBLE_ARRAY,
} GstV4l2McPropertyKind;

#define GST_V4L2MC_READ_ONLY G_PARAM_READABLE
#define GST_V4L2MC_IN_READY (G_PARAM_READWRITE | GST_PARAM_MUTABLE_READY)
#define GST_V4L2MC_LIVE (G_PARAM_READWRITE | GST_PARAM_MUTABLE_PLAYING)
#define GST_V4L2MC_CONTROLLABLE (GST_V4L2MC_LIVE | GST_PARAM_CONTROLLABLE)

typedef struct GstV4l2McProperty GstV4l2McProperty;

/* A table ends with a row that has no name. */
struct GstV4l2McProperty
{
  const gchar *name, *nick, *blurb;
  GstV4l2McPropertyKind kind;
  guint flags; /* GParamFlags */
  gsize offset; /* of the value in its owner */
  gdouble min, max, usual;
  const gchar *enum_name;
  const GEnumValue *enum_values;
  GType (*enum_type) (void); /* in place of those two, for one of GStreamer's */
  /* Where they are given, these stand in for the offset. */
  void (*set) (
      gpointer owner, const GstV4l2McProperty *row, const GValue *value);
  void (*get) (gpointer owner, const GstV4l2McProperty *row, GValue *value);
  guint effects; /* whatever the element makes of them */
};

/* Numbers the rows from first_id, and returns the next id. */
guint gst_v4l2mc_properties_install (
    GObjectClass *class, const GstV4l2McProperty *table, guint first_id);
/* The row of a property, or NULL if the table has none. */
const GstV4l2McProperty *gst_v4l2mc_properties_find (
    const GstV4l2McProperty *table, const GParamSpec *spec);

void gst_v4l2mc_property_set (
    const GstV4l2McProperty *row, gpointer owner, const GValue *value);
void gst_v4l2mc_property_get (
    const GstV4l2McProperty *row, gpointer owner, GValue *value);
