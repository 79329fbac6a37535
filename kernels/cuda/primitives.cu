// All that uses CUB or Thrust, whose headers are slow to compile.
#include <thrust/device_malloc_allocator.h>
#include <thrust/device_vector.h>

#include <cub/block/block_reduce.cuh>
#include <cub/device/device_select.cuh>

#include "kernels/cuda/buffer.hpp"
#include "kernels/cuda/launch.hpp"

namespace exactq::cuda {
namespace {

/// Thrust's own allocator loses the error code, and throws from destructors after a device has failed.
struct QuietAllocator : thrust::device_malloc_allocator<uint4> {
  pointer allocate(size_type count) {
    void* memory = nullptr;
    const cudaError_t status = cudaMalloc(&memory, count * sizeof(uint4));
    if (status != cudaSuccess) throw thrust::system_error(status, thrust::cuda_category());
    return pointer(static_cast<uint4*>(memory));
  }
  // NOLINTNEXTLINE(bugprone-derived-method-shadowing-base-method): this is how Thrust is extended.
  void deallocate(pointer memory, size_type /*count*/) noexcept { static_cast<void>(cudaFree(memory.get())); }
};

struct IsOpen {
  const uint64_t* remaining;

  __device__ bool operator()(uint32_t replica) const { return remaining[replica] == still_open; }
};

constexpr int tally_threads = 128;

__global__ void __launch_bounds__(tally_threads)
    sum_tallies(const TallyRule* rules, const uint64_t* sums, uint32_t stride, uint32_t count,
                Tally* tallies) {
  using Reduce = cub::BlockReduce<Tally, tally_threads>;
  __shared__ typename Reduce::TempStorage storage;
  const TallyRule rule = rules[blockIdx.x];
  Tally tally = Tally::none();
  for (uint32_t replica = threadIdx.x; replica < count; replica += tally_threads)
    tally = tally + Tally::of(sums[size_t{blockIdx.x} * stride + replica],
                              sums[size_t{rule.partner} * stride + replica], rule);
  tally = Reduce(storage).Reduce(tally, [](const Tally& a, const Tally& b) { return a + b; });
  if (threadIdx.x == 0) tallies[blockIdx.x] = tally;
}

}  // namespace

struct Buffer::Storage {
  thrust::device_vector<uint4, QuietAllocator> words;
};

Buffer::Buffer() = default;
Buffer::Buffer(Buffer&& other) noexcept = default;
Buffer& Buffer::operator=(Buffer&& other) noexcept = default;
Buffer::~Buffer() = default;

cudaError_t Buffer::reserve(size_t bytes) {
  const size_t count = divide_up(bytes, sizeof(uint4));
  if (storage_ && storage_->words.capacity() >= count) return cudaSuccess;
  // Kernels still queued may be using the old memory.
  if (storage_)
    if (const cudaError_t status = cudaDeviceSynchronize(); status != cudaSuccess) return status;
  storage_ = std::make_unique<Storage>();
  try {
    storage_->words.reserve(count);  // Unlike resize, this launches no kernel to fill it.
  } catch (const thrust::system_error& error) {
    storage_.reset();
    return cudaError_t(error.code().value());
  }
  return cudaSuccess;
}

void* Buffer::data() const { return thrust::raw_pointer_cast(storage_->words.data()); }

cudaError_t select_open(void* scratch, size_t& scratch_bytes, const Replicas& replicas, uint32_t* selected,
                        uint32_t* selected_count, cudaStream_t cuda_stream) {
  return cub::DeviceSelect::If(scratch, scratch_bytes, replicas.open, selected, selected_count,
                               replicas.open_count, IsOpen{replicas.remaining}, cuda_stream);
}

cudaError_t launch_tallies(const TallyRule* rules, uint32_t observables, const uint64_t* sums,
                           uint32_t stride, uint32_t count, Tally* tallies, cudaStream_t cuda_stream) {
  sum_tallies<<<observables, tally_threads, 0, cuda_stream>>>(rules, sums, stride, count, tallies);
  return cudaGetLastError();
}

}  // namespace exactq::cuda
