project('v4l2mc', 'c',
  version: '0.2.0',
  license: 'LGPL-2.1-or-later',
  meson_version: '>= 0.60',
  default_options: [
    'c_std=gnu11', 'cpp_std=c++17', 'warning_level=2', 'buildtype=debugoptimized',
    # Meson's usual prefix, spelt so that an explicit --prefix=/usr/local can be told from it.
    'prefix=/usr/local/.',
  ],
)
has_default_prefix = get_option('prefix') == '/usr/local/.'

cc = meson.get_compiler('c')

add_project_arguments(
  '-D_GNU_SOURCE',
  '-DGLIB_VERSION_MIN_REQUIRED=GLIB_VERSION_2_68',
  '-DGLIB_VERSION_MAX_ALLOWED=GLIB_VERSION_2_68',
  '-DPACKAGE="@0@"'.format(meson.project_name()),
  '-DVERSION="@0@"'.format(meson.project_version()),
  cc.get_supported_arguments('-Wno-missing-field-initializers'),
  language: 'c',
)

# For the product; tests get warning_level alone.
strict_args = cc.get_supported_arguments(
  '-Wconversion', '-Wformat=2', '-Wmissing-declarations', '-Wmissing-prototypes', '-Wpointer-arith',
  '-Wredundant-decls', '-Wshadow', '-Wstrict-prototypes', '-Wundef', '-Wvla', '-Wwrite-strings',
)

if not cc.has_header_symbol('linux/v4l2-subdev.h', 'V4L2_SUBDEV_MBUS_CODE_CSC_COLORSPACE')
  error('The kernel headers are too old. Use those of Linux 5.14 or later')
endif

gst_version = '>= 1.20'
glib_dep = dependency('glib-2.0', version: '>= 2.68', include_type: 'system')
gst_dep = dependency('gstreamer-1.0', version: gst_version, include_type: 'system')
gst_deps = [gst_dep]
foreach library : ['base', 'video', 'allocators']
  gst_deps += dependency('gstreamer-@0@-1.0'.format(library), version: gst_version, include_type: 'system')
endforeach
json_dep = dependency('json-glib-1.0', required: get_option('tuning'), include_type: 'system')
has_inspect = get_option('inspect').require(json_dep.found(),
  error_message: 'v4l2mc-inspect needs json-glib, and the option tuning').allowed()

libpisp_dep = dependency('libpisp', version: '>= 1.2.1', required: get_option('pisp'), include_type: 'system')
if libpisp_dep.found()
  if add_languages('cpp', native: false, required: get_option('pisp'))
    add_project_arguments('-DHAVE_LIBPISP', language: 'c')
  else
    libpisp_dep = dependency('', required: false)
  endif
endif

tiff_dep = dependency('libtiff-4', version: '>= 4.2', required: get_option('dng'), include_type: 'system')
if tiff_dep.found()
  add_project_arguments('-DHAVE_LIBTIFF', language: 'c')
endif

subdir('ext')
subdir('gst/v4l2mc')
if has_inspect
  subdir('gst/inspect')
endif
subdir('examples')
subdir('tests')
