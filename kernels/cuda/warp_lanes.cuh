// A warp as the lanes that kernels/common/bit_columns.inl describes.
#pragma once

#include "kernels/cuda/block_round.cuh"

#define EXACTQ_LANES __device__ __forceinline__

namespace exactq::cuda {

/// `combine` over the warp, in every lane. From sm_80 one instruction does this for some operations.
template <class T, class Combine>
EXACTQ_LANES T warp_fold(T value, Combine combine) {
  for (int distance = 16; distance > 0; distance /= 2)
    value = combine(value, __shfl_xor_sync(all_lanes, value, distance));
  return value;
}

EXACTQ_LANES uint32_t warp_sum(uint32_t value) {
#if __CUDA_ARCH__ >= 800
  return __reduce_add_sync(all_lanes, value);
#else
  return warp_fold(value, [](uint32_t a, uint32_t b) { return a + b; });
#endif
}

template <class T>
struct WarpLanes {
  using Cell = T;
  using Vector = T;
  static constexpr int32_t width = 32;

  static EXACTQ_LANES T load(const T* cells) { return cells[threadIdx.x]; }
  static EXACTQ_LANES void store(T value, T* cells) { cells[threadIdx.x] = value; }
  static EXACTQ_LANES T splat(T value) { return value; }
  static EXACTQ_LANES T iota(T first) { return first + T(threadIdx.x); }
  static EXACTQ_LANES T keep(bool mask, T value) { return mask ? value : 0; }
  static EXACTQ_LANES T select(bool mask, T a, T b) { return mask ? a : b; }
  static EXACTQ_LANES T min(T a, T b) { return lesser(a, b); }
  static EXACTQ_LANES T max(T a, T b) { return greater(a, b); }
  static EXACTQ_LANES uint32_t bits(bool mask) { return __ballot_sync(all_lanes, mask); }

  static EXACTQ_LANES T any(T value) {
#if __CUDA_ARCH__ >= 800
    return __reduce_or_sync(all_lanes, value);
#else
    return warp_fold(value, [](T a, T b) { return a | b; });
#endif
  }

  static EXACTQ_LANES T least(T value) {
#if __CUDA_ARCH__ >= 800
    return __reduce_min_sync(all_lanes, value);
#else
    return warp_fold(value, [](T a, T b) { return lesser(a, b); });
#endif
  }

  static EXACTQ_LANES uint64_t any_of_each(uint64_t word) {
    return uint64_t{any(T(word >> 32))} << 32 | any(T(word));
  }

  template <class Value>
  static EXACTQ_LANES void put(Value* place, Value value) {
    if (threadIdx.x == 0) *place = value;
  }
  template <class Function>
  static EXACTQ_LANES void each(int32_t first, int32_t last, Function function) {
#pragma unroll 1
    for (int32_t item = first + threadIdx.x; item < last; item += width) function(item);
  }
  static EXACTQ_LANES void sync() { __syncwarp(); }
};

}  // namespace exactq::cuda
