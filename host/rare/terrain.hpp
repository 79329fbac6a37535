// The part of a chain that matters to one way to an event, as a pilot walks it.
#pragma once

#include <vector>

#include "host/chain/heartbeat.hpp"
#include "host/sampling/excursion_plan.hpp"

namespace exactq {

/// By column of a terrain, with one more that is false.
using Columns = std::vector<bool>;

/// A state. It begins with its *columns*, on which an importance may depend, and has at least one word more.
using Position = std::vector<Length>;

/// A way in which a position can change: by `change`, or into `next` if there is one.
struct Passage {
  Change change = {};
  const Position* next = nullptr;
  double rate = 0;
  uint32_t prospect = nobody;

  void take(Position& x) const {
    if (next == nullptr) return commit(change, x.data());
    x = *next;
  }

  /// `sums` are those of the position that it leaves.
  [[nodiscard]] CellView::Sums sums_after(const CellView& view, CellView::Sums sums, uint32_t columns) const {
    return next == nullptr ? view.after(sums, change) : view.sums_of(next->data(), columns);
  }

  /// Of the position that it leads to, whose sums are `after`.
  [[nodiscard]] uint64_t key_after(const CellView& view, CellView::Sums after, Position& x) const {
    if (next != nullptr || view.distance.size == 0)
      return view.key(after, (next == nullptr ? x : *next).data());
    commit(change, x.data());
    const uint64_t key = view.key(after, x.data());
    commit({change.from, change.to, -change.taken, -change.given}, x.data());
    return key;
  }
};

class Terrain {
 public:
  Terrain(Code condition, uint64_t given_seed, Heartbeat given_heartbeat)
      : event(std::move(condition)), seed(given_seed), heartbeat(std::move(given_heartbeat)) {}
  virtual ~Terrain() = default;

  /// Every way in which a position can change. They last until the next call.
  virtual const std::vector<Passage>& passages(const Position& x) = 0;

  [[nodiscard]] bool in_event(const Position& x) const {
    return evaluate({event.data(), uint32_t(event.size())}, x.data()) != 0;
  }

  Code event;
  uint64_t seed;
  Heartbeat heartbeat;
  uint32_t columns = 0;
  size_t breadth = 0;            ///< About how many passages a position has,
  double effort = 1;             ///< and the cost of each, where a basic chain's is 1.
  bool sparing = false;          ///< Whether few cells and short excursions cut a fit short.
  std::vector<Move> neighbours;  ///< Columns that act on each other directly.
  std::vector<Position> states;  ///< Some typical ones.

 protected:
  /// Sets `states`, from trajectories that start at samples.
  void wander_from(std::vector<Position> samples);
};

}  // namespace exactq
