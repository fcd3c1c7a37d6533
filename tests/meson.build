test_deps = [
  dependency('gstreamer-check-1.0', version: gst_version, required: get_option('tests'), include_type: 'system'),
  dependency('gstreamer-app-1.0', version: gst_version, required: get_option('tests'), include_type: 'system'),
]
foreach test_dep : test_deps
  if not test_dep.found()
    subdir_done()
  endif
endforeach

test_args = ['-Wno-unused-parameter', '-Wno-unused-variable', '-DSAMPLES="@0@"'.format(meson.current_source_dir() / 'tuning')]
test_include = include_directories('support')

test_env = environment({
  'CK_TAP_LOG_FILE_NAME': '-',
  'G_SLICE': 'always-malloc',
  'GST_PLUGIN_LOADING_WHITELIST': 'coreelements,coretracers,app@/',
  'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
  # No tuning of the developer's own is found there.
  'XDG_CONFIG_HOME': meson.current_build_dir(),
})

rig_dep = declare_dependency(
  link_with: static_library('rig', 'support/rig/pool.c', 'support/rig/process.c', 'support/rig/rig.c',
    c_args: test_args,
    dependencies: [gst_deps, test_deps],
  ),
  include_directories: test_include,
  dependencies: [gst_deps, test_deps],
)

sim_dep = declare_dependency(
  link_whole: static_library('sim',
    'support/sim/board.c', 'support/sim/controls.c', 'support/sim/crossbars.c', 'support/sim/light.c',
    'support/sim/media.c', 'support/sim/queue.c', 'support/sim/quirks.c', 'support/sim/tryfaults.c', 'support/sim/raspberrypi.c', 'support/sim/samples.c',
    'support/sim/sensor.c', 'support/sim/subdev.c', 'support/sim/system.c', 'support/sim/video.c',
    'support/scene.c',
    c_args: test_args,
    include_directories: test_include,
    dependencies: plugin_dep,
  ),
  include_directories: test_include,
  dependencies: plugin_dep,
)

suite_sources = files('support/suite.c')
if get_option('b_sanitize') == 'thread'
  suite_sources += files('support/annotations.c')
endif

suites = {
  'algorithms': ['closedloop', 'exposure'],
  'isp': ['balance', 'isp', 'memory', 'slow', 'software', 'stages', 'unpack'],
  'planner': ['activestate', 'baddrivers', 'deserialisers', 'discovery', 'generated', 'listing', 'planning', 'ranking',
              'rates', 'scoring', 'sensorcrop', 'vendors'],
  'source': ['buffers', 'changes', 'controls', 'dialog', 'direction', 'downstream', 'endurance', 'faults', 'lifetimes', 'logging',
             'provider', 'sharing', 'threads'],
}
if tiff_dep.found()
  suites += {'isp': suites['isp'] + ['dng']}
endif
foreach subject, names : suites
  foreach name : names
    suite = executable(name, subject / name + '.c', suite_sources,
      c_args: test_args,
      dependencies: [sim_dep, rig_dep],
      export_dynamic: true,
    )
    test(name, suite, env: test_env, timeout: 1800)
  endforeach
endforeach

test('unpackrows', executable('unpackrows', 'isp/unpackrows.c', dependencies: ext_dep))

scene_dep = declare_dependency(sources: 'support/scene.c', include_directories: test_include, dependencies: ext_dep)
test('develop', executable('develop', 'isp/develop.c', dependencies: scene_dep), timeout: 1800)
test('packing', executable('packing', 'isp/packing.c', system_source, dependencies: scene_dep))
test('fixedpoint', executable('fixedpoint', 'isp/fixedpoint.c', dependencies: ext_dep))
test('loops', executable('loops', 'algorithms/loops.c', dependencies: scene_dep), timeout: 1800)

test('focus', executable('focus', 'algorithms/focus.c', dependencies: scene_dep), timeout: 1800)

test('lenses', executable('lenses', 'algorithms/lenses.c', dependencies: scene_dep), timeout: 1800)

test('captures', executable('captures', 'isp/captures.c', dependencies: [sim_dep, test_deps]),
  args: meson.project_source_root() / '../shared/isp/raw',
  env: test_env,
  timeout: 1800,
)
executable('shoot-scene', 'isp/shoot.c', dependencies: scene_dep)

# For the lab's guest, where it loads the plugin as it is shipped.
executable('on-board', 'boards/board.c', 'boards/inputs.c', 'boards/sensors.c', 'boards/sweep.c', 'boards/vimc.c',
  'boards/chart.c', 'boards/isps.c', 'boards/lenses.c', 'boards/spy.c', 'boards/settling.c',
  c_args: test_args,
  export_dynamic: true,
  dependencies: [rig_dep, cc.find_library('m')],
)

# The record is that of a shared plugin with every element.
if tiff_dep.found() and get_option('default_library') == 'shared'
  test('interface', executable('interface', 'project/interface.c', dependencies: gst_dep),
    args: [plugin, files('project/interface.txt')],
    env: {'GST_REGISTRY_DISABLE': 'yes'},
  )
endif
# tests/project/install.sh links it with the installed static plugin. This keeps it linted.
static_library('static-user', 'project/static.c', dependencies: [gst_deps, test_deps])

python_env = {'PYTHONPATH': meson.current_source_dir() / 'support'}

test('edid', find_program('edid/edid_test.py'),
  args: executable('print-edid', 'edid/print-edid.c', dependencies: ext_dep),
  env: python_env,
)

test('layers', find_program('project/layers_test.py'))
test('manual', find_program('project/manual_test.py'), env: python_env)
test('runner', find_program('project/runner_test.py'), env: python_env)

if has_inspect
  test('report', executable('report', 'inspect/report.c', suite_sources,
    c_args: test_args,
    dependencies: [sim_dep, rig_dep, inspect_dep],
    export_dynamic: true,
  ), env: test_env, timeout: 1800)
  test('calibrate', executable('calibrate', 'tuning/calibrate.c', suite_sources,
    c_args: test_args,
    dependencies: [sim_dep, rig_dep, inspect_dep],
    export_dynamic: true,
  ), env: test_env, timeout: 1800)
  test('tuning', executable('tuning-files', 'tuning/files.c', c_args: test_args, dependencies: ext_dep),
    args: meson.project_source_root() / '../shared/isp/tunings',
    env: {'LSAN_OPTIONS': 'fast_unwind_on_malloc=0:malloc_context_size=20:suppressions=' + meson.current_source_dir() / 'tuning/leaks.supp'},
    timeout: 1800,
  )
  test('inspect', find_program('inspect/inspect_test.py'), args: inspect, env: python_env, timeout: 1800)
  # tests/inspect/fuzz.sh links it with libFuzzer. This keeps it compiling, and linted.
  static_library('fuzz-dump', 'inspect/fuzz.c', dependencies: inspect_dep)
endif

executable('bench-element', 'bench/element.c', dependencies: sim_dep)
executable('bench-measure', 'bench/measure.c')
executable('bench-probe', 'bench/probe.c', dependencies: gst_dep)
executable('bench-unpack', 'bench/unpack.c', dependencies: plugin_dep)
executable('bench-isp', 'bench/isp.c', c_args: test_args, dependencies: [gst_deps, test_deps])
executable('bench-picture', 'bench/picture.c', c_args: test_args, dependencies: [scene_dep, gst_deps, test_deps])
executable('bench-kernels', 'bench/kernels.c', system_source, dependencies: ext_dep)
