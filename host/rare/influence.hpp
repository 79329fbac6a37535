// Which parts of a chain can matter to an event, and how fast each is.
#pragma once

#include "host/rare/terrain.hpp"

namespace exactq {

class Influence {
 public:
  /// `states` are rows of exact samples.
  Influence(const Chain& chain, const std::vector<Length>& states);

  /// These columns, and all whose lengths can ever affect theirs.
  [[nodiscard]] Columns upstream_of(Columns columns) const;

  /// By transition, a factor on its rate that leaves the steady state of the `scored` columns as it is. It is
  /// 0 where a transition cannot affect those, or is independent of the `steered` ones, which then may stand
  /// still. Parts of the network that are independent of each other are all brought to the pace of the
  /// quickest.
  [[nodiscard]] std::vector<double> speeds(const Columns& steered, const Columns& scored) const;

  /// Whether a transition can change one of these columns.
  [[nodiscard]] bool touches(uint32_t transition, const Columns& columns) const;

  /// The rate of the busiest column's changes, in the steady state.
  [[nodiscard]] double pace(const Columns& columns) const;

 private:
  const Chain& chain_;
  std::vector<std::vector<uint32_t>> touched_;  ///< By transition.
  /// By column, and then by transition: what it depends on. A transition that picks among several columns
  /// stands between them all, which keeps the lists short.
  std::vector<std::vector<uint32_t>> causes_;
  std::vector<double> paces_;  ///< By column.
};

}  // namespace exactq
