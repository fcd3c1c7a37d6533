test_deps = [
  dependency('gstreamer-check-1.0', version: gst_version, required: get_option('tests'), include_type: 'system'),
  dependency('gstreamer-app-1.0', version: gst_version, required: get_option('tests'), include_type: 'system'),
]
foreach test_dep : test_deps
  if not test_dep.found()
    subdir_done()
  endif
endforeach

test_args = ['-Wno-unused-parameter', '-Wno-unused-variable']
test_include = include_directories('.')

test_env = environment({
  'CK_TAP_LOG_FILE_NAME': '-',
  'G_SLICE': 'always-malloc',
  'GST_PLUGIN_LOADING_WHITELIST': 'coreelements,coretracers,app@/',
  'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
})

rig_dep = declare_dependency(
  link_with: static_library('rig', 'rig/pool.c', 'rig/process.c', 'rig/rig.c',
    c_args: test_args,
    dependencies: [gst_deps, test_deps],
  ),
  include_directories: test_include,
  dependencies: [gst_deps, test_deps],
)

sim_dep = declare_dependency(
  link_whole: static_library('sim',
    'sim/board.c', 'sim/controls.c', 'sim/crossbars.c', 'sim/media.c', 'sim/queue.c', 'sim/quirks.c',
    'sim/raspberrypi.c', 'sim/samples.c', 'sim/sensor.c', 'sim/subdev.c', 'sim/system.c', 'sim/video.c',
    c_args: test_args,
    dependencies: plugin_dep,
  ),
  include_directories: test_include,
  dependencies: plugin_dep,
)

suite_sources = files('check/suite.c')
if get_option('b_sanitize') == 'thread'
  suite_sources += files('check/annotations.c')
endif

foreach name : ['buffers', 'changes', 'controls', 'deserialisers', 'discovery', 'endurance', 'evidence', 'exposure',
                'faults', 'isp', 'liars', 'listing', 'logging', 'peers', 'planning', 'property', 'provider', 'rates', 'sensorcrop', 'sharing',
                'software', 'threads', 'unpack', 'vendors']
  suite = executable(name, 'check' / name + '.c', suite_sources,
    c_args: test_args,
    dependencies: [sim_dep, rig_dep],
    export_dynamic: true,
  )
  test(name, suite, env: test_env, timeout: 1800)
endforeach

test('kernels', executable('kernels', 'kernels.c', dependencies: ext_dep))

scene_source = files('isp/scene.c')
foreach name : ['develop', 'loops']
  test(name, executable(name, 'isp' / name + '.c', scene_source, dependencies: ext_dep), timeout: 1800)
endforeach

test('captures', executable('captures', 'isp/captures.c', dependencies: [sim_dep, test_deps]),
  args: meson.project_source_root() / '../shared/isp/raw',
  env: test_env,
  timeout: 1800,
)
executable('shoot-scene', 'isp/shoot.c', scene_source, dependencies: ext_dep)

# For the lab's guest, where it loads the plugin as it is shipped.
executable('on-board', 'boards/board.c', 'boards/inputs.c', 'boards/sensors.c', 'boards/sweep.c', 'boards/vimc.c',
  c_args: test_args,
  dependencies: [rig_dep, cc.find_library('m')],
)

test('interface', executable('interface', 'interface.c', dependencies: gst_dep),
  args: [plugin, files('interface.txt')],
  env: {'GST_REGISTRY_DISABLE': 'yes'},
)

test('edid', find_program('edid_test.py'), args: executable('print-edid', 'print-edid.c', dependencies: ext_dep))

test('layers', find_program('layers_test.py'))

if json_dep.found()
  test('report', executable('report', 'check/report.c', suite_sources,
    c_args: test_args,
    dependencies: [sim_dep, rig_dep, inspect_dep],
    export_dynamic: true,
  ), env: test_env, timeout: 1800)
  test('inspect', find_program('inspect_test.py'), args: inspect, timeout: 1800)
  # tests/fuzz/run.sh links it with libFuzzer. This keeps it compiling, and linted.
  static_library('fuzz-dump', 'fuzz/dump.c', dependencies: inspect_dep)
endif

executable('bench-element', 'bench/element.c', dependencies: sim_dep)
executable('bench-measure', 'bench/measure.c')
executable('bench-probe', 'bench/probe.c', dependencies: gst_dep)
executable('bench-unpack', 'bench/unpack.c', dependencies: plugin_dep)
executable('bench-isp', 'bench/isp.c', dependencies: [gst_deps, test_deps])
