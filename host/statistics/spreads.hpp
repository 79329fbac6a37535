// What an estimate measures for the quantiles of lengths and for bins, and the quantiles' answers.
#pragma once

#include "host/statistics/expression.hpp"
#include "host/statistics/figures.hpp"
#include "host/statistics/levels.hpp"

namespace exactq {

/// What a pilot settles of them.
struct SpreadChoices {
  std::vector<Levels> quantiles;
  std::vector<Levels> bins;  ///< By queue; or empty, if none has any.

  bool operator==(const SpreadChoices&) const = default;
};

class Spreads {
 public:
  struct Answer {
    Interval interval;
    std::string note;
    double relative_error;  ///< By which a run may stop.
  };

  /// Returns the quantile's number. Throws InputError.
  uint32_t add(const Query& query, const StateTerms& state);

  [[nodiscard]] SpreadChoices tune(const StateTerms& state, const Metrics& metrics,
                                   const Census& census) const;
  /// Must come before any answer.
  void adopt(const SpreadChoices& choices, const StateTerms& state, Metrics& metrics,
             Observables& observables);

  [[nodiscard]] Answer answer(uint32_t number, const Figures& figures) const;
  /// From a census that has no error. It needs no tuning.
  [[nodiscard]] double solved(uint32_t number, const Census& census) const;

 private:
  struct Asked {
    double share;
    Term term;
    double parts;
    Levels levels = {};
    std::vector<Quantity> chances = {};  ///< Of exceeding each.
  };

  std::vector<Asked> asked_;
};

}  // namespace exactq
