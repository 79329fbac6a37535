#include "kernels/common/envelope.hpp"

#include <gtest/gtest.h>

#include <set>

#include "tests/kernels/shaped_networks.hpp"
#include "tests/toolbox/enumeration.hpp"

namespace exactq::steps {
namespace {

/// A lower and an upper state, each ending with the outside's entry.
using Box = std::pair<std::vector<Length>, std::vector<Length>>;

Box random_box(const Chain& chain, Dice& dice) {
  Box box;
  for (const Length capacity : chain.table.capacity) {
    box.first.push_back(dice.between(0, int(capacity)));
    box.second.push_back(dice.between(int(box.first.back()), int(capacity)));
  }
  box.first.push_back(0);
  box.second.push_back(0);
  return box;
}

/// The smallest box that holds where the event takes each state of a box.
Box enumerated_image(const ChainView& chain, const Event& event, const Box& box) {
  Box image = {std::vector<Length>(chain.columns, no_limit), std::vector<Length>(chain.columns, 0)};
  visit_box(box.first, box.second, [&](std::vector<Length> state) {
    step(chain, event, state.data(), choice_by(0));
    for (uint32_t column = 0; column < chain.columns; ++column) {
      image.first[column] = std::min(image.first[column], state[column]);
      image.second[column] = std::max(image.second[column], state[column]);
    }
  });
  return image;
}

TEST(Envelope, StepGivesTheSmallestBoxAroundTheImage) {
  std::set<EventKind> kinds;
  for (int seed = 0; seed < 300; ++seed) {
    Dice dice(seed);
    const Chain chain = open_network(dice);
    HostArena arena;
    const ChainView view = chain.table.place(arena);
    for (const Event& event : chain.table.events) {
      kinds.insert(event.kind);
      for (int trial = 0; trial < 10; ++trial) {
        Box box = random_box(chain, dice);
        const Box image = enumerated_image(view, event, box);
        envelope_step(view, event, box.first.data(), box.second.data(), choice_by(0));
        box.first.pop_back();
        box.second.pop_back();
        // A queue that sends itself a negative customer loses two at once, and is only bounded.
        const bool tight = event.kind != EventKind::negative || event.from != event.to;
        ASSERT_TRUE(tight ? box == image
                          : std::ranges::equal(box.first, image.first, std::less_equal()) &&
                                std::ranges::equal(image.second, box.second, std::less_equal()))
            << "seed " << seed << ", kind " << int(event.kind) << ", from " << event.from << ": "
            << testing::PrintToString(box) << " for " << testing::PrintToString(image);
      }
    }
  }
  EXPECT_EQ(kinds,
            (std::set{EventKind::move, EventKind::negative, EventKind::shortest, EventKind::overflow}));
}

}  // namespace
}  // namespace exactq::steps
