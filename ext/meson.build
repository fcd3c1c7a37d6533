ext_include = include_directories('.')
ext_deps = [glib_dep, cc.find_library('m', required: false)]

# Apart from the rest, so that tests can link a simulation in its place.
system_source = files('kernel/system.c')

isp_library = static_library('v4l2mc-isp',
  'isp/automatic.c', 'isp/balance.c', 'isp/band.c', 'isp/black.c', 'isp/developer.c', 'isp/exposure.c',
  'isp/frame.c', 'isp/gainlaw.c', 'isp/samples.c', 'isp/scaling.c', 'isp/statistics.c', 'isp/tuning.c',
  'isp/rows/avx2.c', 'isp/rows/neon.c', 'isp/rows/plain.c',
  'isp/unpack/avx2.c', 'isp/unpack/neon.c', 'isp/unpack/plain.c', 'isp/unpack/ssse3.c',
  c_args: strict_args,
  dependencies: ext_deps,
  gnu_symbol_visibility: 'hidden',
  pic: true,
)

ext_library = static_library('v4l2mc-ext',
  'base/error.c', 'base/log.c', 'base/names.c', 'base/text.c', 'base/types.c',
  'edid/make.c', 'edid/read.c',
  'kernel/control.c', 'kernel/dmabuf.c', 'kernel/graph.c', 'kernel/input.c', 'kernel/lock.c', 'kernel/media.c',
  'kernel/node.c', 'kernel/queue.c', 'kernel/subdev.c', 'kernel/trace.c', 'kernel/video.c', 'kernel/watch.c',
  'graph/board.c', 'graph/camera.c', 'graph/color.c', 'graph/controls.c', 'graph/formats.c', 'graph/ispformats.c',
  'graph/lookup.c', 'graph/notation.c', 'graph/offers.c', 'graph/options.c', 'graph/request.c', 'graph/route.c',
  'graph/step.c',
  'probe/capture.c', 'probe/channel.c', 'probe/conversion.c', 'probe/hop.c', 'probe/origin.c', 'probe/outputs.c',
  'probe/pipeline.c', 'probe/probe.c', 'probe/rates.c', 'probe/routing.c', 'probe/sensorcrop.c', 'probe/timing.c',
  'probe/trystate.c', 'probe/usage.c',
  'propagate/geometry.c', 'propagate/likeness.c', 'propagate/modes.c', 'propagate/propagation.c', 'propagate/sizes.c',
  'propagate/trials.c',
  'plan/branch.c', 'plan/candidates.c', 'plan/companions.c', 'plan/develop.c', 'plan/expand.c', 'plan/menu.c',
  'plan/owner.c', 'plan/plan.c', 'plan/score.c', 'plan/search.c', 'plan/sequence.c', 'plan/sharing.c',
  'plan/survey.c',
  'diagnose/diagnose.c', 'diagnose/state.c',
  'setup/apply.c', 'setup/checkpoint.c', 'setup/controlwrite.c', 'setup/exposure.c', 'setup/finish.c',
  'setup/longexposure.c', 'setup/measure.c', 'setup/prepare.c', 'setup/probecache.c', 'setup/rate.c',
  'setup/rejections.c', 'setup/setup.c', 'setup/snapshot.c', 'setup/write.c',
  c_args: strict_args,
  dependencies: ext_deps,
  gnu_symbol_visibility: 'hidden',
  pic: true,
)

ext_dep = declare_dependency(
  link_with: [ext_library, isp_library],
  include_directories: ext_include,
  dependencies: ext_deps,
)
