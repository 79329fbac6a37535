#include <algorithm>
#include <cmath>

#include "tests/virtual_gpu/probes/device_array.hpp"
#include "tests/virtual_gpu/probes/kernel_probes.hpp"

#ifdef __CUDA_ARCH__
#define DEVICE_OR_HOST(device, host) (device)
#else
#define DEVICE_OR_HOST(device, host) (host)
#endif

namespace vgpu::probes {
namespace {

using u32 = std::uint32_t;
using u64 = std::uint64_t;

// Folds values into one, such that a change in any of them shows.
template <class... Values>
__host__ __device__ u64 digest(Values... values) {
  u64 hash = 0;
  ((hash = (hash ^ hash >> 29) * 0x9E3779B97F4A7C15 + static_cast<u64>(values)), ...);
  return hash;
}

template <class Unsigned, class Signed>
struct Integers {
  __host__ __device__ u64 operator()(u64 first, u64 second) const {
    const auto a = static_cast<Unsigned>(first), b = static_cast<Unsigned>(second);
    const auto x = static_cast<Signed>(a), y = static_cast<Signed>(b);
    const unsigned shift = second % (8 * sizeof a);
    const bool divides = b != 0 && y != -1;
    return digest(a + b, a - b, u64{1} * a * b, a << shift >> 3, a >> shift, x >> shift, a & ~b, a | b, a < b,
                  x <= y, a < b ? a : b, x < y ? y : x, divides ? a / b : 0, divides ? a % b : 0,
                  divides ? x / y : 0, divides ? x % y : 0, x / 7, a % 10);
  }
};

struct WideIntegers {
  __host__ __device__ u64 operator()(u64 a, u64 b) const {
    const __uint128_t wide = (static_cast<__uint128_t>(a) << 64 | b) - (static_cast<__uint128_t>(b) * b + a);
    const __int128_t product =
        static_cast<__int128_t>(static_cast<std::int64_t>(a)) * static_cast<std::int64_t>(b);
    const __uint128_t quotient = wide / (static_cast<__uint128_t>(b) << a % 64 | 1);
    return digest(wide, wide >> 64, product >> 64, quotient, quotient >> 64, wide << b % 128 >> 64);
  }
};

// The host's version of an intrinsic that works on `bits` bits at a time.
template <class Function>
u64 by_parts(int bits, u64 a, u64 b, Function function) {
  const u64 mask = (u64{1} << bits) - 1;
  u64 packed = 0;
  for (int shift = 0; shift < 32; shift += bits) {
    packed |= (function(static_cast<int>(a >> shift & mask), static_cast<int>(b >> shift & mask)) & mask)
              << shift;
  }
  return packed;
}

[[maybe_unused]] u64 intrinsics_on_host(u64 a, u64 b) {
  const auto x = static_cast<u32>(a), y = static_cast<u32>(b);
  u64 reversed = 0;
  for (int bit = 0; bit < 64; ++bit) reversed |= (a >> bit & 1) << (63 - bit);
  u32 dot = 5;
  for (int shift = 0; shift < 32; shift += 8) dot += (x >> shift & 255) * (y >> shift & 255);
  return digest(__builtin_popcount(x), __builtin_popcountll(a), x ? __builtin_clz(x) : 32,
                a ? __builtin_clzll(a) : 64, __builtin_ffsll(static_cast<long long>(a)), reversed,
                static_cast<u32>(reversed >> 32), dot, u64{x} * y >> 32, (u64{y} << 32 | x) << y % 32 >> 32,
                by_parts(8, x, y, [](int p, int q) { return std::min(p, q); }),
                by_parts(8, x, y, [](int p, int q) { return std::max(p, q); }),
                by_parts(16, x, y, [](int p, int q) { return std::min(p, q); }),
                by_parts(8, x, y, [](int p, int q) { return std::min(p + q, 255); }),
                by_parts(8, x, y, [](int p, int q) { return p >= q ? 255 : 0; }),
                by_parts(8, x, y, [](int p, int q) { return std::abs(p - q); }));
}

struct Intrinsics {
  __host__ __device__ u64 operator()(u64 a, u64 b) const {
    [[maybe_unused]] const auto x = static_cast<u32>(a), y = static_cast<u32>(b);
    return DEVICE_OR_HOST(
        digest(__popc(x), __popcll(a), __clz(x), __clzll(a), __ffsll(a), __brevll(a), __brev(x),
               __dp4a(x, y, 5U), __umulhi(x, y), __funnelshift_l(x, y, y), __vminu4(x, y), __vmaxu4(x, y),
               __vminu2(x, y), __vaddus4(x, y), __vcmpgeu4(x, y), __vabsdiffu4(x, y)),
        intrinsics_on_host(a, b));
  }
};

struct Reals {
  __host__ __device__ u64 operator()(u64 a, u64 b) const {
    const double x = static_cast<double>(a >> 20),
                 y = static_cast<double>(static_cast<std::int32_t>(b)) + 0.5;
    const float ratio = static_cast<float>(x) / static_cast<float>(y);
    const auto whole = [](double value) { return static_cast<std::int64_t>(value); };
    return digest(whole(x / y * 1e3), whole(std::sqrt(x) * 1e9), whole(std::floor(y)),
                  whole(std::fma(x, 0.3, y)), whole(ratio * 1e3F), ratio < 1,
                  whole(std::fmin(x, std::fabs(y))), whole(std::log(x + 2) * 1e6),
                  whole(std::exp(y / 1e9) * 1e6 + 0.5));
  }
};

struct Record {
  u32 items[12];
  std::uint8_t tail[3];
};

__constant__ std::int16_t constant_weights[4] = {1, -2, 300};
__device__ u32 global_weights[3] = {7, 0, 9};
__device__ u32* global_pointer = global_weights + 1;
[[maybe_unused]] constexpr std::int16_t kHostConstantWeights[4] = {1, -2, 300};
[[maybe_unused]] constexpr u32 kHostGlobalWeights[3] = {7, 0, 9};

__host__ __device__ __noinline__ Record shuffle_record(Record record, const Record* other, u64 key) {
  if (key % 5 == 0) return *other;
  record.items[key % 12] += other->items[key / 12 % 12] + other->tail[key % 3];
  return record;
}

// Passed by value, and then indexed, copied and handed to a function that is not inlined.
struct Structures {
  Record record{{3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8}, {2, 7, 1}};

