// The elimination of Grassmann, Taksar and Heyman. States are removed one by one, and the flow through each
// is handed to the rest. It never subtracts, so tiny probabilities keep their digits however far apart the
// rates.
#pragma once

#include "host/chain/heartbeat.hpp"
#include "host/solver/rate_matrix.hpp"

namespace exactq {

class Elimination {
 public:
  /// Plans the order for a chain in which every state leads to every other. `incoming` must outlive it.
  explicit Elimination(const RateMatrix& incoming);

  [[nodiscard]] double operations() const;
  [[nodiscard]] double bytes() const { return 2.0 * sizeof(double) * double(band_start_.back()); }

  /// The steady state, for the rates that `incoming` has now.
  [[nodiscard]] std::vector<double> solve(const Heartbeat& heartbeat) const;

 private:
  [[nodiscard]] std::size_t band(std::uint32_t position) const {
    return band_start_[position + 1] - band_start_[position];
  }

  const RateMatrix& incoming_;
  std::vector<std::uint32_t> position_;  ///< By state. The last position is removed first.
  /// By position: where its band starts. That has an entry for each of the positions just below it that it
  /// is, or will be, linked to.
  std::vector<std::size_t> band_start_;
};

}  // namespace exactq
