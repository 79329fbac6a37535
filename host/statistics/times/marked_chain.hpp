// A finite chain with one marked customer, from its entry until its time is over.
#pragma once

#include <optional>

#include "host/sampling/survey_plan.hpp"
#include "host/solver/rate_matrix.hpp"
#include "host/solver/solver.hpp"

namespace exactq {

struct MarkedChain {
  /// A rate for each way in which a time can end.
  struct Ends {
    double done = 0;
    double unserved = 0;
  };

  RateMatrix outgoing;
  std::vector<Ends> ends;        ///< By state.
  std::vector<double> entering;  ///< By state: the rate at which customers enter into it.
  Ends at_once;                  ///< The rate of those who take no time.
};

/// Nothing if it would take over `most_bytes`.
std::optional<MarkedChain> mark_chain(const Chain& chain, const Solution& solution, const SurveyPlan& subject,
                                      uint64_t most_bytes, const Heartbeat& heartbeat);

}  // namespace exactq
