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
  'source/interfaces.c', 'source/negotiation.c', 'source/processing.c', 'source/rawsharing.c',
  'source/properties/enums.c', 'source/properties/table.c',
  'source/selection.c', 'source/settings.c', 'source/stream.c', 'source/wakeup.c',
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

# GStreamer's own build hands its defaults down, which say "Unknown".
package = configuration_data()
foreach macro, choices : {
  'GST_PACKAGE_NAME': [get_option('package-name'), meson.project_name()],
  'GST_PACKAGE_ORIGIN': [get_option('package-origin'), 'Built from the v4l2mc sources'],
}
  is_given = choices[0] != '' and not choices[0].startswith('Unknown')
  package.set_quoted(macro, choices[is_given ? 0 : 1].replace('\\', '\\\\'))
endforeach
configure_file(output: 'package.h', configuration: package)

# GStreamer does not search /usr/local.
plugin_dir = get_option('plugindir')
if plugin_dir == ''
  plugin_dir = get_option('libdir') / 'gstreamer-1.0'
  if has_default_prefix
    plugin_dir = gst_dep.get_variable('pluginsdir', default_value: plugin_dir)
  endif
endif

plugin = library('gstv4l2mc', plugin_entry, system_source,
  c_args: strict_args,
  dependencies: plugin_dep,
  gnu_symbol_visibility: 'hidden',
  install: true,
  install_dir: plugin_dir,
)

if get_option('default_library') != 'shared'
  import('pkgconfig').generate(plugin,
    description: 'GStreamer plugin for cameras behind a V4L2 media-controller graph',
    install_dir: plugin_dir / 'pkgconfig',
  )
endif

# The names by which gstreamer-full finds a subproject's plugins, in 1.20 and since 1.22.
plugins = [plugin]
gst_plugins = [declare_dependency(link_with: plugin, variables: {'full_path': plugin.full_path()})]
meson.override_dependency('gstv4l2mc', gst_plugins[0])

devenv = environment()
devenv.prepend('GST_PLUGIN_PATH', meson.current_build_dir())
meson.add_devenv(devenv)
