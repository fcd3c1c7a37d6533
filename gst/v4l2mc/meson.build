dng_sources = []
if tiff_dep.found()
  dng_sources = files('processing/dng.c', 'gstv4l2mcdngenc.c')
endif

plugin_library = static_library('v4l2mc-plugin',
  'common/debug.c', 'common/messages.c', 'common/property.c', 'common/template.c',
  'caps/caps.c', 'caps/color.c', 'caps/ispcaps.c', 'caps/mismatch.c', 'caps/modetext.c', 'caps/request.c',
  'buffers/allocation.c', 'buffers/developed.c', 'buffers/framemeta.c', 'buffers/frames.c', 'buffers/layout.c',
  'buffers/metas.c', 'buffers/pool.c', 'buffers/recycler.c',
  'timing/latency.c', 'timing/ratecheck.c', 'timing/timeline.c',
  'processing/colorbalance.c',
  'processing/ispsettings.c', 'processing/meter.c', 'processing/processor.c', 'processing/thumbnail.c',
  'source/camera.c', 'source/capture.c', 'source/controls.c', 'source/delivery.c', 'source/direction.c',
  'source/interfaces.c', 'source/negotiation.c', 'source/processing.c', 'source/properties.c', 'source/selection.c',
    'source/rawsharing.c', 'source/settings.c', 'source/stream.c', 'source/wakeup.c',
  'gstv4l2mcdeviceprovider.c', 'gstv4l2mcisp.c', 'gstv4l2mcsrc.c', 'gstv4l2mcunpack.c',
  sources: dng_sources,
  c_args: strict_args,
  dependencies: [ext_dep, gst_deps, tiff_dep],
  gnu_symbol_visibility: 'hidden',
  pic: true,
)

plugin_dep = declare_dependency(
  link_with: plugin_library,
  include_directories: include_directories('.'),
  dependencies: [ext_dep, gst_deps, tiff_dep],
)
plugin_entry = files('plugin.c')

# GStreamer does not search /usr/local, which is meson's default prefix.
plugin_dir = get_option('plugindir')
if plugin_dir == ''
  plugin_dir = get_option('libdir') / 'gstreamer-1.0'
  if get_option('prefix') == '/usr/local'
    plugin_dir = gst_dep.get_variable('pluginsdir', default_value: plugin_dir)
  endif
endif

plugin = shared_library('gstv4l2mc', plugin_entry, system_source,
  c_args: strict_args,
  dependencies: plugin_dep,
  gnu_symbol_visibility: 'hidden',
  install: true,
  install_dir: plugin_dir,
)
meson.add_devenv({'GST_PLUGIN_PATH': meson.current_build_dir()}, method: 'prepend')
