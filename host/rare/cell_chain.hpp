// A small chain that stands for the real one: its states are cells of real states, and its rates are found by
// stepping a few of each cell's. It is explored likeliest cell first, until it holds the ways to an event.
#pragma once

#include <random>
#include <unordered_map>

#include "host/rare/terrain.hpp"
#include "host/solver/balance.hpp"

namespace exactq {

class CellChain {
 public:
  struct Link {
    uint32_t to;
    uint64_t key;
    double flow;  ///< Its rate, times the cell's `time`.
  };

  struct Cell {
    uint64_t key;
    double probability = 0;  ///< Of one that has not been visited, a guess.
    /// What its visits found: the time that they spent in it, in the event, and the steps that they took.
    double time = 0;
    double time_in_event = 0;
    double steps = 0;
    double visits = 0;
    std::vector<Link> links = {};
    std::vector<Position> entries = {};  ///< States in which it is entered, drawn by their flows.
    double inflow = 0;                   ///< Of all that were offered for that.
    double claim = 0;                    ///< What those since the last replacement have earned of an entry.

    [[nodiscard]] bool visited() const { return time > 0; }
  };

  /// A cell keeps so many `entries`. One is for *complete* coordinates, which tell all that matters of a
  /// state, so that the rates are exact.
  CellChain(Terrain& terrain, Coordinates coordinates, uint32_t entries);

  enum class Reach {
    all,       ///< The cells that are left out are too unlikely to matter.
    partly,    ///< The event was found, but some that might matter did not fit.
    too_far,   ///< It was not found among as many cells as fit,
    too_rare,  ///< or before probabilities left the range of a double,
    nowhere,   ///< or in any cell.
  };

  Reach explore(size_t most_cells);
  /// Sharpens inexact rates, until `work()` reaches `most_work`.
  void sharpen(double most_work);

  [[nodiscard]] const std::vector<Cell>& cells() const { return cells_; }
  [[nodiscard]] const Coordinates& coordinates() const { return coordinates_; }
  [[nodiscard]] Terrain& terrain() const { return terrain_; }
  [[nodiscard]] bool complete() const { return complete_; }
  [[nodiscard]] double event_probability() const;
  /// `nobody` if it has not been met.
  [[nodiscard]] uint32_t find(uint64_t key) const;
  /// The steps that all visits have taken, times the passages that each weighed.
  [[nodiscard]] double work() const { return work_; }

 private:
  struct Step : Passage {
    uint64_t key;
  };

  uint32_t cell_of(uint64_t key);
  void offer(uint32_t cell, const Position& x, const Passage& passage, double flow);
  template <class Use>
  void walk(uint32_t cell, Use use);
  void visit(uint32_t cell);
  /// Visits every cell that matters again, from the states that the last visits led to.
  void revisit();
  void grow(size_t visited);
  void solve(double tolerance);
  /// The greatest flow into a cell that has not been visited, over the rate of its source's steps.
  [[nodiscard]] double frontier() const;
  double uniform() { return double(random_() >> 11) * 0x1p-53; }

  Terrain& terrain_;
  Coordinates coordinates_;
  bool complete_;
  uint32_t entries_a_cell_;
  std::mt19937_64 random_;
  std::vector<Cell> cells_;
  std::unordered_map<uint64_t, uint32_t> numbers_;
  std::vector<uint32_t> visited_;
  std::vector<Position> walkers_;
  std::vector<Step> steps_;
  double work_ = 0;
  /// The part of what earlier visits found that a new one keeps. The first ones started from poor entries.
  double remembered_ = 0.7;
};

/// Of a chain that only steers a search, and so need not be solved closely.
inline BalanceLimits rough_limits(double tolerance) {
  return {.elimination_operations = 4e7, .tolerance = tolerance, .cycles = 60};
}

}  // namespace exactq
