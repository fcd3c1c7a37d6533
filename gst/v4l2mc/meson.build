plugin_library = static_library('v4l2mc-plugin',
  'gstv4l2mccaps.c', 'gstv4l2mccolor.c', 'gstv4l2mcdebug.c', 'gstv4l2mcdeviceprovider.c', 'gstv4l2mcisp.c',
  'gstv4l2mclayout.c', 'gstv4l2mcmisfit.c', 'gstv4l2mcmodetext.c', 'gstv4l2mcrequest.c', 'gstv4l2mcsrc.c',
  'gstv4l2mcunpack.c',
  'develop/darkroom.c', 'develop/ispcaps.c', 'develop/metering.c', 'develop/picture.c', 'develop/pool.c',
  'develop/tuning.c',
  'src/camera.c', 'src/capture.c', 'src/controls.c', 'src/frames.c', 'src/interfaces.c', 'src/messages.c',
  'src/negotiation.c', 'src/properties.c', 'src/ratecheck.c', 'src/recycler.c', 'src/settings.c', 'src/stream.c',
  'src/timeline.c', 'src/wakeup.c',
  c_args: strict_args,
  dependencies: [ext_dep, gst_deps],
  gnu_symbol_visibility: 'hidden',
  pic: true,
)

plugin_dep = declare_dependency(
  link_with: plugin_library,
  include_directories: include_directories('.'),
  dependencies: [ext_dep, gst_deps],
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
