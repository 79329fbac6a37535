// Floating-point arithmetic and conversion, rounding to nearest. An approximate instruction gives
// the host's result, which is within the error that PTX allows.
#include <cmath>
#include <limits>

#include "tests/virtual_gpu/instructions/lanewise.hpp"

namespace vgpu {
namespace {

template <class T>
void add_operations(const Definer& define) {
  define("add{,.rn}.#", [](T a, T b) { return a + b; });
  define("sub{,.rn}.#", [](T a, T b) { return a - b; });
  define("mul{,.rn}.#", [](T a, T b) { return a * b; });
  define("{fma,mad}.rn.#", [](T a, T b, T c) { return std::fma(a, b, c); });
  define("div.{rn,full,approx}.#", [](T a, T b) { return a / b; });
  define("rcp.{rn,approx,approx.ftz}.#", [](T a) { return 1 / a; });
  define("sqrt.{rn,approx,approx.ftz}.#", [](T a) { return std::sqrt(a); });
  define("rsqrt.approx{,.ftz}.#", [](T a) { return 1 / std::sqrt(a); });
  define("ex2.approx{,.ftz}.#", [](T a) { return std::exp2(a); });
  define("lg2.approx{,.ftz}.#", [](T a) { return std::log2(a); });
  define("neg.#", [](T a) { return -a; });
  define("abs.#", [](T a) { return std::fabs(a); });
  define("min.#", [](T a, T b) { return std::fmin(a, b); });
  define("max.#", [](T a, T b) { return std::fmax(a, b); });
  define("copysign.#", [](T sign, T magnitude) { return std::copysign(magnitude, sign); });
  define("cvt.rni.#.#", [](T a) { return std::nearbyint(a); });
  define("cvt.rzi.#.#", [](T a) { return std::trunc(a); });
  define("cvt.rmi.#.#", [](T a) { return std::floor(a); });
  define("cvt.rpi.#.#", [](T a) { return std::ceil(a); });
  define("cvt.sat.#.#", [](T a) { return std::fmin(std::fmax(a, T{0}), T{1}); });
}

// NaN gives 0 only between the narrower types; otherwise it gives the top bit alone.
template <class Integer, class Real>
[[gnu::noinline]] Integer saturate(Real whole) {
  using Limits = std::numeric_limits<Integer>;
  if (std::isnan(whole))
    return sizeof(Real) == 8 || sizeof(Integer) == 8 ? Integer{1} << (kBits<Integer> - 1) : 0;
  if (whole <= static_cast<Real>(Limits::min())) return Limits::min();
  return whole >= static_cast<Real>(Limits::max()) ? Limits::max() : static_cast<Integer>(whole);
}

template <class Integer, class Real>
void add_conversions(InstructionSet& set, const std::string& integer, const std::string& real) {
  const std::string to_real = real + "." + integer;
  Definer{set, to_real}("cvt.rn.#", [](Integer a) { return static_cast<Real>(a); });
  const std::string to_integer = integer + "." + real;
  const Definer define{set, to_integer};
  define("cvt.rni.#", [](Real a) { return saturate<Integer>(std::nearbyint(a)); });
  define("cvt.rzi.#", [](Real a) { return saturate<Integer>(std::trunc(a)); });
  define("cvt.rmi.#", [](Real a) { return saturate<Integer>(std::floor(a)); });
  define("cvt.rpi.#", [](Real a) { return saturate<Integer>(std::ceil(a)); });
}

template <class Real>
void add_type(InstructionSet& set, const std::string& real) {
  add_operations<Real>({set, real});
  add_conversions<u16, Real>(set, "u16", real);
  add_conversions<u32, Real>(set, "u32", real);
  add_conversions<u64, Real>(set, "u64", real);
  add_conversions<s16, Real>(set, "s16", real);
  add_conversions<s32, Real>(set, "s32", real);
  add_conversions<s64, Real>(set, "s64", real);
}

}  // namespace

void add_floating_point(InstructionSet& set) {
  add_type<f32>(set, "f32");
  add_type<f64>(set, "f64");
  const Definer define{set};
  define("cvt.f64.f32", [](f32 a) -> f64 { return a; });
  define("cvt.rn.f32.f64", [](f64 a) { return static_cast<f32>(a); });
}

}  // namespace vgpu
