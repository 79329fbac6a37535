#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

namespace exactq {

/// A number of at least 0, with the digits of a double and any magnitude. Normalizing constants need that,
/// and logarithms would be slower, lose digits, and differ between libraries.
class Scaled {
 public:
  Scaled() = default;
  Scaled(double value) : Scaled(value, 0) {}  // NOLINT(google-explicit-constructor): formulas mix the two.

  [[nodiscard]] bool is_zero() const { return digits_ == 0; }

  /// 0 or infinite past the range of a double.
  [[nodiscard]] double value() const {
    return scale_ == 0 ? digits_ : std::ldexp(digits_, 256 * std::clamp(scale_, -8, 8));
  }

  friend Scaled operator*(Scaled a, Scaled b) { return {a.digits_ * b.digits_, a.scale_ + b.scale_}; }
  friend Scaled operator/(Scaled a, Scaled b) { return {a.digits_ / b.digits_, a.scale_ - b.scale_}; }

  friend Scaled operator+(Scaled a, Scaled b) {
    if (a.scale_ == b.scale_) return {a.digits_ + b.digits_, a.scale_};
    if (a.scale_ < b.scale_) std::swap(a, b);
    return a.scale_ - b.scale_ > 1 ? a : Scaled(a.digits_ + b.digits_ / unit, a.scale_);
  }

  friend bool operator<(Scaled a, Scaled b) {
    return a.scale_ != b.scale_ ? a.scale_ < b.scale_ : a.digits_ < b.digits_;
  }

  Scaled& operator+=(Scaled other) { return *this = *this + other; }
  Scaled& operator*=(Scaled other) { return *this = *this * other; }

 private:
  static constexpr double unit = 0x1p256;
  static constexpr double greatest_digits = 0x1p128;
  static constexpr std::int32_t scale_of_zero = -(1 << 29);

  Scaled(double digits, std::int32_t scale) : digits_(digits), scale_(digits == 0 ? scale_of_zero : scale) {
    for (; digits_ >= greatest_digits && std::isfinite(digits_); ++scale_) digits_ /= unit;
    for (; digits_ < 1 / greatest_digits && digits_ > 0; --scale_) digits_ *= unit;
  }

  double digits_ = 0;
  std::int32_t scale_ = scale_of_zero;  ///< The power of `unit`.
};

}  // namespace exactq
