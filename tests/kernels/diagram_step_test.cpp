// The three diagrams, read back arc by arc from a replica's memory after every step.
#include <gtest/gtest.h>

#include <bit>

#include "host/methods/diagram/layout.hpp"
#include "tests/kernels/every_target.hpp"
#include "tests/kernels/shaped_networks.hpp"
#include "tests/toolbox/enumeration.hpp"

namespace exactq::steps {
namespace {

/// Either side of where a row's levels fill a word, and its values a vector.
constexpr int wide_populations[] = {15, 16, 17, 33, 62, 63, 64, 65, 66, 127, 128, 129, 200};

Values order_of(const DiagramView& view) {
  Values order(view.column_count);
  for (size_t column = 0; column < order.size(); ++column) order[column] = int(view.columns[column].queue);
  return order;
}

/// `add_levels(row, rows, add)` gives the levels of the row at a cell, where planes are `rows` cells apart.
Columns read_arcs(const DiagramView& view, auto add_levels) {
  Columns columns(view.column_count);
  for (int index = 0; index < std::ssize(columns); ++index) {
    const DiagramColumn& layout = view.columns[index];
    for (int value = 0; value < int(layout.rows); ++value)
      add_levels(layout.offset + value, layout.rows,
                 [&](int level) { columns[index].push_back({index, level, value}); });
    std::ranges::sort(columns[index]);
  }
  return columns;
}

Columns read_bits(const DiagramView& view, const uint64_t* cells) {
  return read_arcs(view, [&](uint32_t row, uint32_t rows, auto add) {
    for (uint32_t word = 0; word < view.planes; ++word)
      for (uint64_t bits = cells[row + word * rows]; bits != 0; bits &= bits - 1)
        add(int(64 * word) + std::countr_zero(bits));
  });
}

Columns read_intervals(const DiagramView& view, const int32_t* cells) {
  return read_arcs(view, [&](uint32_t row, uint32_t rows, auto add) {
    for (int level = cells[row]; level <= -cells[row + rows]; ++level) add(level);
  });
}

/// Returns whether the diagram collapsed.
bool expect_enumerated_steps(const Chain& chain, Dice& dice, uint64_t steps) {
  HostArena arena;
  const DiagramView view = chain.has(Feature::classes)
                               ? place_class_diagram(chain, cpu_shape(), arena).diagram
                               : place_diagram(chain, cpu_shape(), arena);
  EnumeratedDiagram expected(chain, order_of(view));
  auto bounds = bounds_on_every_target(chain, Method::diagram);
  const Stream stream = {7, 8, phase::past};
  std::optional<std::vector<Length>> only_state;
  for (uint64_t time = 0; time < steps && !testing::Test::HasFailure(); ++time) {
    if (toolbox::single_path(expected.columns()))
      visit_paths(expected.columns(), [&](const Values& path) { only_state = expected.state_of(path); });
    const uint32_t event = index_of(chain.table.events, dice);
    for (RunningBound& bound : bounds) {
      EXPECT_EQ(read_bits(view, bound.cells<uint64_t>()), expected.columns()) << bound.target << ", " << time;
      EXPECT_EQ(bound.only_state(), only_state) << bound.target << ", " << time;
      bound.step(event, stream, time);
    }
    expected.step(event, stream, time);
  }
  return only_state.has_value();
}

void expect_gap_free_steps(const Chain& chain, Dice& dice, int steps) {
  HostArena arena;
  const DiagramView view = place_gap_free(chain, cpu_shape(), arena);
  Values capacities;
  for (const int queue : order_of(view)) capacities.push_back(int(chain.table.capacity[queue]));
  Diagram expected(capacities, int(view.customers));
  auto bounds = bounds_on_every_target(chain, Method::gap_free);
  for (int time = 0; time < steps; ++time) {
    const uint32_t id = index_of(chain.table.events, dice);
    for (RunningBound& bound : bounds) {
      ASSERT_EQ(read_intervals(view, bound.cells<int32_t>()), expected.columns())
          << bound.target << ", " << time;
      ASSERT_EQ(bound.only_state().has_value(), expected.collapsed()) << bound.target << ", " << time;
      bound.step(id);
    }
    const Event& event = chain.table.events[id];
    expected =
        expected.transition(int(view.position[event.from]), int(view.position[event.to]), int(event.rank))
            .gap_free_hull();
  }
}

TEST(BitDiagram, StepEqualsEnumeration) {
  int collapsed = 0;
  for (int seed = 0; seed < 200; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    collapsed += expect_enumerated_steps(small_closed_network(dice), dice, 100);
  }
  EXPECT_GT(collapsed, 50);
}

TEST(BitDiagram, StepEqualsEnumerationAcrossWords) {
  for (const int customers : wide_populations) {
    SCOPED_TRACE(customers);
    Dice dice(customers);
    expect_enumerated_steps(wide_closed_network(customers, dice), dice, 200);
  }
}

TEST(GapFreeDiagram, StepIsTheHullOfTheExactStep) {
  for (int seed = 0; seed < 200; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    ASSERT_NO_FATAL_FAILURE(expect_gap_free_steps(small_closed_network(dice), dice, 100));
  }
}

TEST(GapFreeDiagram, StepIsTheHullOfTheExactStepAcrossVectors) {
  for (const int customers : {15, 16, 17, 18, 24, 33, 40, 65}) {
    SCOPED_TRACE(customers);
    Dice dice(customers);
    const Chain chain = closed_network(Values(5, std::min(customers, 20)), customers, dice);
    ASSERT_NO_FATAL_FAILURE(expect_gap_free_steps(chain, dice, 400));
  }
}

TEST(ClassDiagram, StepEqualsEnumeration) {
  int collapsed = 0;
  for (int seed = 0; seed < 150; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    collapsed += expect_enumerated_steps(small_multiclass_network(dice), dice, 80);
  }
  EXPECT_GT(collapsed, 40);
}

TEST(ClassDiagram, StepEqualsEnumerationAcrossWords) {
  // Levels on both sides of 64 and 128, and classes of which one customer is a shift by a word or more.
  const Values populations[] = {{6, 8},  {7, 7},  {4, 12},   {3, 3, 3}, {2, 42},
                                {63, 1}, {64, 1}, {7, 7, 1}, {3, 0, 2}};
  Dice dice(1);
  for (const Values& population : populations) {
    SCOPED_TRACE(testing::PrintToString(population));
    for (int trial = 0; trial < 3; ++trial)
      expect_enumerated_steps(multiclass_network(population, 3, dice), dice, 100);
  }
}

}  // namespace
}  // namespace exactq::steps