  __host__ __device__ u64 operator()(u64 a, u64 b) const {
    const Record once = shuffle_record(record, &record, a);
    const Record twice = b % 2 ? shuffle_record(once, &once, b) : record;
    return digest(record.items[a % 12], once.items[a % 12], twice.items[b % 12], twice.tail[a % 3],
                  DEVICE_OR_HOST(constant_weights[a % 4], kHostConstantWeights[a % 4]),
                  DEVICE_OR_HOST(global_pointer[b % 2], kHostGlobalWeights[1 + b % 2]));
  }
};

struct Branches {
  __host__ __device__ u64 operator()(u64 a, u64 b) const {
    u32 recent[8] = {};
    for (u64 step = 0; step < b % 37; ++step) {
      switch (a % 11) {
        case 0: a += recent[b % 8]; continue;
        case 1: a = a * 3 + 1; break;
        case 2: return a ^ step;
        case 3: a >>= 1; break;
        case 4: recent[a % 8] += step; break;
        case 5:
          while (a % 4 != 0) a = a / 2;
          break;
        case 6: a = ~a; break;
        case 7: a -= b; break;
        default: a ^= a << 7;
      }
      recent[step % 8] ^= ++a;
    }
    return digest(a, recent[a % 8]);
  }
};

template <class Function>
__global__ void apply_to_pairs(Function function, const u64* values, u64* results) {
  results[blockIdx.x * blockDim.x + threadIdx.x] = function(values[blockIdx.x], values[threadIdx.x]);
}

std::vector<u64> awkward_values() {
  std::vector<u64> values{0, 1, 2, 3, 100, ~u64{0}, ~u64{1}};
  for (const int bits : {7, 8, 15, 16, 31, 32, 63})
    values.insert(values.end(), {u64{1} << bits, (u64{1} << bits) - 1});
  while (values.size() < 50) values.push_back(digest(values.size(), values.back(), 1));
  return values;
}

template <class Function>
Comparison compare(const char* name) {
  const std::vector<u64> values = awkward_values();
  const DeviceArray<u64> inputs(values), results(values.size() * values.size());
  apply_to_pairs<<<values.size(), values.size()>>>(Function{}, inputs.data(), results.data());
  Comparison comparison{name, results.read(), {}};
  for (const u64 a : values) {
    for (const u64 b : values) comparison.on_host.push_back(Function{}(a, b));
  }
  return comparison;
}

}  // namespace

std::vector<Comparison> compare_scalar_code() {
  return {compare<Integers<std::uint8_t, std::int8_t>>("8 bits"),
          compare<Integers<std::uint16_t, std::int16_t>>("16 bits"),
          compare<Integers<u32, std::int32_t>>("32 bits"),
          compare<Integers<u64, std::int64_t>>("64 bits"),
          compare<WideIntegers>("128 bits"),
          compare<Intrinsics>("intrinsics"),
          compare<Reals>("reals"),
          compare<Structures>("structures"),
          compare<Branches>("branches")};
}

}  // namespace vgpu::probes
