ext_include = include_directories('.')
ext_deps = [glib_dep, cc.find_library('m', required: false)]

# Apart from the rest, so that tests can link a simulation in its place.
system_source = files('kernel/system.c')

# Compilers for 32-bit ARM may default to ARMv6, as Raspberry Pi OS's does. These kernels are chosen at run time.
neon_args = []
if host_machine.cpu_family() == 'arm' and cc.get_define('__ARM_FP') != '' and cc.get_define('__ARM_NEON') == ''
  neon_args = ['-march=armv7-a', '-mfpu=neon']
endif
neon_library = static_library('v4l2mc-neon', 'isp/cpu/rows/neon.c', 'isp/cpu/unpack/neon.c',
  c_args: strict_args + neon_args,
  dependencies: ext_deps,
  gnu_symbol_visibility: 'hidden',
  pic: true,
)

pisp_sources = []
if libpisp_dep.found()
  pisp_sources = files(
    'isp/pisp/backend.c', 'isp/pisp/config.c', 'isp/pisp/device.c', 'isp/pisp/port.c', 'isp/pisp/tiles.cpp',
  )
  ext_deps += libpisp_dep
endif

tuning_sources = files('algorithms/tuning/absent.c')
if json_dep.found()
  tuning_sources = files('algorithms/tuning/file.c', 'algorithms/tuning/json.c', 'algorithms/tuning/raspberrypi.c')
  ext_deps += json_dep
endif

ext_library = static_library('v4l2mc-ext',
  'base/error.c', 'base/log.c', 'base/names.c', 'base/text.c', 'base/types.c',
  'edid/make.c', 'edid/read.c',
  'kernel/control.c', 'kernel/dmabuf.c', 'kernel/event.c', 'kernel/graph.c', 'kernel/input.c', 'kernel/lock.c',
  'kernel/media.c', 'kernel/node.c', 'kernel/queue.c', 'kernel/subdev.c', 'kernel/trace.c', 'kernel/video.c',
  'kernel/watch.c',
  'format/color.c', 'format/formats.c', 'format/options.c', 'format/request.c', 'format/transform.c',
  'graph/board.c', 'graph/camera.c', 'graph/controls.c', 'graph/lookup.c', 'graph/notation.c', 'graph/route.c',
  'graph/step.c',
  'algorithms/agc.c', 'algorithms/algorithms.c', 'algorithms/awb.c', 'algorithms/blacklevel.c',
  'algorithms/gainmodel.c', 'algorithms/response.c', 'algorithms/af.c', 'algorithms/grid.c',
  'algorithms/lensmodel.c', 'algorithms/noise.c', 'algorithms/pattern.c', 'algorithms/shading.c',
  'algorithms/shadingfit.c', 'algorithms/statistics.c',
  'algorithms/tuning/flatfield.c', 'algorithms/tuning/location.c', 'algorithms/tuning/tuning.c',
  'sensor/controlqueue.c', 'sensor/core.c', 'sensor/crop.c', 'sensor/exposure.c', 'sensor/framelog.c',
  'sensor/checks.c', 'sensor/ownisp.c',
  'sensor/focus.c', 'sensor/frames.c', 'sensor/lens.c', 'sensor/view.c', 'sensor/timing.c',
  'isp/backend.c', 'isp/color.c', 'isp/fixedpoint.c', 'isp/hardware.c', 'isp/inline.c', 'isp/inverse.c',
  'isp/budget.c', 'isp/paramsqueue.c',
  'isp/cpu/backend.c', 'isp/cpu/band.c', 'isp/cpu/coefficients.c', 'isp/cpu/formats.c', 'isp/cpu/frame.c',
  'isp/cpu/packing.c', 'isp/cpu/samples.c', 'isp/cpu/scaling.c', 'isp/cpu/threads.c',
  'isp/cpu/filter.c', 'isp/cpu/output.c', 'isp/cpu/runs.c', 'isp/cpu/shading.c', 'isp/cpu/zones.c',
  'isp/cpu/rows/avx2.c', 'isp/cpu/rows/plain.c',
  'isp/cpu/unpack/avx2.c', 'isp/cpu/unpack/plain.c', 'isp/cpu/unpack/ssse3.c',
  'isp/rkisp1/params.c',
  'probe/capture.c', 'probe/channel.c', 'probe/conversion.c', 'probe/hop.c', 'probe/outputs.c', 'probe/owner.c',
  'probe/pipeline.c', 'probe/probe.c', 'probe/rates.c', 'probe/routing.c', 'probe/source.c', 'probe/trycache.c',
  'probe/trystate.c', 'probe/usage.c',
  'plan/branch.c', 'plan/candidates.c', 'plan/companions.c', 'plan/expand.c', 'plan/fallbacks.c', 'plan/geometry.c',
  'plan/ispstage.c', 'plan/plan.c', 'plan/propagation.c', 'plan/score.c', 'plan/search.c', 'plan/sequence.c',
  'plan/follow.c', 'plan/sharing.c',
  'enumerate/defaultmode.c', 'enumerate/equivalence.c', 'enumerate/modes.c', 'enumerate/offers.c',
  'enumerate/sizes.c', 'enumerate/survey.c',
  'diagnose/diagnose.c', 'diagnose/state.c',
  'write/blanking.c', 'write/checkpoint.c', 'write/controlwrite.c', 'write/rate.c', 'write/snapshot.c',
  'write/step.c',
  'setup/activesearch.c', 'setup/apply.c', 'setup/flips.c', 'setup/longexposure.c', 'setup/moderates.c',
  'setup/prepare.c', 'setup/probecache.c', 'setup/refusals.c', 'setup/setup.c', 'setup/streamview.c',
  'setup/usercontrols.c',
  sources: [pisp_sources, tuning_sources],
  c_args: strict_args,
  link_whole: neon_library,
  dependencies: ext_deps,
  gnu_symbol_visibility: 'hidden',
  pic: true,
)

ext_dep = declare_dependency(
  link_with: ext_library,
  include_directories: ext_include,
  dependencies: ext_deps,
)
