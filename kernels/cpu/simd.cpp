#include "kernels/cpu/simd.hpp"

#include <cstdlib>

#include <exactq/error.hpp>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace exactq::cpu::HWY_NAMESPACE {

int64_t current_target() { return HWY_TARGET; }
size_t current_bytes() { return hwy::HWY_NAMESPACE::Lanes(hwy::HWY_NAMESPACE::ScalableTag<uint8_t>()); }

}  // namespace exactq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace exactq::cpu {

HWY_EXPORT(current_target);
HWY_EXPORT(current_bytes);

namespace {
std::string target_name(int64_t id) { return id == HWY_AVX3 ? "AVX-512" : hwy::TargetName(id); }
}  // namespace

std::vector<SimdTarget> simd_targets() {
  std::vector<SimdTarget> targets;
  for (const int64_t id : hwy::SupportedAndGeneratedTargets()) targets.push_back({id, target_name(id)});
  return targets;
}

void force_simd_target(int64_t id) { hwy::SetSupportedTargetsForTest(id); }

void use_asked_simd_target() {
  const char* asked = std::getenv("EXACTQ_SIMD");  // NOLINT(concurrency-mt-unsafe): no thread yet.
  if (asked == nullptr || *asked == 0) return;
  std::string names;
  for (const SimdTarget& target : simd_targets()) {
    if (target.name == asked) return force_simd_target(target.id);
    names += (names.empty() ? "" : ", ") + target.name;
  }
  throw InputError("EXACTQ_SIMD names no instruction set that runs here; unset it, or use one of: " + names);
}

std::string simd_name() { return target_name(HWY_DYNAMIC_DISPATCH(current_target)()); }

size_t simd_bytes() { return HWY_DYNAMIC_DISPATCH(current_bytes)(); }

}  // namespace exactq::cpu
#endif
