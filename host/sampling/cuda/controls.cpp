#include "host/sampling/cuda/controls.hpp"

#include <algorithm>

namespace exactq {
namespace {

size_t snapshots_a_launch(size_t width, uint32_t lanes) {
  constexpr size_t words = 2048;
  return lanes > 1 ? size_t{4} * lanes : std::clamp<size_t>(words / width, 1, 64);
}

/// A basic window is cut only at its own observations.
size_t most_snapshots(const CudaTables& tables, size_t width, uint32_t lanes) {
  const Measurement& measurement = tables.task.measurement;
  return 1 + std::max<size_t>(
                 snapshots_a_launch(width, lanes),
                 tables.task.chain->general ? 0 : measurement.spacing / measurement.controls.spacing);
}

}  // namespace

size_t GpuControls::replica_bytes(const CudaTables& tables, size_t width, uint32_t lanes) {
  const ControlView& view = tables.measurement.controls;
  if (view.spacing == 0) return 0;
  return (most_snapshots(tables, width, lanes) + lanes) * width * sizeof(Length) +
         (size_t{view.rows.size()} * (lanes > 1 ? lanes + 1 : 1) + view.rows.targets) * sizeof(double);
}

void GpuControls::begin(uint32_t width) {
  if (view_.spacing == 0) return;
  const size_t count = batch_.count();
  const uint32_t lanes = batch_.replicas.lanes();
  round_ = {view_,
            {view_.spacing, width, batch_.count()},
            0,
            buffers_.sums.cleared<double>(count * view_.rows.size(), batch_.cuda_stream()),
            buffers_.recorded.cleared<uint64_t>(count * view_.rows.targets, batch_.cuda_stream()),
            lanes,
            buffers_.spares.reserve<Length>(count * lanes * width),
            lanes == 1
                ? nullptr
                : buffers_.apart.cleared<double>(count * lanes * view_.rows.size(), batch_.cuda_stream())};
}

uint64_t GpuControls::longest_slice() const {
  return view_.spacing == 0 ? end_of_time
                            : snapshots_a_launch(round_.snapshots.width, round_.lanes) * view_.spacing;
}

cuda::Snapshots GpuControls::snapshots_in(cuda::Slice times) {
  if (view_.spacing == 0) return {};
  cuda::Snapshots& snapshots = round_.snapshots;
  snapshots.first = divide_up<uint64_t>(times.first, view_.spacing);
  round_.last = divide_up<uint64_t>(times.last, view_.spacing);
  const size_t room =
      std::max<size_t>(round_.last - snapshots.first, snapshots_a_launch(snapshots.width, round_.lanes));
  snapshots.states = buffers_.snapshots.reserve<Length>(room * snapshots.width * snapshots.count);
  return snapshots;
}

void GpuControls::observe(const ChainView& chain) {
  if (view_.spacing != 0)
    check(cuda::launch_controls(chain, round_, batch_.cuda_stream()), "observing controls");
}

void GpuControls::observe(const cuda::CopiesView& copies) {
  if (view_.spacing != 0)
    check(cuda::launch_controls(copies, batch_.replicas, round_, batch_.cuda_stream()), "observing controls");
}

void GpuControls::record(uint64_t* sums) {
  if (view_.spacing != 0)
    check(cuda::launch_controlled(round_, sums, batch_.cuda_stream()), "applying controls");
}

}  // namespace exactq
