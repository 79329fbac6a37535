// Expressions with division and decimals, kept in integers.
#pragma once

#include "host/statistics/condition.hpp"

namespace exactq {

struct Fraction {
  Expression top;
  Term bottom = 1;  ///< Always above 0.
};

/// Reads "12", "0.25" or "1e-3". One with over 12 digits becomes the simplest fraction that a double could
/// not tell from it. Throws TermOverflow if it is too large or too small.
Fraction fraction_of(const std::string& decimal);

/// As for expressions. A divisor must never be 0, nor change its sign.
Fraction calculated(Op op, Fraction left, const Fraction& right);
Expression compared(std::string_view relation, const Fraction& left, const Fraction& right);

/// As a whole number of some unit. Only a divisor that varies makes this inexact.
Expression in_units(Fraction fraction);

}  // namespace exactq
