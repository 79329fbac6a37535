#pragma once

#include <vector>

#include "host/analysis/alias_table.hpp"
#include "kernels/common/event.hpp"

namespace exactq {

/// A uniformized chain: its events, and how often each happens. Their order is part of the stream.
struct EventTable {
  std::vector<Event> events;
  std::vector<double> rates;
  std::vector<uint32_t> lists;
  std::vector<Length> capacity;  ///< By column; `no_limit` only in an open network.
  AliasTable alias;

  [[nodiscard]] uint32_t columns() const { return capacity.size(); }
  [[nodiscard]] double total_rate() const;

  void add(const Event& event, double rate);
  /// Builds the alias table, once every event is in.
  void finish();

  ChainView place(Arena& arena) const;
};

}  // namespace exactq
