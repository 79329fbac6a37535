#include "host/sampling/cuda/tables.hpp"

#include <algorithm>
#include <array>

#include "host/methods/choice.hpp"
#include "host/sampling/copies.hpp"

namespace exactq {
namespace {

int attribute(cudaDeviceAttr name, int gpu) {
  int value = 0;
  check(cudaDeviceGetAttribute(&value, name, gpu), "reading its limits");
  return value;
}

GpuSampler place_gpu_sampler(const CudaTables& tables, Arena& arena) {
  static constexpr std::array placers = {
#define EXACTQ_METHOD(name) methods::name::place_on_gpu,
#include <exactq/methods.inc>
#undef EXACTQ_METHOD
  };
  return placers.at(size_t(tables.task.method) - 1)(tables, arena);
}

}  // namespace

CudaTables::CudaTables(Task given, int gpu_number, GpuUse use) : task(std::move(given)), gpu(gpu_number) {
  check(cudaSetDevice(gpu), "starting");
  processors = attribute(cudaDevAttrMultiProcessorCount, gpu);
  filling_lanes = use.lanes == GpuUse::Lanes::crowded ? 1 : 512 * processors;
  // Up to twice the warps that keep a multiprocessor issuing, and where a thread would take 10 ms.
  spreading = {use.lanes == GpuUse::Lanes::crowded ? 0 : uint64_t{32} * processors, 1 << 14};
  if (use.lanes == GpuUse::Lanes::spread) spreading = {UINT32_MAX / 32, 0};
  has_watchdog = attribute(cudaDevAttrKernelExecTimeout, gpu) != 0;
  shared_limit = use.avoids_shared_memory
                     ? 0
                     : attribute(cudaDevAttrMaxSharedMemoryPerBlockOptin, gpu) - cuda::static_shared_bytes;
  const auto usable_memory = [&] {
    size_t free = 0;
    size_t total = 0;
    check(cudaMemGetInfo(&free, &total), "reading its free memory");
    return std::min<size_t>(free / 4 * 3, task.max_memory);
  };
  require_room(*task.chain, task.method, warp_shape, usable_memory());

  chain = task.chain->table.place(*arena);
  sampler = place_gpu_sampler(*this, *arena);
  sketches = place_sketches(task, *arena);
  measurement = task.measurement.place(*task.chain, *arena);
  rules = arena->place(task.measurement.rules);
  // A copy from pageable memory may return before it has landed, and the engines' CUDA streams do not wait.
  check(cudaDeviceSynchronize(), "copying tables");
  budget = usable_memory();
}

CudaTables::~CudaTables() { static_cast<void>(cudaSetDevice(gpu)); }

uint64_t CudaTables::resident_blocks(uint32_t threads, size_t dynamic_shared_bytes) const {
  const size_t shared = round_up<size_t>(dynamic_shared_bytes + cuda::static_shared_bytes +
                                             attribute(cudaDevAttrReservedSharedMemoryPerBlock, gpu),
                                         256);
  const auto each =
      std::min<uint64_t>({uint64_t(attribute(cudaDevAttrMaxBlocksPerMultiprocessor, gpu)),
                          attribute(cudaDevAttrMaxThreadsPerMultiProcessor, gpu) / threads,
                          attribute(cudaDevAttrMaxSharedMemoryPerMultiprocessor, gpu) / shared});
  return processors * std::max<uint64_t>(each, 1);
}

}  // namespace exactq
