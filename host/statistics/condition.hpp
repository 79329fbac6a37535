// Expressions, and the ways in which a condition can hold.
#pragma once

#include <string_view>

#include "host/statistics/term.hpp"

namespace exactq {

/// A way for a condition to hold: that each of some terms, its gaps, is at most 0.
struct Way {
  std::vector<Term> gaps;

  /// 1 or 0.
  [[nodiscard]] Term holds() const;
  /// The sum of the gaps that are above 0.
  [[nodiscard]] Term distance() const;
};

/// A condition holds if any of its ways does. More than this many are merged into one.
inline constexpr size_t most_ways = 64;
using Ways = std::vector<Way>;

struct Expression {
  Term value;  ///< Of a condition, 1 or 0.
  /// Of a condition: the ways for it to hold, and those for it to fail.
  std::optional<std::pair<Ways, Ways>> ways = {};
  /// If the value is the least or the greatest of some terms, which, and those terms.
  std::optional<std::pair<Op, std::vector<Term>>> extreme = {};
  double parts = 1;  ///< Of a whole query: what it asks for is the value over this.
};

/// Of numbers: a sum, difference, product, least or greatest.
Expression calculated(Op op, Expression left, const Expression& right);
Expression compared(std::string_view relation, const Expression& left, const Expression& right);
Expression negated(Expression condition);
/// That both conditions hold, or either.
Expression connected(Expression left, const Expression& right, bool both);

}  // namespace exactq
