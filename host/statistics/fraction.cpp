#include "host/statistics/fraction.hpp"

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>
#include <numeric>

namespace exactq {
namespace {

constexpr int64_t largest_literal = 1'000'000'000'000'000'000;

bool is_one(const Term& term) { return term.is_constant() && term.low == 1; }

Expression times(Expression value, const Term& factor) {
  return is_one(factor) ? std::move(value) : calculated(Op::multiply, std::move(value), Expression{factor});
}

/// What to multiply each of two divisors by, so that they are equal.
std::pair<Term, Term> common_factors(const Term& left, const Term& right) {
  if (left.is_constant() && right.is_constant()) {
    const int64_t shared = std::gcd(left.low, right.low);
    return {right.low / shared, left.low / shared};
  }
  return left.code == right.code ? std::pair<Term, Term>(1, 1) : std::pair(right, left);
}

Fraction reduced(Fraction fraction) {
  if (!fraction.top.value.is_constant() || !fraction.bottom.is_constant()) return fraction;
  const int64_t shared = std::gcd(fraction.top.value.low, fraction.bottom.low);
  if (shared == 1) return fraction;
  return {{fraction.top.value.low / shared}, fraction.bottom.low / shared};
}

Fraction inverse(const Fraction& fraction) {
  const int64_t sign = fraction.top.value.possible.high < 0 ? -1 : 1;
  return {{fraction.bottom * sign}, fraction.top.value * sign};
}

/// The first convergent of its continued fraction that is within rounding of `value`.
Fraction simplest_near(long double value) {
  std::pair<long double, long double> earlier = {1, 0};
  std::pair<long double, long double> latest = {std::floor(value), 1};
  for (long double rest = value; std::abs(latest.first / latest.second - value) > 4e-16L * value;) {
    rest = 1 / (rest - std::floor(rest));
    earlier = std::exchange(latest, {std::floor(rest) * latest.first + earlier.first,
                                     std::floor(rest) * latest.second + earlier.second});
    if (latest.second > largest_literal) throw TermOverflow("this number is too small for its digits");
  }
  return {{int64_t(latest.first)}, int64_t(latest.second)};
}

}  // namespace

Fraction fraction_of(const std::string& decimal) {
  const char* end = decimal.data() + decimal.size();
  int64_t whole = 0;
  if (const auto [stop, error] = std::from_chars(decimal.data(), end, whole);
      error == std::errc() && stop == end && whole <= largest_literal)
    return {{whole}};
  double value = 0;
  if (std::from_chars(decimal.data(), end, value).ec != std::errc() || (value != 0 && value < 1e-18))
    throw TermOverflow("this number is not between 1e-18 and 1e18");
  if (value > 1e18 || std::ranges::all_of(decimal, [](char c) { return c >= '0' && c <= '9'; }))
    throw TermOverflow("this number is over 1e18");
  for (int64_t power = 1; value * double(power) < 1e12; power *= 10) {
    const double top = std::round(value * double(power));
    if (top / double(power) == value) return reduced({{int64_t(top)}, power});
    if (power == largest_literal) break;
  }
  return simplest_near(value);
}

Fraction calculated(Op op, Fraction left, const Fraction& right) {
  if (op == Op::divide) return calculated(Op::multiply, std::move(left), inverse(right));
  if (op == Op::multiply)
    return reduced({calculated(op, std::move(left.top), right.top), std::move(left.bottom) * right.bottom});
  const auto [of_left, of_right] = common_factors(left.bottom, right.bottom);
  return reduced({calculated(op, times(std::move(left.top), of_left), times(right.top, of_right)),
                  std::move(left.bottom) * of_left});
}

Expression compared(std::string_view relation, const Fraction& left, const Fraction& right) {
  const auto [of_left, of_right] = common_factors(left.bottom, right.bottom);
  return compared(relation, times(left.top, of_left), times(right.top, of_right));
}

Expression in_units(Fraction fraction) {
  auto& [top, bottom] = fraction;
  if (bottom.is_constant()) {
    top.parts = double(bottom.low);
    return std::move(top);
  }
  // The dividend must fit a term, and a window's sum of quotients its tally.
  const auto bits_of = [](int64_t size) { return int(std::bit_width(uint64_t(size))); };
  const int64_t largest = std::max({-top.value.low, top.value.high, int64_t{1}});
  const int shift = std::min(60 - bits_of(largest), 44 - bits_of(largest) + bits_of(bottom.low));
  if (shift < 20 + bits_of(bottom.low)) throw TermOverflow("its division would keep too few digits");
  Expression result = {combine(Op::divide, std::move(top.value) * (int64_t{1} << shift), bottom)};
  result.parts = std::ldexp(1.0, shift);
  return result;
}

}  // namespace exactq
