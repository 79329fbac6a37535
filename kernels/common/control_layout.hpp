// Control variates, in the form that the kernels read. controls.hpp runs them.
//
// The *drift* of a function of the state is the rate at which it is expected to change, and its mean in the
// steady state is 0. The controls are the drifts of some *coordinates*, which are linear in the state, and of
// products of two. A *target* is a figure whose mean is wanted; a window records it less the controls that
// explain it best.
//
// A replica's sums are *rows* of doubles, in this order: other drifts and flows, the coordinates, the
// products, the targets, the activities, and scratch.
#pragma once

#include "kernels/common/program.hpp"

namespace exactq {

/// A word of the state; or, with a `value`, 1 if the word has that value and otherwise 0.
struct Reader {
  uint32_t word;
  Length value = nobody;

  bool operator==(const Reader&) const = default;
  [[nodiscard]] EXACTQ_PORTABLE Length of(Length held) const {
    return value == nobody ? held : held == value;
  }
};

/// A term of a linear function of the state, whose drift has a row.
struct Weight {
  Reader reader;
  uint32_t row;
  double factor;
};

/// Holds while a word lies in [low, low + span].
struct Guard {
  uint32_t word = 0;
  Length low = 0;
  Length span = no_limit;

  bool operator==(const Guard&) const = default;
  [[nodiscard]] EXACTQ_PORTABLE bool holds(Length held) const { return held - low <= span; }
};

/// A count to which some rates are proportional, such as a queue's busy servers while the next queue is full.
struct Activity {
  Guard guard;
  Guard second_guard;
  Reader reader;
  Length least;
  Length most;
  /// A transition or a prospect that no table describes. It is taken through the step wherever the count is
  /// not 0.
  uint32_t stepped = nobody;
  uint32_t first_pull = 0;
  uint32_t pulls = 0;
};

/// What one of an activity adds to the drift of a coordinate.
struct Pull {
  uint32_t coordinate;
  double rate;
};

/// Adds a multiple of one row to another, once a window has ended.
struct Fold {
  uint32_t from;
  uint32_t to;
  double factor;
};

struct Product {
  uint32_t first;
  uint32_t second;

  bool operator==(const Product&) const = default;
};

struct ControlRows {
  uint32_t others = 0;
  uint32_t coordinates = 0;
  uint32_t products = 0;
  uint32_t targets = 0;
  uint32_t activities = 0;

  [[nodiscard]] EXACTQ_PORTABLE uint32_t controls() const { return coordinates + products; }
  [[nodiscard]] EXACTQ_PORTABLE uint32_t coordinate(uint32_t index) const { return others + index; }
  [[nodiscard]] EXACTQ_PORTABLE uint32_t product(uint32_t index) const {
    return coordinate(coordinates) + index;
  }
  [[nodiscard]] EXACTQ_PORTABLE uint32_t target(uint32_t index) const { return product(products) + index; }
  [[nodiscard]] EXACTQ_PORTABLE uint32_t activity(uint32_t index) const { return target(targets) + index; }
  /// Of one observation: each coordinate's value and drift, and what a step changes in each linear row.
  [[nodiscard]] EXACTQ_PORTABLE uint32_t level(uint32_t index) const { return activity(activities) + index; }
  [[nodiscard]] EXACTQ_PORTABLE uint32_t drift(uint32_t index) const { return level(coordinates) + index; }
  [[nodiscard]] EXACTQ_PORTABLE uint32_t change(uint32_t row) const { return drift(coordinates) + row; }
  /// Also of one observation: what its steps add to a row of other drifts or of products.
  [[nodiscard]] EXACTQ_PORTABLE uint32_t stepped(uint32_t row) const { return change(product(0)) + row; }
  [[nodiscard]] EXACTQ_PORTABLE uint32_t size() const { return stepped(target(0)); }
};

struct ControlView {
  uint32_t spacing;  ///< The events between observations; 0 if there are no controls.
  ControlRows rows;
  ProgramView program;    ///< Records the targets that are functions of the state.
  const Weight* weights;  ///< Those of the coordinates come first.
  uint32_t level_weights;
  uint32_t weight_count;
  const Activity* activities;
  const Pull* pulls;
  const Product* products;
  const Fold* folds;
  uint32_t fold_count;
  const uint32_t* product_rows;  ///< [coordinate][coordinate], or `nobody`.
  const uint32_t* coordinates;   ///< By column of a basic chain, or `nobody`.
  const uint32_t* gauge_rows;    ///< By gauge, or `nobody`.
  const double* coefficients;    ///< [target][control]
  const double* units;           ///< By target: the whole units that it is recorded in.
  uint32_t first_observable;
};

/// Steps through the times [first, last), and calls `look(number)` before each multiple of `spacing`.
template <class Look, class Step>
EXACTQ_PORTABLE void with_looks(uint64_t first, uint64_t last, uint32_t spacing, Look look, Step step) {
  for (uint64_t number = spacing == 0 ? 0 : divide_up<uint64_t>(first, spacing); first < last;) {
    if (spacing != 0 && first == number * spacing) look(number++);
    const uint64_t stop = spacing == 0 ? last : lesser(last, number * spacing);
    step(first, stop);
    first = stop;
  }
}

}  // namespace exactq
