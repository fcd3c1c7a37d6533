/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The values of the source's enumerated properties. */
#include "enums.h"

#include "source/settings.h"

const GEnumValue gst_v4l2mc_io_modes[] = {
  { GST_V4L2MC_IO_AUTO,
      "DMABUFs if the driver exports them, else mapped memory", "auto" },
  { GST_V4L2MC_IO_MMAP, "The driver's buffers, mapped", "mmap" },
  { GST_V4L2MC_IO_DMABUF, "The driver's buffers, as DMABUFs", "dmabuf" },
  { GST_V4L2MC_IO_DMABUF_IMPORT, "Downstream's DMABUFs", "dmabuf-import" },
  { 0, NULL, NULL },
};

const GEnumValue gst_v4l2mc_edids[] = {
  { MC_EDID_NONE, "Leave the receiver's EDID alone", "none" },
  { MC_EDID_720P50, "Up to 1280x720 at 50", "720p50" },
  { MC_EDID_720P60, "Up to 1280x720 at 60", "720p60" },
  { MC_EDID_1080P24, "Up to 1920x1080 at 24", "1080p24" },
  { MC_EDID_1080P25, "Up to 1920x1080 at 25", "1080p25" },
  { MC_EDID_1080P30, "Up to 1920x1080 at 30", "1080p30" },
  { MC_EDID_1080P50, "Up to 1920x1080 at 50", "1080p50" },
  { MC_EDID_1080P60, "Up to 1920x1080 at 60", "1080p60" },
  { MC_EDID_2160P25, "Up to 3840x2160 at 25", "2160p25" },
  { MC_EDID_2160P30, "Up to 3840x2160 at 30", "2160p30" },
  { 0, NULL, NULL },
};

const GEnumValue gst_v4l2mc_isp_choices[] = {
  { MC_ISP_AUTO, "Hardware where it meets the caps, and else the CPU", "auto" },
  { MC_ISP_SOFTWARE, "Always the CPU", "software" },
  { MC_ISP_NONE, "Nothing; every ISP is left alone", "none" },
  { MC_ISP_HARDWARE, "Never the CPU", "hardware" }, { 0, NULL, NULL }
};

const GEnumValue gst_v4l2mc_auto_exposures[] = {
  { MC_AUTO_EXPOSURE_AUTO,
      "While an ISP makes a picture of a raw sensor's frames", "auto" },
  { MC_AUTO_EXPOSURE_ON, "Always", "on" },
  { MC_AUTO_EXPOSURE_OFF, "Never", "off" }, { 0, NULL, NULL }
};

const GEnumValue gst_v4l2mc_auto_focuses[] = {
  { MC_AUTO_FOCUS_AUTO,
      "While an ISP makes a picture of a raw sensor's frames, unless the lens "
      "has been set",
      "auto" },
  { MC_AUTO_FOCUS_CONTINUOUS, "Whenever the scene changes", "continuous" },
  { MC_AUTO_FOCUS_ONCE, "At the start, and each time that this is set",
      "once" },
  { MC_AUTO_FOCUS_OFF, "Never", "off" }, { 0, NULL, NULL }
};

const GEnumValue gst_v4l2mc_mains[] = { { 0, "Any exposure time", "off" },
  { 50, "Multiples of 10 ms", "50hz" }, { 60, "Multiples of 8.33 ms", "60hz" },
  { 0, NULL, NULL } };

/* clang-format off */
#define NORM(standard, nick) { (gint) V4L2_STD_##standard, nick, nick }
const GEnumValue gst_v4l2mc_norms[] = {
  { 0, "Detect it", "none" },
  NORM (NTSC, "NTSC"), NORM (NTSC_M, "NTSC-M"), NORM (NTSC_M_JP, "NTSC-M-JP"),
  NORM (NTSC_M_KR, "NTSC-M-KR"), NORM (NTSC_443, "NTSC-443"),
  NORM (PAL, "PAL"), NORM (PAL_BG, "PAL-BG"), NORM (PAL_B, "PAL-B"), NORM (PAL_B1, "PAL-B1"),
  NORM (PAL_G, "PAL-G"), NORM (PAL_H, "PAL-H"), NORM (PAL_I, "PAL-I"), NORM (PAL_DK, "PAL-DK"),
  NORM (PAL_D, "PAL-D"), NORM (PAL_D1, "PAL-D1"), NORM (PAL_K, "PAL-K"), NORM (PAL_M, "PAL-M"),
  NORM (PAL_N, "PAL-N"), NORM (PAL_Nc, "PAL-Nc"), NORM (PAL_60, "PAL-60"),
  NORM (SECAM, "SECAM"), NORM (SECAM_B, "SECAM-B"), NORM (SECAM_G, "SECAM-G"),
  NORM (SECAM_H, "SECAM-H"), NORM (SECAM_DK, "SECAM-DK"), NORM (SECAM_D, "SECAM-D"),
  NORM (SECAM_K, "SECAM-K"), NORM (SECAM_K1, "SECAM-K1"), NORM (SECAM_L, "SECAM-L"),
  NORM (SECAM_LC, "SECAM-Lc"),
  { 0, NULL, NULL },
};
/* clang-format on */
