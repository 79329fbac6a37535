#pragma once

#include <optional>
#include <stdexcept>
#include <utility>

#include "host/chain/chain.hpp"
#include "host/sampling/measurement.hpp"

namespace exactq {

/// offset + Σ coefficient × length. A column may appear more than once.
struct LinearForm {
  int64_t offset = 0;
  std::vector<std::pair<uint32_t, int64_t>> coefficients;
};

struct ValueRange {
  int64_t low;
  int64_t high;
};

/// An integer function of the state: its code, and the range of its values.
struct Term {
  Term(int64_t constant = 0);  // NOLINT(google-explicit-constructor): formulas mix terms and numbers.

  [[nodiscard]] bool is_constant() const { return low == high; }

  Code code;
  /// The range that any run will see, which sizes sums and conservative intervals.
  int64_t low;
  int64_t high;
  /// The range that is possible at all. It is wider where a queue is unlimited, and only it makes a term
  /// constant.
  ValueRange possible;
  int depth = 1;  ///< Of the stack that the code needs.
  std::optional<LinearForm> linear;
};

/// Thrown for a term whose values or stack would outgrow the machine that runs it.
class TermOverflow : public std::overflow_error {
 public:
  using std::overflow_error::overflow_error;
};

/// A binary operation, folded to a constant where the ranges decide it. Divisors must be positive.
Term combine(Op op, Term left, const Term& right);

inline Term operator+(Term left, const Term& right) { return combine(Op::add, std::move(left), right); }
inline Term operator-(Term left, const Term& right) { return combine(Op::subtract, std::move(left), right); }
inline Term operator*(Term left, const Term& right) { return combine(Op::multiply, std::move(left), right); }
inline Term least_of(Term left, const Term& right) { return combine(Op::min, std::move(left), right); }
inline Term greatest_of(Term left, const Term& right) { return combine(Op::max, std::move(left), right); }

/// The lengths of a network's columns and queues, as terms.
class StateTerms {
 public:
  /// Jobs of format 1 took the lengths that no run would see for impossible, and their sums depend on that.
  enum class Unseen { possible, impossible };

  explicit StateTerms(const Chain& chain, Unseen unseen = Unseen::possible);

  /// Any word of a general state, from 0 to `high`.
  static Term word(uint32_t index, int64_t high);

  [[nodiscard]] const Chain& chain() const { return chain_; }
  [[nodiscard]] const Term& column(uint32_t index) const { return columns_[index]; }
  /// Summed over classes.
  [[nodiscard]] Term queue(uint32_t index) const;
  /// 1 or 0.
  [[nodiscard]] Term full(uint32_t index) const;

 private:
  const Chain& chain_;
  std::vector<Term> columns_;
};

}  // namespace exactq
