#include <cmath>

#include "host/methods/diagram/queue_order.hpp"
#include "host/methods/envelope/predictions.hpp"
#include "tests/support/exact_law.hpp"
#include "tests/support/random_networks.hpp"
#include "tests/support/runs.hpp"

namespace exactq::test {
namespace {

/// By iterating on the mean time from each pair of a lower and an upper length.
double solved_coupling_time(double arrival, int capacity) {
  std::vector<std::vector<double>> time(capacity + 1, std::vector<double>(capacity + 1));
  for (int sweep = 0; sweep < 5000; ++sweep)
    for (int low = 0; low < capacity; ++low)
      for (int high = low + 1; high <= capacity; ++high)
        time[low][high] = 1 + arrival * time[low + 1][std::min(high + 1, capacity)] +
                          (1 - arrival) * time[std::max(low - 1, 0)][high - 1];
  return time[0][capacity];
}

TEST(Predictions, TheSingleQueueMeanIsThatOfADirectSolution) {
  for (const int capacity : {1, 2, 3, 10, 20})
    for (const double arrival : {0.05, 0.3, 0.45, 0.499, 0.5, 0.7})
      EXPECT_NEAR(mm1c_coupling_time(arrival, capacity), solved_coupling_time(arrival, capacity), 1e-6);
  EXPECT_NEAR(mm1c_coupling_time(0.3, 10), 23.09983188, 1e-7);
  EXPECT_NEAR(mm1c_coupling_time(0.7, 20), 48.12497695, 1e-7);
  EXPECT_EQ(mm1c_coupling_time(0.5, 10), 55);
}

TEST(Predictions, MeasurementsMeetThem) {
  const std::vector<Model> models = {bench_model("mm1c", {"q.arrivals=0.3", "q.rate=0.7", "q.capacity=10"}),
                                     bench_model("mm1c", {"q.arrivals=0.6", "q.rate=0.4", "q.capacity=10"}),
                                     bench_model("acyclic-4", {"q3.rate=0.6"})};
  for (const Model& model : models) {
    const std::vector<Prediction> predictions = inspect(model).predictions;
    EXPECT_TRUE(predictions.at(0).proved);
    for (const Prediction& prediction : predictions) {
      if (!prediction.proved) continue;
      const CouplingTime time = coupling(model, 3000, on_cpu(1, prediction.method)).methods[0];
      const double slack = time.high - time.low;
      EXPECT_LT(time.mean, prediction.steps + slack) << prediction.name;
      EXPECT_GT(time.mean, prediction.exact ? prediction.steps - slack : 0) << prediction.name;
    }
  }
  EXPECT_FALSE(inspect(bench_model("circular-80")).predictions.back().proved);
}

TEST(Predictions, ALightTandemExceedsTheBoundingProcessBound) {
  const Model model = bench_model("fig-tandem", {"first.arrivals=0.1", "first.rate=1", "second.rate=1"});
  const Prediction bound = inspect(model).predictions.back();
  EXPECT_GT(coupling(model, 20'000, on_cpu(1, Method::dominated)).methods[0].low, 1.2 * bound.steps);
  EXPECT_FALSE(bound.proved);
  EXPECT_THAT(bound.note, testing::HasSubstr("exceed"));
  EXPECT_TRUE(inspect(bench_model("mm1c", {"q.arrivals=0.1"})).predictions.back().proved);
}

TEST(Traffic, IsTheFixedPointOfItsEquations) {
  RandomNetworks random(31);
  int unstable = 0;
  for (int round = 0; round < 200; ++round) {
    const Model model = random.open(true);
    const std::vector<QueueTraffic> traffic = solve_traffic(model);
    std::vector<double> inflow(model.queues.size());
    for (size_t index = 0; index < inflow.size(); ++index) {
      const Queue& queue = model.queues[index];
      const double leaving = leaving_rate(model, index);
      const double outflow =
          std::min(traffic[index].inflow, std::min(queue.servers, queue.capacity) * leaving);
      inflow[index] += queue.arrivals;
      unstable += int(!traffic[index].stable);
      for (const Route& route : queue.service[0].routes)
        if (route.target == Target::queue && !route.negative && size_t(route.index) != index)
          inflow[route.index] += outflow * queue.service[0].rate * route.probability / leaving;
    }
    for (size_t index = 0; index < inflow.size(); ++index)
      EXPECT_NEAR(traffic[index].inflow, inflow[index], 1e-9);
  }
  EXPECT_GT(unstable, 20);
}

TEST(Inspect, CountsTheStatesThatCanBeReached) {
  RandomNetworks random(32);
  for (int round = 0; round < 30; ++round) {
    const Model model = random.closed(2 + round % 3, random.between(0, 7));
    EXPECT_EQ(inspect(model).states, std::to_string(ExactLaw(model).size()));
  }
}

TEST(QueueOrder, UnshufflesARing) {
  Model model = bench_model("ring-25");
  for (int index = 0; index < 25; ++index)
    model.queues[index].service[0].routes = {{Target::queue, (index + 7) % 25, 1}};
  const std::vector<uint32_t> order = queue_order(Chain(model, 1 << 30));
  for (size_t place = 1; place < order.size(); ++place)
    EXPECT_THAT((order[place] + 25 - order[place - 1]) % 25, testing::AnyOf(7, 18));
}

TEST(QueueOrder, KeepsATorusRowByRow) {
  EXPECT_TRUE(std::ranges::is_sorted(queue_order(Chain(bench_model("torus-25"), 1 << 30))));
}

TEST(Coupling, NoBoundCouplesBeforeTheChain) {
  RandomNetworks random(33);
  for (uint64_t seed = 0; seed < 40; ++seed) {
    const Model model = random.closed(4, 6);
    const auto steps = [&](Method method) {
      return coupling(model, 1, on_cpu(seed, method)).methods[0].mean;
    };
    EXPECT_LE(steps(Method::states), steps(Method::implication));
    EXPECT_LE(steps(Method::states), steps(Method::diagram));
    EXPECT_LE(steps(Method::diagram), steps(Method::gap_free));
  }
}

}  // namespace
}  // namespace exactq::test
