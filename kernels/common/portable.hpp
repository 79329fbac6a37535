#pragma once

#include <cstddef>
#include <cstdint>

#ifdef __CUDACC__
#define EXACTQ_PORTABLE __host__ __device__ __forceinline__
#define EXACTQ_SELDOM EXACTQ_PORTABLE
#else
#define EXACTQ_PORTABLE inline
/// For code that should stay out of a CPU's hot loop.
#define EXACTQ_SELDOM __attribute__((noinline))
#endif

namespace exactq {

using std::int32_t;
using std::int64_t;
using std::size_t;
using std::uint16_t;
using std::uint32_t;
using std::uint64_t;
using std::uint8_t;
using uint128 = unsigned __int128;

// Device code cannot call std::min and std::max.
template <class T>
EXACTQ_PORTABLE T lesser(T a, T b) {
  return b < a ? b : a;
}

template <class T>
EXACTQ_PORTABLE T greater(T a, T b) {
  return a < b ? b : a;
}

template <class T>
EXACTQ_PORTABLE constexpr T divide_up(T value, T divisor) {
  return (value + divisor - 1) / divisor;
}

template <class T>
EXACTQ_PORTABLE constexpr T round_up(T value, T multiple) {
  return divide_up(value, multiple) * multiple;
}

/// `word` is not 0.
EXACTQ_PORTABLE uint32_t leading_zeros(uint32_t word) {
#ifdef __CUDA_ARCH__
  return __clz(int(word));
#else
  return __builtin_clz(word);
#endif
}

/// One replica's entries in an array that interleaves several replicas.
template <class T>
struct Strided {
  T* first;
  size_t stride;

  EXACTQ_PORTABLE T& operator[](size_t index) const { return first[index * stride]; }
};

}  // namespace exactq
