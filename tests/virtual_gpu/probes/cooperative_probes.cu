#include <algorithm>
#include <numeric>

#include "tests/virtual_gpu/probes/device_array.hpp"
#include "tests/virtual_gpu/probes/kernel_probes.hpp"

namespace vgpu::probes {
namespace {

using u64 = std::uint64_t;
using Values = std::vector<u64>;

constexpr unsigned kWarp = 32;
constexpr unsigned kThreads = 128;
constexpr unsigned kAll = ~0U;

__global__ void scan_warps(u64* values) {
  u64 sum = values[threadIdx.x];
  for (unsigned distance = 1; distance < kWarp; distance *= 2) {
    const u64 below = __shfl_up_sync(kAll, sum, distance);
    if (threadIdx.x % kWarp >= distance) sum += below;
  }
  values[threadIdx.x] = sum;
}

__global__ void maximise_warps(u64* values) {
  auto most = static_cast<unsigned>(values[threadIdx.x]);
#if __CUDA_ARCH__ >= 800
  most = __reduce_max_sync(kAll, most);
#else
  for (int distance = kWarp / 2; distance > 0; distance /= 2)
    most = max(most, __shfl_xor_sync(kAll, most, distance));
#endif
  values[threadIdx.x] = most;
}

// Odd lanes find those of their warp with the same last digit; even lanes find the odd ones.
__global__ void find_peers(u64* values) {
  const u64 value = values[threadIdx.x];
  const unsigned odd = __ballot_sync(kAll, value % 2 == 1);
  values[threadIdx.x] = value % 2 == 1 ? __match_any_sync(odd, value % 10) : odd;
}

__global__ void sort_block(u64* values) {
  extern __shared__ u64 sorted[];
  const unsigned self = threadIdx.x;
  sorted[self] = values[self];
  __syncthreads();
  for (unsigned round = 0, quiet_rounds = 0; quiet_rounds < 2; ++round) {
    const bool swaps = self % 2 == round % 2 && self + 1 < kThreads && sorted[self] > sorted[self + 1];
    if (swaps) {
      const u64 larger = sorted[self];
      sorted[self] = sorted[self + 1];
      sorted[self + 1] = larger;
    }
    quiet_rounds = __syncthreads_or(swaps) ? 0 : quiet_rounds + 1;
  }
  values[self] = sorted[self];
}

__global__ void count_last_digits(u64* values) {
  __shared__ unsigned counts[10];
  const u64 value = values[threadIdx.x];
  if (threadIdx.x < 10) counts[threadIdx.x] = 0;
  const int odd = __syncthreads_count(value % 2 == 1);
  atomicAdd(&counts[value % 10], 1);
  const int all_small = __syncthreads_and(value < 1000);
  values[threadIdx.x] = counts[value % 10] + 1000 * odd + 1'000'000 * all_small;
}

// `expect(values, thread, start of its warp)` gives one thread's answer.
template <class Expect>
Comparison compare(const char* name, void (*kernel)(u64*), Expect expect) {
  Values values(kThreads);
  for (unsigned thread = 0; thread < kThreads; ++thread) values[thread] = thread * 2654435761U % 997;
  const DeviceArray<u64> device(values);
  kernel<<<1, kThreads, device.bytes()>>>(device.data());
  Comparison comparison{name, device.read(), {}};
  for (unsigned thread = 0; thread < kThreads; ++thread) {
    comparison.on_host.push_back(expect(values, thread, values.data() + thread / kWarp * kWarp));
  }
  return comparison;
}

u64 expect_scan(const Values& values, unsigned thread, const u64* warp) {
  return std::accumulate(warp, &values[thread] + 1, u64{0});
}

u64 expect_maximum(const Values& /*values*/, unsigned /*thread*/, const u64* warp) {
  return *std::max_element(warp, warp + kWarp);
}

u64 expect_peers(const Values& values, unsigned thread, const u64* warp) {
  u64 peers = 0;
  for (unsigned lane = 0; lane < kWarp; ++lane) {
    const bool is_peer =
        values[thread] % 2 == 1 ? warp[lane] % 10 == values[thread] % 10 : warp[lane] % 2 == 1;
    peers |= u64{is_peer} << lane;
  }
  return peers;
}

u64 expect_sorted(const Values& values, unsigned thread, const u64* /*warp*/) {
  Values sorted = values;
  std::sort(sorted.begin(), sorted.end());
  return sorted[thread];
}

u64 expect_digit_counts(const Values& values, unsigned thread, const u64* /*warp*/) {
  u64 answer = 1'000'000;
  for (const u64 value : values) answer += (value % 10 == values[thread] % 10 ? 1 : 0) + 1000 * (value % 2);
  return answer;
}

}  // namespace

std::vector<Comparison> compare_cooperative_code() {
  return {compare("scan", scan_warps, expect_scan), compare("maximum", maximise_warps, expect_maximum),
          compare("peers", find_peers, expect_peers), compare("sort", sort_block, expect_sorted),
          compare("digits", count_last_digits, expect_digit_counts)};
}

int chosen_architecture() {
  cudaFuncAttributes attributes{};
  check(cudaFuncGetAttributes(&attributes, scan_warps));
  return attributes.ptxVersion;
}

}  // namespace vgpu::probes
