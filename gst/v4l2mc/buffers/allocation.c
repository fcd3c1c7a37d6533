/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads sizes, paddings and alignments, and lays frames out by them. */
#include "allocation.h"

#define MAX_PADDING 4096U
/* What the most demanding GPUs want of a row. */
#define GPU_STRIDE_ALIGN 256U

static gboolean
read_alignment (
    GstQuery *query, GstBufferPool *pool, GstVideoAlignment *alignment)
{
  const struct
  {
    const gchar *name;
    guint *value;
  } fields[] = { { "padding-top", &alignment->padding_top },
    { "padding-bottom", &alignment->padding_bottom },
    { "padding-left", &alignment->padding_left },
    { "padding-right", &alignment->padding_right },
    { "stride-align0", &alignment->stride_align[0] },
    { "stride-align1", &alignment->stride_align[1] },
    { "stride-align2", &alignment->stride_align[2] },
    { "stride-align3", &alignment->stride_align[3] } };
  g_autoptr (GstStructure) config =
      pool ? gst_buffer_pool_get_config (pool) : NULL;
  const GstStructure *params = NULL;
  guint index, any = 0;

  gst_video_alignment_reset (alignment);
  if (config)
    gst_buffer_pool_config_get_video_alignment (config, alignment);
  if (gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, &index))
    gst_query_parse_nth_allocation_meta (query, index, &params);
  for (guint i = 0; i < G_N_ELEMENTS (fields); i++) {
    if (params)
      gst_structure_get_uint (params, fields[i].name, fields[i].value);
    any |= *fields[i].value = MIN (*fields[i].value, MAX_PADDING - 1);
  }
  /* These are masks. With a gap in one, no stride might ever fit. */
  for (guint plane = 0; plane < GST_VIDEO_MAX_PLANES; plane++) {
    if (alignment->stride_align[plane])
      alignment->stride_align[plane] =
          (1U << g_bit_storage (alignment->stride_align[plane])) - 1;
  }
  return any != 0;
}

GstV4l2McAllocation
gst_v4l2mc_allocation_read (GstQuery *query)
{
  GstV4l2McAllocation allocation = { .takes_meta =
                                         gst_query_find_allocation_meta (query,
                                             GST_VIDEO_META_API_TYPE, NULL) };
  g_autoptr (GstBufferPool) pool = NULL;

  if (gst_query_get_n_allocation_pools (query))
    gst_query_parse_nth_allocation_pool (
        query, 0, &pool, &allocation.size, &allocation.least, &allocation.most);
  allocation.pool = pool;
  allocation.is_aligned = read_alignment (query, pool, &allocation.alignment) &&
      allocation.takes_meta;
  return allocation;
}

static GstV4l2McLayout
align (GstV4l2McLayout layout, GstVideoAlignment alignment)
{
  GstVideoInfo info;

  if (!gst_video_info_set_format (
          &info, layout.format, layout.size.width, layout.size.height) ||
      !gst_video_info_align (&info, &alignment) || info.size > G_MAXINT)
    return layout;
  memcpy (layout.stride, info.stride, sizeof layout.stride);
  memcpy (layout.offset, info.offset, sizeof layout.offset);
  layout.memory_bytes[0] = info.size;
  layout.alignment = alignment;
  return layout;
}

/* Before GStreamer 1.26, a V4L2 encoder tells its padding only by the size.
 * Rows are rounded to a power of two bytes, and the height to whole blocks. */
static GstV4l2McLayout
guess_from_size (const GstV4l2McLayout *plain, gsize size)
{
  for (guint block = 2; block <= 64; block *= 2) {
    for (guint bytes = 4; bytes <= GPU_STRIDE_ALIGN; bytes *= 2) {
      GstV4l2McLayout layout = align (*plain,
          (GstVideoAlignment){
              .padding_bottom = GST_ROUND_UP_N (plain->size.height, block) -
                  plain->size.height,
              .stride_align = { bytes - 1 } });

      if (layout.memory_bytes[0] == size)
        return layout;
    }
  }
  return *plain;
}

void
gst_v4l2mc_allocation_lay_out (const GstV4l2McAllocation *allocation,
    gboolean is_dma_drm, guint stride_alignment, GstV4l2McLayout *layout)
{
  const guint mask =
      (is_dma_drm ? GPU_STRIDE_ALIGN : MAX (stride_alignment, 1)) - 1;

  if (allocation->is_aligned)
    *layout = align (*layout, allocation->alignment);
  else if (allocation->takes_meta && allocation->size > layout->memory_bytes[0])
    *layout = guess_from_size (layout, allocation->size);
  else if (is_dma_drm ||
      (allocation->takes_meta && (guint) layout->stride[0] & mask))
    *layout = align (*layout,
        (GstVideoAlignment){ .stride_align = { mask, mask, mask, mask } });
  layout->memory_bytes[0] =
      MAX (layout->memory_bytes[0], MIN (allocation->size, G_MAXINT));
}

void
gst_v4l2mc_allocation_align_strides (
    const GstV4l2McAllocation *allocation, GstV4l2McLayout *layout)
{
  const GstVideoAlignment *alignment = &allocation->alignment;
  gsize mask = alignment->stride_align[0], width = layout->size.width;

  if (!allocation->is_aligned || !layout->n_planes ||
      !(mask || alignment->padding_right))
    return;
  layout->stride[0] =
      (gint) (((layout->row_bytes[0] * (width + alignment->padding_right) +
                   width - 1) /
                      width +
                  mask) &
          ~mask);
  for (guint plane = 1; plane < layout->n_planes; plane++)
    layout->stride[plane] =
        gst_v4l2mc_layout_extrapolate_stride (layout, plane);
}
