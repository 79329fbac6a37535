#include <gmock/gmock.h>

#include <set>

#include <exactq/diagram.hpp>
#include <exactq/error.hpp>

#include "host/toolbox/diagram_run.hpp"
#include "host/toolbox/paths.hpp"
#include "tests/kernels/shaped_networks.hpp"
#include "tests/toolbox/enumeration.hpp"

namespace exactq::steps {
namespace {

using States = std::vector<Values>;

States states_of_the_box(const Values& capacities, int customers) {
  States states;
  visit_box(Values(capacities.size()), capacities, [&](const Values& state) {
    if (places(state) == customers) states.push_back(state);
  });
  return states;
}

Columns arcs_of(const States& states) {
  ArcSet arcs(states[0].size(), places(states[0]) + 1);
  for (const Values& state : states) arcs.add(state);
  return std::move(arcs).columns();
}

Values file_order(const Chain& chain) {
  Values order(chain.queues());
  std::iota(order.begin(), order.end(), 0);
  return order;
}

TEST(Toolbox, HasTheClosedPapersCounts) {
  const Values capacities = {2, 1, 3, 1, 2};
  EXPECT_EQ(Diagram(capacities, 4).path_count(), "30");
  EXPECT_EQ(state_space(capacities, 4).size(), 30);
  const States example = {{0, 1, 1, 1, 1}, {1, 0, 2, 0, 1}, {1, 1, 0, 1, 1}, {0, 1, 3, 0, 0},
                          {1, 1, 2, 0, 0}, {2, 0, 1, 1, 0}, {2, 1, 0, 0, 1}, {2, 1, 1, 0, 0}};
  const Diagram diagram = Diagram::from_states(capacities, 4, example);
  EXPECT_EQ(diagram.path_count(), "19");
  EXPECT_THAT(diagram.states(), testing::IsSupersetOf(example));
}

TEST(Toolbox, HasTheMulticlassPapersCounts) {
  const Model model = parse_model(R"(
    class = [{ name = "x", customers = 2 }, { name = "y", customers = 3 }]
    queue = [{ name = "1", rate = 1, route.x = { 2 = 0.5, 3 = 0.5 } },
             { name = "2", rate = 1, route.x = { 1 = 1 }, route.y = { 3 = 0.3, 5 = 0.7 } },
             { name = "3", rate = 1, route.x = { 1 = 1 }, route.y = { 4 = 1 } },
             { name = "4", rate = 1, route.y = { 2 = 0.8, 3 = 0.2 } },
             { name = "5", rate = 1, route.y = { 3 = 0.5, 4 = 0.5 } }])");
  const Chain chain(model, UINT64_MAX);
  const toolbox::DiagramRun run(chain, 0);
  EXPECT_EQ(toolbox::count_paths(run.columns()), "120");
  EXPECT_EQ(toolbox::count_arcs(run.columns()), 71);
  EXPECT_EQ(state_count(chain), 120);
  EXPECT_EQ(arc_count(chain), 71);
}

TEST(Toolbox, CountsPathsPast64Bits) {
  // 100 choose 50, twice: 50 customers among 100 single places, and among 51 unlimited queues.
  EXPECT_EQ(Diagram(Values(100, 1), 50).path_count(), "100891344545564193334812497256");
  EXPECT_EQ(Diagram(Values(51, unlimited), 50).path_count(), "100891344545564193334812497256");
}

TEST(Toolbox, CompleteDiagramHoldsEveryState) {
  Dice dice(2);
  for (int trial = 0; trial < 200; ++trial) {
    Values capacities = small_capacities(dice.between(1, 5), dice);
    if (dice.one_in(4)) capacities[index_of(capacities, dice)] = 0;
    const int customers = dice.between(0, places(capacities));
    const States states = states_of_the_box(capacities, customers);
    const Diagram diagram(capacities, customers);
    ASSERT_EQ(diagram.states(), states);
    ASSERT_EQ(diagram.columns(), arcs_of(states));
    ASSERT_EQ(diagram.path_count(), std::to_string(states.size()));
    ASSERT_EQ(diagram.collapsed(), states.size() == 1);
  }
}

TEST(Toolbox, TransitionMovesEveryPath) {
  Dice dice(3);
  for (int trial = 0; trial < 1000; ++trial) {
    const Values capacities = small_capacities(dice.between(2, 5), dice);
    const int customers = dice.between(0, places(capacities));
    const States all = states_of_the_box(capacities, customers);
    States some(dice.between(1, 8));
    for (Values& state : some) state = all[index_of(all, dice)];
    const Diagram diagram = Diagram::from_states(capacities, customers, some);
    ASSERT_EQ(diagram.columns(), arcs_of(some));

    States paths;
    visit_paths(diagram.columns(), [&](const Values& path) { paths.push_back(path); });
    ASSERT_EQ(diagram.states(), paths);
    const auto from = int(index_of(capacities, dice));
    const auto to = int(index_of(capacities, dice));
    const int server = dice.between(1, 3);
    for (Values& state : paths) {
      const int moves = state[from] >= server && state[to] < capacities[to];
      state[from] -= moves;
      state[to] += moves;
    }
    ASSERT_EQ(diagram.transition(from, to, server).columns(), arcs_of(paths)) << "trial " << trial;
  }
}

TEST(Toolbox, RunFollowsTheChain) {
  for (uint64_t seed = 0; seed < 60; ++seed) {
    Dice dice(seed);
    const Chain chain = seed % 3 == 0 ? small_closed_network(dice) : small_multiclass_network(dice);
    toolbox::DiagramRun run(chain, seed);
    EnumeratedDiagram expected(chain, file_order(chain));
    HostArena arena;
    const Stream stream = {seed, 0, phase::window};
    EventReader events(chain.table.alias.place(arena), stream);
    for (uint64_t time = 0; time < 50; ++time) {
      ASSERT_EQ(run.columns(), expected.columns()) << "seed " << seed << ", time " << time;
      run.step();
      expected.step(events(time), stream, time);
    }
  }
}

/// The definition in the Clones paper: no arc is missing between two of one value, start or end.
bool gap_free(const Diagram& diagram) {
  for (const toolbox::Column& column : diagram.columns()) {
    for (const Diagram::Arc& first : column) {
      for (const Diagram::Arc& last : column) {
        Diagram::Arc next = first;
        if (first.value == last.value || first.end() == last.end()) ++next.level;
        if (first.value != last.value) next.value += first.level == last.level ? 1 : -1;
        const bool in_line =
            first.value == last.value || first.level == last.level || first.end() == last.end();
        if (first < last && in_line && !std::ranges::binary_search(column, next)) return false;
      }
    }
  }
  return true;
}

TEST(Toolbox, HullIsTheSmallestGapFreeDiagramWhereThereIsOne) {
  int filled = 0;
  for (const auto& [capacities, customers] : {std::pair(Values{3, 3, 3}, 3), {{2, 1, 1, 2}, 3}}) {
    const States all = states_of_the_box(capacities, customers);
    std::set<std::vector<Diagram::Arc>> candidates;
    std::vector<Diagram> diagrams;
    for (uint32_t subset = 1; subset < 1U << all.size(); ++subset) {
      States some;
      for (size_t index = 0; index < all.size(); ++index)
        if (subset >> index & 1) some.push_back(all[index]);
      diagrams.push_back(Diagram::from_states(capacities, customers, some));
      if (gap_free(diagrams.back())) candidates.insert(diagrams.back().arcs());
    }
    for (const Diagram& diagram : diagrams) {
      const auto own = diagram.arcs();
      const auto hull = diagram.gap_free_hull().arcs();
      ASSERT_TRUE(candidates.contains(hull) && std::ranges::includes(hull, own))
          << testing::PrintToString(own);
      auto common = hull;
      for (const auto& other : candidates)
        if (std::ranges::includes(other, own))
          std::erase_if(common, [&](const auto& arc) { return !std::ranges::binary_search(other, arc); });
      if (!candidates.contains(common)) continue;
      ASSERT_EQ(hull, common) << testing::PrintToString(own);
      filled += hull != own;
    }
  }
  EXPECT_GT(filled, 100);
}

TEST(Toolbox, RefusesBadArguments) {
  EXPECT_THROW(Diagram({}, 0), InputError);
  EXPECT_THROW(Diagram({1, 1}, 3), InputError);
  EXPECT_THROW(Diagram({-1, 5}, 3), InputError);
  EXPECT_THROW(Diagram({1, 1}, -1), InputError);
  for (const States& states : {States{}, States{{2}}, States{{3, -1}}, States{{1, 0}}})
    EXPECT_THROW(Diagram::from_states({2, 2}, 2, states), InputError);
  const Diagram diagram({2, 2}, 2);
  EXPECT_THROW((void)diagram.transition(0, 2), InputError);
  EXPECT_THROW((void)diagram.transition(0, 1, 0), InputError);
  Dice dice(1);
  EXPECT_THROW(Diagram{open_network(dice).model}, InputError);
  EXPECT_THROW(Diagram{small_multiclass_network(dice).model}, InputError);
}

TEST(Toolbox, RefusesWhatIsTooLarge) {
  EXPECT_THROW(Diagram(Values(3, unlimited), 60'000), LimitError);
  EXPECT_THROW(state_space(Values(100, 1), 50), LimitError);
  EXPECT_THROW(state_space({2, 2}, 2, 2), LimitError);
  EXPECT_EQ(state_space({2, 2}, 2, 3).size(), 3);
}

}  // namespace
}  // namespace exactq::steps
