/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Has libtiff write a DNG 1.4 into memory: one image of 16-bit samples. */
#include "dng.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <tiffio.h>

#include "base/error.h"
#include "isp/color.h"

#define MAKE "v4l2mc"
#define MODEL "Raw sensor"
#define PHOTOMETRIC_LINEAR_RAW 34892
#define ILLUMINANT_D65 21
#define UNITY_ISO 100

typedef struct
{
  GByteArray *bytes;
  guint64 position;
} File;

static tmsize_t
read_file (thandle_t handle, gpointer data, tmsize_t size)
{
  File *file = handle;
  gsize count = (gsize) MIN ((guint64) size,
      file->bytes->len - MIN (file->position, file->bytes->len));

  if (count)
    memcpy (data, file->bytes->data + file->position, count);
  file->position += count;
  return (tmsize_t) count;
}

static tmsize_t
write_file (thandle_t handle, gpointer data, tmsize_t size)
{
  File *file = handle;
  guint64 end = file->position + (guint64) size;
  guint length = file->bytes->len;

  if (end > G_MAXINT)
    return -1;
  if (end > length)
    g_byte_array_set_size (file->bytes, (guint) end);
  if (file->position > length)
    memset (file->bytes->data + length, 0, (gsize) file->position - length);
  memcpy (file->bytes->data + file->position, data, (gsize) size);
  file->position = end;
  return size;
}

static toff_t
measure_file (thandle_t handle)
{
  return ((File *) handle)->bytes->len;
}

static toff_t
seek_file (thandle_t handle, toff_t offset, gint whence)
{
  File *file = handle;

  if (whence != SEEK_SET)
    offset += whence == SEEK_CUR ? file->position : measure_file (file);
  return file->position = offset;
}

static gint
close_file (thandle_t handle G_GNUC_UNUSED)
{
  return 0;
}

/* DNG wants the way from XYZ to the sensor's own RGB. */
static gboolean
set_colors (TIFF *tiff, const McIspParams *params)
{
  static const gdouble xyz_to_srgb[9] = { 3.2406, -1.5372, -0.4986, -0.9689,
    1.8758, 0.0415, 0.0557, -0.2040, 1.0570 };
  gfloat neutral[3], matrix[9] = { 0 };
  gdouble inverse[9];

  if (!mc_matrix_invert (params->matrix, inverse))
    memcpy (inverse, mc_identity_matrix, sizeof inverse);
  for (gsize row = 0; row < 3; row++) {
    neutral[row] = (gfloat) (params->gains[MC_GREEN] / params->gains[row]);
    for (gsize i = 0; i < 9; i++)
      matrix[3 * row + i % 3] +=
          neutral[row] * (gfloat) (inverse[3 * row + i / 3] * xyz_to_srgb[i]);
  }
  return TIFFSetField (tiff, TIFFTAG_COLORMATRIX1, 9, matrix) &&
      TIFFSetField (tiff, TIFFTAG_CALIBRATIONILLUMINANT1, ILLUMINANT_D65) &&
      TIFFSetField (tiff, TIFFTAG_ASSHOTNEUTRAL, 3, neutral);
}

/* McChannel counts as DNG does. */
static gboolean
set_mosaic (TIFF *tiff, const McRawFormat *format)
{
  const guint16 repeat[] = { 2, 2 };
  guint8 pattern[4];

  for (guint i = 0; i < 4; i++)
    pattern[i] = (guint8) format->channels[i / 2][i % 2];
  return TIFFSetField (tiff, TIFFTAG_CFAREPEATPATTERNDIM, repeat) &&
      TIFFSetField (tiff, TIFFTAG_CFAPATTERN, 4, pattern);
}

static gboolean
set_layout (TIFF *tiff, const McRawFormat *format)
{
  return TIFFSetField (tiff, TIFFTAG_SUBFILETYPE, 0) &&
      TIFFSetField (tiff, TIFFTAG_IMAGEWIDTH, format->size.width) &&
      TIFFSetField (tiff, TIFFTAG_IMAGELENGTH, format->size.height) &&
      TIFFSetField (tiff, TIFFTAG_ROWSPERSTRIP, format->size.height) &&
      TIFFSetField (tiff, TIFFTAG_BITSPERSAMPLE, 16) &&
      TIFFSetField (tiff, TIFFTAG_SAMPLESPERPIXEL, 1) &&
      TIFFSetField (tiff, TIFFTAG_COMPRESSION, COMPRESSION_NONE) &&
      TIFFSetField (tiff, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG) &&
      TIFFSetField (tiff, TIFFTAG_PHOTOMETRIC,
          format->is_grey ? PHOTOMETRIC_LINEAR_RAW : PHOTOMETRIC_CFA);
}

