#include <random>
#include <stdexcept>

#include "tests/model/support.hpp"
#include "tests/support/plain_network.hpp"

namespace exactq {
namespace {

constexpr const char* waiting_loop = R"(customers = 4
[[queue]]
name = "a"
rate = 1
capacity = 2
when_full = "wait"
route = { b = 0.5, store = 0.5 }
[[queue]]
name = "b"
rate = 1
capacity = 3
when_full = "wait"
route = { a = 1 }
[[queue]]
name = "store"
rate = 1
route = { a = 1 }
)";

TEST(Deadlock, NeedsEnoughCustomersToFillTheCycle) {
  EXPECT_EQ(refusal(waiting_loop), "accepted");
  EXPECT_THAT(refusal(waiting_loop, {"customers=5"}), HasSubstr(R"(m:6: queues "a" and "b" can deadlock)"));
}

TEST(Deadlock, ABlockedCustomerMayDrawAnotherWay) {
  EXPECT_EQ(refusal(waiting_loop, {"customers=9", "b.when_full=block"}), "accepted");
  EXPECT_THAT(refusal(waiting_loop, {"customers=9", "a.when_full=block"}), HasSubstr("can deadlock"));
}

TEST(Deadlock, ARegionCanKeepTheCycleFromFilling) {
  const std::string text =
      waiting_loop +
      std::string("[[region]]\nname = 'r'\nqueues = ['a', 'b']\ncapacity = 4\nwhen_full = 'queue'");
  const Settings settings{"customers=9", "a.capacity=4", "b.capacity=1"};
  EXPECT_EQ(refusal(text, settings), "accepted");
  EXPECT_THAT(refusal(waiting_loop, settings), HasSubstr("can deadlock"));
}

TEST(Deadlock, ImpatienceMakesRoom) {
  const std::string text = edited(waiting_loop, "customers = 4", "");
  Settings settings{"a.arrivals=1", "store.route={exit=1}"};
  EXPECT_THAT(refusal(text, settings), HasSubstr("let one of them drop"));
  settings.emplace_back("b.patience=1");
  EXPECT_EQ(refusal(text, settings), "accepted");
  settings.emplace_back("b.servers=3");
  EXPECT_THAT(refusal(text, settings), HasSubstr("can deadlock"));
}

TEST(Deadlock, IsDecidedAmongExponentiallyManyCycles) {
  constexpr int stages = 1000;
  std::string text;
  for (int k = 0; k < 2 * stages; ++k) {
    const int next = (k / 2 + 1) % stages * 2;
    text += fmt::format(
        "[[queue]]\nname = 'q{}'\nrate = 1\ncapacity = 1\nwhen_full = 'wait'\nroute = {{ q{} = 0.5, q{} = "
        "0.5 }}\n",
        k, next, next + 1);
  }
  EXPECT_EQ(refusal(text, {"customers=999"}), "accepted");
  EXPECT_THAT(refusal(text, {"customers=1000"}), HasSubstr("can deadlock"));
}

/// A ring with random chords, capacities and rules, and one class.
Model random_blocking_network(std::mt19937& engine) {
  const auto below = [&](int bound) { return static_cast<int>(engine() % bound); };
  const int queues = 2 + below(3);
  const bool is_open = below(3) == 0;
  Model model;
  int places = 0;
  model.routers.push_back(
      {"r", RouterPolicy::shortest, {0, 1}, below(2) == 0 ? WhenFull::block : WhenFull::wait});
  model.routers[0].random_ties = true;
  for (int k = 0; k < queues; ++k) {
    std::vector<Route> routes{{Target::queue, (k + 1) % queues}};
    if (below(2) == 0) routes.push_back({Target::queue, below(queues)});
    if (k == queues - 1) routes.push_back({Target::router, 0});
    if (is_open && (k == 0 || below(3) == 0)) routes.push_back({Target::exit, 0});
    for (Route& route : routes) route.probability = 1.0 / static_cast<double>(routes.size());
    const WhenFull rule = is_open && below(4) == 0 ? WhenFull::drop
                          : below(2) == 0          ? WhenFull::block
                                                   : WhenFull::wait;
    model.queues.push_back({fmt::format("q{}", k),
                            {{1, routes}},
                            1 + below(2),
                            1 + below(2),
                            rule,
                            is_open && k == 0 ? 1.0 : 0,
                            0,
                            Discipline::priority,
                            {}});
    places += model.queues[k].capacity;
  }
  if (!is_open) model.customers = 1 + below(places);
  return model;
}

bool gets_stuck(const Model& model) {
  try {
    const test::PlainNetwork network(model);
    for (int k = 0; k < std::ssize(model.queues); ++k) {
      if (network.length(k) > 0 && network.throughput(k) == 0) return true;
    }
    return false;
  } catch (const std::domain_error&) {
    return true;
  }
}

TEST(Deadlock, AgreesWithAListOfAllStates) {
  std::mt19937 engine(3);
  int stuck = 0;
  constexpr int trials = 600;
  for (int trial = 0; trial < trials; ++trial) {
    Model model = random_blocking_network(engine);
    const bool is_stuck = gets_stuck(model);
    stuck += is_stuck;
    ASSERT_THAT(refusal_of([&] { validate(model); }), HasSubstr(is_stuck ? "can deadlock" : "accepted"))
        << dump(model);
  }
  EXPECT_GT(stuck, trials / 5);
  EXPECT_LT(stuck, trials * 4 / 5);
}

}  // namespace
}  // namespace exactq
