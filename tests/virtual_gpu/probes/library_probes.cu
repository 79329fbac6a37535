#include "tests/virtual_gpu/probes/library_probes.hpp"

#include <thrust/device_vector.h>

#include <cub/block/block_reduce.cuh>
#include <cub/device/device_reduce.cuh>
#include <cub/device/device_select.cuh>

#include "tests/virtual_gpu/probes/device_array.hpp"

namespace vgpu::probes {
namespace {

struct IsOdd {
  __device__ bool operator()(std::int32_t value) const { return value % 2 != 0; }
};

__global__ void sum_blocks(const std::int32_t* values, std::int32_t* sums) {
  using Reduce = cub::BlockReduce<std::int32_t, kBlockReduceThreads>;
  __shared__ Reduce::TempStorage storage;
  const std::int32_t sum = Reduce(storage).Sum(values[blockIdx.x * blockDim.x + threadIdx.x]);
  if (threadIdx.x == 0) sums[blockIdx.x] = sum;
}

// CUB is called twice: first for the size of its scratch space.
template <class Algorithm>
void run_with_scratch(Algorithm algorithm) {
  std::size_t bytes = 0;
  check(algorithm(nullptr, bytes));
  const DeviceArray<char> scratch(bytes);
  check(algorithm(scratch.data(), bytes));
  check(cudaDeviceSynchronize());
}

}  // namespace

std::vector<std::int32_t> thrust_resize(const std::vector<std::int32_t>& values, int size,
                                        std::int32_t fill) {
  thrust::device_vector<std::int32_t> device(values);
  device.resize(size, fill);
  std::vector<std::int32_t> result(size);
  thrust::copy(device.begin(), device.end(), result.begin());
  return result;
}

std::vector<std::int32_t> cub_select_odd(const std::vector<std::int32_t>& values) {
  const DeviceArray<std::int32_t> input(values), output(values.size()), count(1);
  run_with_scratch([&](void* scratch, std::size_t& bytes) {
    return cub::DeviceSelect::If(scratch, bytes, input.data(), output.data(), count.data(),
                                 static_cast<std::int64_t>(values.size()), IsOdd{});
  });
  std::vector<std::int32_t> selected = output.read();
  selected.resize(count.read()[0]);
  return selected;
}

std::int64_t cub_sum(const std::vector<std::int32_t>& values) {
  const DeviceArray<std::int32_t> input(values);
  const DeviceArray<std::int64_t> sum(1);
  run_with_scratch([&](void* scratch, std::size_t& bytes) {
    return cub::DeviceReduce::Sum(scratch, bytes, input.data(), sum.data(), static_cast<int>(values.size()));
  });
  return sum.read()[0];
}

std::vector<std::int32_t> cub_block_sums(const std::vector<std::int32_t>& values) {
  const unsigned blocks = values.size() / kBlockReduceThreads;
  const DeviceArray<std::int32_t> input(values), sums(blocks);
  sum_blocks<<<blocks, kBlockReduceThreads>>>(input.data(), sums.data());
  return sums.read();
}

}  // namespace vgpu::probes
