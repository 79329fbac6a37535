#pragma once

#include "kernels/common/portable.hpp"

namespace exactq {

/// A sum of 128-bit products, with the halves summed apart so that it cannot overflow.
struct WideSum {
  uint128 low;
  uint128 high;

  static EXACTQ_PORTABLE WideSum product(uint64_t a, uint64_t b) {
    const uint128 whole = uint128{a} * b;
    return {uint64_t(whole), whole >> 64};
  }

  static EXACTQ_PORTABLE WideSum signed_product(int64_t a, int64_t b) {
    const __int128 whole = __int128{a} * b;
    return {uint64_t(whole), uint128(whole >> 64)};
  }

  [[nodiscard]] long double value() const {
    return static_cast<long double>(__int128(high)) * 0x1p64L + static_cast<long double>(low);
  }
};

/// What a tally must know of its observable.
struct TallyRule {
  uint64_t ceiling;  ///< The greatest value that a replica can have.
  uint32_t partner;  ///< The other observable of its ratio, or itself.
  /// Whether values come from signed samples. They are then in two's complement, and may pass either end.
  bool is_signed = false;
};

/// Exact totals of one observable over replicas. Job files hold these as they are.
struct Tally {
  uint128 sum;
  WideSum squares;
  WideSum cross;  ///< Products with the partner.
  uint64_t above_zero;
  uint64_t below_ceiling;
  uint64_t least;
  uint64_t greatest;

  static EXACTQ_PORTABLE Tally none() { return {0, {0, 0}, {0, 0}, 0, 0, ~uint64_t{0}, 0}; }

  static EXACTQ_PORTABLE Tally of(uint64_t value, uint64_t partner, uint64_t ceiling) {
    return {value,
            WideSum::product(value, value),
            WideSum::product(value, partner),
            value > 0,
            value < ceiling,
            value,
            value};
  }

  /// With signs, the counts are of values other than 0 and the ceiling, and the extremes count from this.
  static constexpr uint64_t signed_zero = uint64_t{1} << 63;

  static EXACTQ_PORTABLE Tally of(uint64_t value, uint64_t partner, const TallyRule& rule) {
    if (!rule.is_signed) return of(value, partner, rule.ceiling);
    const auto own = int64_t(value);
    return {uint128(__int128{own}),
            WideSum::signed_product(own, own),
            WideSum::signed_product(own, int64_t(partner)),
            value != 0,
            value != rule.ceiling,
            value + signed_zero,
            value + signed_zero};
  }

  [[nodiscard]] long double total() const { return static_cast<long double>(__int128(sum)); }

  EXACTQ_PORTABLE Tally operator+(const Tally& other) const {
    return {sum + other.sum,
            {squares.low + other.squares.low, squares.high + other.squares.high},
            {cross.low + other.cross.low, cross.high + other.cross.high},
            above_zero + other.above_zero,
            below_ceiling + other.below_ceiling,
            lesser(least, other.least),
            greater(greatest, other.greatest)};
  }
};

}  // namespace exactq
