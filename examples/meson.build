app_dep = dependency('gstreamer-app-1.0', version: gst_version, required: get_option('examples'), include_type: 'system')
if get_option('examples').disabled() or not app_dep.found()
  subdir_done()
endif

foreach name : ['live-changes', 'read-dmabufs']
  executable(name, name + '.c', c_args: strict_args, dependencies: [gst_deps, app_dep])
endforeach
