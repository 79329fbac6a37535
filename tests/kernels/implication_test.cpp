#include <gtest/gtest.h>

#include <cstring>
#include <set>

#include "host/methods/implication/layout.hpp"
#include "tests/kernels/every_target.hpp"
#include "tests/kernels/shaped_networks.hpp"
#include "tests/toolbox/enumeration.hpp"

namespace exactq::steps {
namespace {

/// [queue][length - 1]: a state.
using LeastStates = std::vector<std::vector<Values>>;

LeastStates read_least_states(const ImplicationView& view, RunningBound& bound) {
  const uint8_t* memory = bound.cells<uint8_t>() + bound.bytes() - view.bytes();
  const uint32_t field_mask = view.packing == Packing::half ? 0xFFFF : 0xFF;
  LeastStates table(view.queue_count);
  for (uint32_t queue = 0; queue < view.queue_count; ++queue) {
    for (uint32_t slot = 0; slot < view.queues[queue].capacity; ++slot) {
      Values& state = table[queue].emplace_back();
      for (const SlotQueue& field : std::span(view.queues, view.queue_count)) {
        const size_t place = size_t{field.row} * view.stride + view.queues[queue].first_slot + slot;
        uint32_t word = 0;
        std::memcpy(&word, memory + ImplicationView::margin + place * view.word_bytes(), view.word_bytes());
        state.push_back(int(word >> field.shift & field_mask));
      }
    }
  }
  return table;
}

/// A trajectory from every state of every population.
class Trajectories {
 public:
  explicit Trajectories(const std::vector<Length>& capacities) : full_(capacities.begin(), capacities.end()) {
    visit_box(Values(full_.size()), full_, [&](const Values& state) { states_.push_back(state); });
  }

  void step(const Event& event) {
    for (Values& state : states_) {
      if (state[event.from] < int(event.rank) || state[event.to] == full_[event.to]) continue;
      --state[event.from];
      ++state[event.to];
    }
  }

  /// For each slot, the greatest state that is below all the trajectories that fill it.
  [[nodiscard]] LeastStates meets() const {
    const auto lower = [](Values& least, const Values& other) {
      for (size_t queue = 0; queue < least.size(); ++queue)
        least[queue] = std::min(least[queue], other[queue]);
    };
    LeastStates table;
    for (size_t queue = 0; queue < full_.size(); ++queue) {
      std::vector<Values>& slots = table.emplace_back(full_[queue], full_);
      for (const Values& state : states_)
        if (state[queue] > 0) lower(slots[state[queue] - 1], state);
      for (size_t slot = slots.size() - 1; slot > 0; --slot) lower(slots[slot - 1], slots[slot]);
    }
    return table;
  }

  [[nodiscard]] bool all_at(const std::vector<Length>& state, int customers) const {
    return std::ranges::all_of(states_, [&](const Values& own) {
      return places(own) != customers || std::equal(own.begin(), own.end(), state.begin());
    });
  }

 private:
  Values full_;
  std::vector<Values> states_;
};

bool at_most(const LeastStates& claimed, const LeastStates& true_meets) {
  for (size_t queue = 0; queue < claimed.size(); ++queue)
    for (size_t slot = 0; slot < claimed[queue].size(); ++slot)
      if (!std::ranges::equal(claimed[queue][slot], true_meets[queue][slot], std::less_equal())) return false;
  return true;
}

struct Coverage {
  std::set<Packing> packings;
  int collapsed = 0;
};

void expect_invariant(const Chain& chain, Dice& dice, int steps, Coverage& coverage) {
  auto bounds = bounds_on_every_target(chain, Method::implication);
  const Length customers = chain.population[0];
  HostArena arena;
  std::vector<ImplicationView> views;
  for (const RunningBound& bound : bounds) {
    views.push_back(place_implication(chain.table.capacity, customers, bound.shape, arena));
    coverage.packings.insert(views.back().packing);
  }
  RunningBound early(chain, Method::implication, cpu::Deciding::early);
  Trajectories trajectories(chain.table.capacity);
  for (int time = 0; time < steps; ++time) {
    const LeastStates table = read_least_states(views[0], bounds[0]);
    ASSERT_TRUE(at_most(table, trajectories.meets())) << "time " << time;
    const auto state = bounds[0].only_state();
    ASSERT_TRUE(!state || trajectories.all_at(*state, int(customers))) << "time " << time;
    const auto early_state = early.only_state();
    ASSERT_TRUE(early_state ? trajectories.all_at(*early_state, int(customers)) : !state) << "time " << time;
    const uint32_t event = index_of(chain.table.events, dice);
    for (size_t index = 0; index < bounds.size(); ++index) {
      RunningBound& bound = bounds[index];
      ASSERT_EQ(read_least_states(views[index], bound), table) << bound.target << ", " << time;
      ASSERT_EQ(bound.only_state(), state) << bound.target << ", " << time;
      bound.step(event);
    }
    early.step(event);
    trajectories.step(chain.table.events[event]);
  }
  coverage.collapsed += bounds[0].only_state().has_value();
}

TEST(Implication, LeastStatesLieBelowEveryTrajectory) {
  Coverage coverage;
  for (int seed = 0; seed < 100; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    ASSERT_NO_FATAL_FAILURE(expect_invariant(small_closed_network(dice), dice, 120, coverage));
  }
  // A table that never learnt anything would keep the invariant too.
  EXPECT_GT(coverage.collapsed, 50);
  EXPECT_TRUE(coverage.packings.contains(Packing::four_bytes));
}

TEST(Implication, LeastStatesLieBelowEveryTrajectoryAcrossTiles) {
  Coverage coverage;
  for (const int capacity : {5, 8, 9, 16, 17, 32, 33, 64, 65, 127, 128, 255, 256}) {
    SCOPED_TRACE(capacity);
    Dice dice(capacity);
    const Values capacities = {capacity, std::min(capacity, 2000 / capacity), 2};
    ASSERT_NO_FATAL_FAILURE(
        expect_invariant(closed_network(capacities, capacity + 1, dice), dice, 200, coverage));
  }
  EXPECT_TRUE(coverage.packings.contains(Packing::byte));
  EXPECT_TRUE(coverage.packings.contains(Packing::half));
}

}  // namespace
}  // namespace exactq::steps
