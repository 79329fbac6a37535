#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace exactq::cpu {

struct SimdTarget {
  int64_t id;
  std::string name;
};

/// The instruction sets that this build has and this processor runs, widest first.
std::vector<SimdTarget> simd_targets();

/// Makes later work use one of them; 0 restores the choice of the widest. Not for use while sampling.
void force_simd_target(int64_t id);

/// Forces the one that EXACTQ_SIMD names, if it is set. Throws InputError if there is no such one.
void use_asked_simd_target();

/// The name and vector width of the one in use.
std::string simd_name();
size_t simd_bytes();

}  // namespace exactq::cpu
