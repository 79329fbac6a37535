#include <gtest/gtest.h>

#include <set>

#include "host/methods/corners/line.hpp"
#include "tests/kernels/every_target.hpp"
#include "tests/support/random_exact.hpp"

namespace exactq::steps {
namespace {

std::set<std::vector<Length>> as_set(const std::vector<Length>& states, size_t width) {
  std::set<std::vector<Length>> found;
  for (auto state = states.begin(); state != states.end(); state += std::ptrdiff_t(width))
    found.emplace(state, state + std::ptrdiff_t(width));
  return found;
}

/// Gives both bounds the same events, and expects them to collapse at the same step to the same state.
void expect_same_collapse(const Line& line, cpu::Bound& one, cpu::Bound& other, test::RandomNetworks& dice) {
  one.reset();
  other.reset();
  std::vector<Length> first(line.width());
  std::vector<Length> second(line.width());
  const AliasTable table(line.rates);
  HostArena arena;
  EventReader events(table.place(arena), {uint64_t(dice.between(0, 1 << 30)), 0, phase::past});
  for (int time = 0, after = 0; after < 50; ++time) {
    ASSERT_LT(time, 1'000'000);
    const uint32_t event = events(time);
    one.advance({{&event, 1}, {}, 0});
    other.advance({{&event, 1}, {}, 0});
    const bool collapsed = one.collapsed(first.data());
    ASSERT_EQ(other.collapsed(second.data()), collapsed);
    ASSERT_EQ(first, second);
    after += int(collapsed);
  }
}

TEST(Corners, MeetAtTheStepAtWhichAllStatesDo) {
  test::RandomExact random(1);
  test::RandomNetworks dice(2);
  int judged = 0;
  for (int turn = 0; turn < 200 && !HasFailure(); ++turn) {
    const Model model = turn % 20 == 0
                            ? random.line(1 + turn / 20 % 2, turn % 3 == 0 ? 200 : 2, turn % 3 == 0 ? 2 : 30)
                            : random.line(1 + turn % 4, 3, 3);
    if (!line_obstacle(model).empty()) continue;
    SCOPED_TRACE(to_toml(model));
    ++judged;
    const Line line(model);
    const std::vector<Length> states = line.states();
    ASSERT_TRUE(std::ranges::includes(as_set(states, line.width()), as_set(line.corners(), line.width())));
    ASSERT_LE(double(states.size()), line.most_states() * double(line.width()));
    HostArena arena;
    const auto all = cpu::line_states_bound(line.place(states, arena));
    on_every_target([&] {
      expect_same_collapse(line, *all,
                           *cpu::corners_bound(line.place(line.corners(), arena), line.greatest()), dice);
    });
  }
  EXPECT_GT(judged, 170);
}

TEST(Corners, OnVectorsMergeWithoutLosingAny) {
  test::RandomExact random(3);
  test::RandomNetworks dice(4);
  for (int turn = 0; turn < 6 && !HasFailure(); ++turn) {
    const Line line(random.line(12, 3, 12));
    HostArena arena;
    const LineStarts corners = line.place(line.corners(), arena);
    on_every_target([&] {
      expect_same_collapse(line, *cpu::line_states_bound(corners),
                           *cpu::corners_bound(corners, line.greatest()), dice);
    });
  }
}

}  // namespace
}  // namespace exactq::steps
