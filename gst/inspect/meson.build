# Apart from the commands, so that it can be fuzzed without GStreamer.
dump_sources = files('dump/decode.c', 'dump/dump.c', 'dump/links.c', 'dump/pad.c')

inspect_library = static_library('v4l2mc-inspect',
  dump_sources, 'check.c', 'dot.c', 'list.c', 'output.c', 'plan.c', 'script.c', 'selftest.c',
  'calibrate/calibrate.c', 'calibrate/frames.c', 'calibrate/live.c',
  'receiver.c', 'subject.c', 'test.c', 'topology.c', 'verbose.c',
  c_args: strict_args,
  dependencies: [plugin_dep, json_dep],
)
inspect_dep = declare_dependency(
  link_with: inspect_library,
  include_directories: include_directories('.'),
  dependencies: [plugin_dep, json_dep],
)

inspect = executable('v4l2mc-inspect', 'main.c', system_source,
  c_args: strict_args,
  dependencies: inspect_dep,
  install: true,
)
install_man('v4l2mc-inspect.1')
