// Thrust and CUB algorithms behind plain functions, so that only one file pays for their headers.
#pragma once

#include <cstdint>
#include <vector>

namespace vgpu::probes {

inline constexpr int kBlockReduceThreads = 96;

// Grows a Thrust vector to `size` by appending `fill`.
std::vector<std::int32_t> thrust_resize(const std::vector<std::int32_t>& values, int size, std::int32_t fill);
std::vector<std::int32_t> cub_select_odd(const std::vector<std::int32_t>& values);
std::int64_t cub_sum(const std::vector<std::int32_t>& values);
// One sum for each run of kBlockReduceThreads values.
std::vector<std::int32_t> cub_block_sums(const std::vector<std::int32_t>& values);

}  // namespace vgpu::probes
