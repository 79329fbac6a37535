// The reference solver, against results that are known without it.
#include "tests/support/plain_network.hpp"

#include <algorithm>

#include "host/model/laws.hpp"
#include "host/model/rules.hpp"
#include "tests/model/support.hpp"
#include "tests/support/random_general.hpp"

namespace exactq {
namespace {

using test::PlainNetwork;

TEST(PlainNetwork, MatchesPollaczekAndKhinchine) {
  for (const double scv : {0.4, 3.0}) {
    const Model model =
        read("queue = [{ name = 'q', arrivals = 0.5, rate = 1, capacity = 200, route.exit = 1 }]",
             {fmt::format("q.scv={}", scv)});
    EXPECT_NEAR(PlainNetwork(model).length(0), 0.5 + 0.25 * (1 + scv), 1e-9);
  }
}

TEST(PlainNetwork, MatchesErlangsLossFormulaThroughAnInstantStation) {
  const PlainNetwork network(read(R"(
    queue = [{ name = "door", arrivals = 4, mean_time = 0, servers = inf, route = { q = 0.5, exit = 0.5 } },
             { name = "q", rate = 1, scv = 4, servers = inf, route.exit = 1 }]
    region = [{ name = "r", queues = "q", capacity = 2 }])"));
  EXPECT_EQ(network.length(0), 0);
  EXPECT_NEAR(network.throughput(0), 4, 1e-12);
  EXPECT_NEAR(network.region_loss_rate(0), 2 * 0.4, 1e-12);
}

TEST(PlainNetwork, NestedForksWaitForTheSlowestOfAll) {
  const PlainNetwork network(read(R"(customers = 2
    fork = [{ name = "f", to = ["a", "g"], join = "j" }, { name = "g", to = ["b", "b"], join = "k" }]
    join = [{ name = "j", route.f = 1 }, { name = "k", route.j = 1 }]
    queue = [{ name = "a", rate = 1, servers = inf, route.j = 1 }, { name = "b", rate = 1, servers = inf, route.k = 1 }])"));
  EXPECT_NEAR(network.throughput(2), 2 / (1 + 1.0 / 2 + 1.0 / 3), 1e-12);
}

TEST(PlainNetwork, RandomModelsConserveTheirCustomers) {
  test::RandomGeneral random(1);
  for (int trial = 0; trial < 100; ++trial) {
    Model model = random.next();
    validate(model);
    const PlainNetwork network(model);
    const int classes = class_count(model);
    double surplus = 0;
    for (const Source& source : model.sources) surplus += arrival_rate(source);
    for (int c = 0; c < classes; ++c) {
      for (int r = 0; r < std::ssize(model.routers); ++r)
        surplus += arrivals_at(model, model.routers[r], c) - network.router_loss_rate(r, c);
      for (int r = 0; r < std::ssize(model.regions); ++r) surplus -= network.region_loss_rate(r, c);
      for (int k = 0; k < std::ssize(model.queues); ++k) {
        const Queue& queue = model.queues[k];
        const int column = k * classes + c;
        surplus += arrivals_at(model, queue, c) - network.loss_rate(k, c) - network.abandonment_rate(column);
        if (network.length(column) > 0) {
          EXPECT_GT(network.throughput(column), 0) << to_toml(model);
        }
      }
    }
    // The rest take the exit. Where services are repeated, the routes do not give its share.
    if (std::ranges::count(model.queues, WhenFull::block, &Queue::when_full) > 0) continue;
    for (int column = 0; column < std::ssize(model.queues) * classes; ++column) {
      for (const Route& route : model.queues[column / classes].service[column % classes].routes) {
        if (route.target == Target::exit)
          surplus -= route.probability * (network.throughput(column) + network.feedback_rate(column));
      }
    }
    EXPECT_NEAR(surplus, 0, 1e-9) << to_toml(model);
  }
}

}  // namespace
}  // namespace exactq