static gboolean
set_tags (TIFF *tiff, const GstV4l2McNegative *negative)
{
  const McRawFormat *format = &negative->format;
  const guint8 version[] = { 1, 4, 0, 0 }, oldest_version[] = { 1, 1, 0, 0 };
  const guint32 white = (1U << format->depth) - 1;
  const gfloat black =
      (gfloat) negative->params.black / (gfloat) (1U << (16 - format->depth));

  return set_layout (tiff, format) &&
      TIFFSetField (tiff, TIFFTAG_DNGVERSION, version) &&
      TIFFSetField (tiff, TIFFTAG_DNGBACKWARDVERSION, oldest_version) &&
      TIFFSetField (tiff, TIFFTAG_MAKE, MAKE) &&
      TIFFSetField (tiff, TIFFTAG_MODEL, MODEL) &&
      TIFFSetField (tiff, TIFFTAG_UNIQUECAMERAMODEL, MAKE " " MODEL) &&
      TIFFSetField (tiff, TIFFTAG_SOFTWARE, PACKAGE " " VERSION) &&
      TIFFSetField (tiff, TIFFTAG_ORIENTATION, negative->orientation) &&
      TIFFSetField (tiff, TIFFTAG_WHITELEVEL, 1, &white) &&
      TIFFSetField (tiff, TIFFTAG_BLACKLEVEL, 1, &black) &&
      (negative->digital_gain <= 1 ||
          TIFFSetField (
              tiff, TIFFTAG_BASELINEEXPOSURE, log2 (negative->digital_gain))) &&
      (format->is_grey ||
          (set_mosaic (tiff, format) && set_colors (tiff, &negative->params)));
}

/* This directory comes first in the file, so that the image's can point to it.
 */
static gboolean
write_exif (TIFF *tiff, const GstV4l2McNegative *negative)
{
  const guint16 iso =
      (guint16) lround (MIN (UNITY_ISO * negative->gain, G_MAXUINT16));
  uint64_t offset = 0;

  if (!negative->exposure_us && !iso)
    return TRUE;
  if (TIFFCreateEXIFDirectory (tiff) ||
      (negative->exposure_us &&
          !TIFFSetField (tiff, EXIFTAG_EXPOSURETIME,
              (gdouble) negative->exposure_us / G_USEC_PER_SEC)) ||
      (iso && !TIFFSetField (tiff, EXIFTAG_ISOSPEEDRATINGS, 1, &iso)) ||
      !TIFFWriteCustomDirectory (tiff, &offset))
    return FALSE;
  TIFFFreeDirectory (tiff);
  return !TIFFCreateDirectory (tiff) &&
      TIFFSetField (tiff, TIFFTAG_EXIFIFD, offset);
}

static gboolean
write_rows (TIFF *tiff, const GstV4l2McNegative *negative)
{
  const McRawFormat *format = &negative->format;
  g_autofree guint16 *words = g_new (guint16, format->size.width);

  for (guint y = 0; y < format->size.height; y++) {
    mc_raw_read_row (format, mc_row_kernels_best (), negative->frame, y, words);
    for (guint x = 0; x < format->size.width; x++)
      words[x] = (guint16) (GUINT16_FROM_LE (words[x]) >> (16 - format->depth));
    if (TIFFWriteScanline (tiff, words, y, 0) != 1)
      return FALSE;
  }
  return TRUE;
}

GBytes *
gst_v4l2mc_dng_write (const GstV4l2McNegative *negative, GError **error)
{
  g_autoptr (GByteArray) bytes = g_byte_array_new ();
  File file = { bytes };
  TIFF *tiff = TIFFClientOpen ("DNG", "wm", &file, read_file, write_file,
      seek_file, close_file, measure_file, NULL, NULL);
  gboolean is_written = tiff && write_exif (tiff, negative) &&
      set_tags (tiff, negative) && write_rows (tiff, negative) &&
      TIFFWriteDirectory (tiff);

  if (tiff)
    TIFFClose (tiff);
  if (is_written)
    return g_byte_array_free_to_bytes (g_steal_pointer (&bytes));
  mc_fail (error, MC_ERROR_FAILED, "libtiff cannot write a DNG of %ux%u",
      negative->format.size.width, negative->format.size.height);
  return NULL;
}
