// Makes an operation for a whole warp out of a function of one lane's values.
#pragma once

#include <bit>
#include <cstdint>
#include <type_traits>
#include <utility>

#include "tests/virtual_gpu/instructions/instruction_set.hpp"
#include "tests/virtual_gpu/machine/warp.hpp"

namespace vgpu {

// The types under their PTX names; bool is a predicate.
using u8 = std::uint8_t;
using u16 = std::uint16_t;
using u32 = std::uint32_t;
using u64 = std::uint64_t;
using s8 = std::int8_t;
using s16 = std::int16_t;
using s32 = std::int32_t;
using s64 = std::int64_t;
using f32 = float;
using f64 = double;

template <class T>
inline constexpr u32 kBits = 8 * sizeof(T);

template <class T>
inline constexpr ptx::Type kTypeOf = std::is_same_v<T, bool>       ? ptx::Type{'p', 4}
                                     : std::is_floating_point_v<T> ? ptx::Type{'f', sizeof(T)}
                                     : std::is_signed_v<T>         ? ptx::Type{'s', sizeof(T)}
                                                                   : ptx::Type{'u', sizeof(T)};

// How a slot holds a T.
template <class T>
using Stored = std::conditional_t<sizeof(T) == 8, u64, u32>;

template <class T>
Stored<T> to_stored(T value) {
  if constexpr (std::is_floating_point_v<T>) {
    return std::bit_cast<Stored<T>>(value);
  } else {
    return static_cast<Stored<T>>(value);
  }
}

template <class T>
struct Input {
  Input(const Warp& warp, Slot slot) : values(warp.values<Stored<T>>(slot)) {}

  T operator[](unsigned lane) const {
    if constexpr (std::is_floating_point_v<T>) {
      return std::bit_cast<T>(values[lane]);
    } else {
      return static_cast<T>(values[lane]);
    }
  }

  const Stored<T>* values;
};

template <>
struct Input<bool> {
  Input(const Warp& warp, Slot slot) : mask(warp.predicate(slot)) {}
  bool operator[](unsigned lane) const { return (mask & kLaneBit[lane]) != 0; }

  LaneMask mask;
};

template <class Word>
[[gnu::noinline]] void copy_lanes(Word* __restrict to, const Word* __restrict from, LaneMask lanes) {
  if ((lanes & (lanes - 1)) == 0) {
    to[first_lane(lanes)] = from[first_lane(lanes)];
    return;
  }
  for (unsigned lane = 0; lane < kWarpSize; ++lane) {
    const auto taken = static_cast<Word>(s64{-s32{(lanes & kLaneBit[lane]) != 0}});
    to[lane] = (from[lane] & taken) | (to[lane] & ~taken);
  }
}

// Computes all 32 lanes, which vectorises, and keeps those that are wanted. So `Function` must be
// harmless on any values.
template <class Function, class Result, class... Sources>
void compute(Warp& warp, Slot result, LaneMask lanes, Input<Sources>... inputs) {
  if constexpr (std::is_same_v<Result, bool>) {
    LaneMask truth = 0;
    for (unsigned lane = 0; lane < kWarpSize; ++lane) {
      truth |= kLaneBit[lane] & -static_cast<LaneMask>(Function{}(inputs[lane]...));
    }
    warp.set_predicate(result, truth, lanes);
  } else {
    PerLane<Stored<Result>> spare;
    Stored<Result>* destination = warp.values<Stored<Result>>(result);
    const bool is_whole = lanes == warp.present;
    Stored<Result>* output = is_whole ? destination : spare.data();
    // A result may share a slot with a source, but only lane for lane.
#ifndef __clang__
#pragma GCC ivdep
#endif
    for (unsigned lane = 0; lane < kWarpSize; ++lane) output[lane] = to_stored(Function{}(inputs[lane]...));
    if (!is_whole) copy_lanes(destination, spare.data(), lanes);
  }
}

template <class Function, class Signature = decltype(&Function::operator())>
struct Lanewise;

template <class Function, class Result, class... Sources>
struct Lanewise<Function, Result (Function::*)(Sources...) const> {
  template <std::size_t... kIndex>
  static void run(Warp& warp, const Instruction& instruction, LaneMask lanes) {
    compute<Function, Result, Sources...>(warp, instruction.slots[0], lanes,
                                          Input<Sources>(warp, instruction.slots[kIndex + 1])...);
  }

  template <std::size_t... kIndex>
  static constexpr Operation describe(std::index_sequence<kIndex...> /*sources*/) {
    return {run<kIndex...>, 1 + sizeof...(Sources), {kTypeOf<Result>, kTypeOf<Sources>...}};
  }

  static constexpr Operation kOperation = describe(std::index_sequence_for<Sources...>{});
};

// Defines operations from lambdas, whose signatures give the operands' types.
struct Definer {
  template <class Function>
  void operator()(std::string_view pattern, Function /*function*/) const {
    set.add_operation(pattern, type_name, Lanewise<Function>::kOperation);
  }

  InstructionSet& set;
  std::string_view type_name = {};  // for the # in patterns
};

}  // namespace vgpu
