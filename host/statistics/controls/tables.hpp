// From the choice of coordinates and targets to the tables that the kernels read.
#pragma once

#include <array>
#include <map>

#include "host/chain/chain.hpp"
#include "host/sampling/measurement.hpp"
#include "host/statistics/controls/choices.hpp"

namespace exactq {

/// Tables describe the simplest transitions, for speed. The step alone gives the same sums.
enum class Drifts { tabled, stepped };

/// Without coefficients or units. Throws InputError if the choices do not fit the chain and the measurement.
ControlPlan plan_controls(const Chain& chain, const Measurement& measurement, const ControlChoices& choices,
                          Drifts drifts = Drifts::tabled);

/// Those of the observables that could be targets, each once.
std::vector<uint32_t> possible_targets(const Chain& chain, const Measurement& measurement,
                                       std::vector<uint32_t> observables);
/// All that could be coordinates.
std::vector<Reader> possible_coordinates(const Chain& chain);

/// By row.
using Sparse = std::map<uint32_t, double>;

inline void add_multiple(Sparse& sum, const Sparse& more, double factor) {
  for (const auto& [row, value] : more) sum[row] += factor * value;
}

/// Gathers a plan's activities and what they do.
class ControlTables {
 public:
  ControlTables(ControlPlan& filled, const std::vector<Reader>& chosen, Drifts how)
      : plan(filled), coordinates(chosen), drifts(how) {}

  /// Each one of the activity changes linear rows by `change`, at `rate`, which may be negative.
  void add(const Activity& activity, double rate, const Sparse& change);
  void add_stepped(Activity activity, uint32_t number);
  void count_gauge(Sparse& change, uint32_t gauge, double count) const;
  /// Puts the activities into the plan, with their folds before its others.
  void finish();

  ControlPlan& plan;
  const std::vector<Reader>& coordinates;
  Drifts drifts;

 private:
  struct Entry {
    Activity activity;
    Sparse rates;
  };

  Entry& entry_of(const Activity& activity);

  std::map<std::array<uint32_t, 11>, Entry> entries_;
};

void add_basic_drifts(const Chain& chain, ControlTables& tables);
/// The last of the plan's other rows are its own, one for each coordinate.
void add_general_drifts(const GeneralChain& chain, ControlTables& tables);

}  // namespace exactq
