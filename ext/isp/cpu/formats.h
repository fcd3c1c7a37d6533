/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Rows of the format table as the CPU back end reads and writes them. */
#pragma once

#include "format/formats.h"
#include "frame.h"

McRawFormat mc_format_to_raw (const McFormat *format, McSize size);
/* It has no planes if the format cannot be written. */
McImageFormat mc_format_to_image (
    const McFormat *format, McSize size, McColor color);
