// What nvcc emits for correct programs, Thrust and CUB among them, against the host's answers.
#include <cuda_runtime_api.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>

#include "tests/virtual_gpu/probes/kernel_probes.hpp"
#include "tests/virtual_gpu/probes/library_probes.hpp"

namespace vgpu::probes {
namespace {

TEST(Kernels, UseTheNewestPtxThatTheDeviceRuns) {
  int major = 0;
  ASSERT_EQ(cudaDeviceGetAttribute(&major, cudaDevAttrComputeCapabilityMajor, 0), cudaSuccess);
  EXPECT_EQ(chosen_architecture(), major < 8 ? 75 : 80);
}

TEST(Kernels, ScalarCodeMatchesTheHost) {
  for (const Comparison& probe : compare_scalar_code())
    EXPECT_EQ(probe.on_device, probe.on_host) << probe.name;
}

TEST(Kernels, CooperativeCodeMatchesTheHost) {
  for (const Comparison& probe : compare_cooperative_code())
    EXPECT_EQ(probe.on_device, probe.on_host) << probe.name;
}

std::vector<std::int32_t> scattered_values(int count) {
  std::vector<std::int32_t> values(count);
  for (int index = 0; index < count; ++index)
    values[index] = static_cast<int>(index * 2654435761U >> 12) - 500'000;
  return values;
}

// From part of a warp to many tiles, the last of them partly filled.
constexpr int kSizes[] = {1, 33, 1000, 50'001};

TEST(Libraries, ThrustResizesAVector) {
  for (const int size : kSizes) {
    std::vector<std::int32_t> values = scattered_values(size);
    const std::vector<std::int32_t> resized = thrust_resize(values, 2 * size + 5, -7);
    values.resize(2 * size + 5, -7);
    EXPECT_EQ(resized, values) << size;
  }
}

TEST(Libraries, CubSelects) {
  for (const int size : kSizes) {
    std::vector<std::int32_t> values = scattered_values(size);
    const std::vector<std::int32_t> selected = cub_select_odd(values);
    std::erase_if(values, [](std::int32_t value) { return value % 2 == 0; });
    EXPECT_EQ(selected, values) << size;
  }
}

TEST(Libraries, CubSumsAcrossTheDevice) {
  for (const int size : kSizes) {
    const std::vector<std::int32_t> values = scattered_values(size);
    EXPECT_EQ(cub_sum(values), std::accumulate(values.begin(), values.end(), std::int64_t{0})) << size;
  }
}

TEST(Libraries, CubSumsWithinBlocks) {
  const std::vector<std::int32_t> values = scattered_values(5 * kBlockReduceThreads);
  std::vector<std::int32_t> sums(5);
  for (std::size_t index = 0; index < values.size(); ++index)
    sums[index / kBlockReduceThreads] += values[index];
  EXPECT_EQ(cub_block_sums(values), sums);
}

}  // namespace
}  // namespace vgpu::probes
