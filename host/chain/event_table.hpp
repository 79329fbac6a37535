#pragma once

#include <vector>

#include "host/chain/alias_table.hpp"
#include "kernels/common/event.hpp"

namespace exactq {

/// A uniformized chain: its events, and how often each happens. Their order decides a seed's samples.
struct EventTable {
  std::vector<Event> events;
  std::vector<double> rates;
  std::vector<Move> moves;
  std::vector<Transition> transitions;
  std::vector<Length> capacity;  ///< By column; `no_limit` only in an open network.
  uint32_t routers = 0;
  AliasTable alias;

  [[nodiscard]] uint32_t columns() const { return capacity.size(); }
  [[nodiscard]] uint32_t places() const { return columns() + 1 + routers; }
  [[nodiscard]] double total_rate() const;

  /// One that always finds room.
  [[nodiscard]] Event plain_move(uint32_t from, uint32_t to, Length rank) const;
  /// Lets an event pick from these.
  void give_moves(Event& event, const std::vector<Move>& options);
  /// Those that an event picks from, or its only one.
  [[nodiscard]] std::vector<Move> moves_of(const Event& event) const;

  void add(const Event& event, double rate);
  /// An event for each rank from this one's up to `last`.
  void add_servers(const Event& event, Length last, double rate);
  /// Builds the alias table, once every event is in.
  void finish();

  ChainView place(Arena& arena) const;
};

}  // namespace exactq
