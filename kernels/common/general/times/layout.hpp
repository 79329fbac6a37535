// What is measured of the times of customers. mark.hpp follows one customer, and survey.hpp many.
//
// The times between the steps of a uniformized chain are independent exponentials of its total rate, whatever
// the states. So a customer who takes n steps is *late* for a time t with the chance that a Poisson variable
// of mean rate × t is below n, and only steps need counting.
#pragma once

#include "kernels/common/general/layout.hpp"

namespace exactq::general {

enum class Span : uint8_t {
  wait,     ///< From entering a queue until a service begins.
  stay,     ///< From entering a queue until leaving it.
  passage,  ///< From entering the network until leaving it, or from one end of a cycle to the next.
};

/// Whose time is measured, and from when to when.
struct Subject {
  Span span;
  uint32_t first_column;  ///< Of the queue, if there is one.
  uint32_t class_index;   ///< Or `nobody`, for all.
  /// For a passage, by place: 1 at the columns where cycles are counted.
  const uint8_t* ends_cycle;
};

/// A time, as the chance of being late for it after so many steps.
struct Deadline {
  static constexpr uint32_t certain = 1U << 30;

  uint64_t first;  ///< The steps at which its chances begin. It is 0 before them, and `certain` after.
  uint32_t first_chance;
  uint32_t chances;
};

/// A trajectory on which every `stride`-th customer who enters is followed to its end.
struct Survey {
  Subject subject;
  uint32_t steps;
  uint32_t stride;
  uint64_t horizon;  ///< Whoever takes so many steps is late for all deadlines, and is followed no further.
  const Deadline* deadlines;
  uint32_t deadline_count;
  const uint32_t* chances;
  /// The observable that totals the customers. The next totals their steps, and those after it their chances
  /// of being late for each deadline.
  uint32_t followed;
};

struct Surveys {
  const Survey* surveys;
  uint32_t count;
};

}  // namespace exactq::general
