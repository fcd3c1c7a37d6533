ext_include = include_directories('.')
ext_deps = [glib_dep, cc.find_library('m', required: false)]

# Apart from the rest, so that tests can link a simulation in its place.
system_source = files('kernel/system.c')

ext_library = static_library('v4l2mc-ext',
  'kernel/control.c', 'kernel/error.c', 'kernel/graph.c', 'kernel/input.c', 'kernel/lock.c',
  'kernel/media.c', 'kernel/node.c', 'kernel/queue.c', 'kernel/subdev.c', 'kernel/types.c',
  'kernel/video.c', 'kernel/watch.c',
  'planner/apply.c', 'planner/board.c', 'planner/branch.c', 'planner/camera.c', 'planner/capture.c',
  'planner/chain.c', 'planner/controls.c', 'planner/converter.c', 'planner/diagnose.c', 'planner/fit.c',
  'planner/formats.c', 'planner/modes.c', 'planner/notation.c', 'planner/options.c',
  'planner/party.c', 'planner/path.c', 'planner/plan.c', 'planner/prepare.c', 'planner/probe.c',
  'planner/rate.c', 'planner/reach.c', 'planner/route.c', 'planner/routing.c', 'planner/search.c',
  'planner/setup.c', 'planner/snapshot.c', 'planner/source.c', 'planner/state.c', 'planner/step.c',
  'planner/usage.c', 'planner/walk.c',
  c_args: strict_args,
  dependencies: ext_deps,
  gnu_symbol_visibility: 'hidden',
  pic: true,
)

ext_dep = declare_dependency(link_with: ext_library, include_directories: ext_include, dependencies: ext_deps)
