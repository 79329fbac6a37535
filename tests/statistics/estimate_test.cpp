#include <cmath>

#include "tests/support/exact_law.hpp"
#include "tests/support/random_networks.hpp"
#include "tests/support/runs.hpp"

namespace exactq::test {
namespace {

using testing::HasSubstr;

/// At a confidence that a sound interval as good as never misses.
EstimateOptions nearly_certain(uint64_t samples) {
  EstimateOptions what;
  what.samples = samples;
  what.confidence = 1 - 1e-6;
  return what;
}

void expect_holds(const Interval& interval, double exact, const char* metric) {
  EXPECT_LE(interval.low, exact + 1e-9) << metric;
  EXPECT_GE(interval.high, exact - 1e-9) << metric;
}

TEST(Estimates, EveryMetricOfSingleClassNetworks) {
  RandomNetworks random(41);
  for (uint64_t seed = 0; seed < 60; ++seed) {
    const Model model = seed % 3 == 0 ? random.closed(3, random.between(1, 6)) : random.open(seed % 3 == 1);
    SCOPED_TRACE(to_toml(model));
    EstimateOptions what = nearly_certain(256);
    what.window = 1000;
    what.distributions = true;
    const Estimate found = estimate(model, what, on_cpu(seed));
    const ExactLaw law(model);
    for (int index = 0; index < int(model.queues.size()); ++index) {
      const Queue& queue = model.queues[index];
      const QueueEstimate& metrics = found.queues[index];
      const auto chance = [&](int length) {
        return law.mean([&](const State& x) { return x[index] == length; });
      };
      const double busy = law.mean([&](const State& x) { return std::min(x[index], queue.servers); });
      expect_holds(metrics.length, law.length(index), "length");
      expect_holds(metrics.utilization, queue.servers == unlimited ? 0 : busy / queue.servers, "utilization");
      expect_holds(metrics.throughput, law.throughput(index), "throughput");
      if (law.throughput(index) > 0)
        expect_holds(metrics.response_time, law.length(index) / law.throughput(index), "response time");
      expect_holds(metrics.full, chance(queue.capacity), "full");
      expect_holds(metrics.distribution[0], chance(0), "distribution");
    }
  }
}

// A sum of all the lengths is the population after every event, whatever wraps on the way.
TEST(Estimates, LengthsOfLongQueuesAndLongWindowsAddUp) {
  for (const int customers : {3000, 65'535, 70'000}) {
    const Model model = parse_model("customers = " + std::to_string(customers) + R"(
        queue = [{ name = "a", rate = 1, route = { b = 1 } }, { name = "b", rate = 1, route = { a = 1 } }])");
    for (const uint64_t samples : {2, 40}) {
      EstimateOptions what;
      what.samples = samples;
      what.window = 70'000;
      what.distributions = true;
      what.queries = {{QueryKind::mean, "a"}};
      const Estimate found = estimate(model, what, on_cpu(1));
      EXPECT_NEAR(found.queues[0].length.value + found.queues[1].length.value, customers, 1e-9);
      EXPECT_NEAR(found.queues[0].length.value, found.estimates[0].interval.value, 50);
    }
  }
}

TEST(Estimates, LossesBalanceTheFlows) {
  const Model model = example_model("tandem", {"first.capacity=3", "second.capacity=1"});
  const ExactLaw law(model);
  const Estimate found = estimate(model, nearly_certain(1024), on_cpu(1));
  expect_holds(found.queues[0].loss_rate, 3 - law.throughput(0), "first");
  expect_holds(found.queues[1].loss_rate, law.throughput(0) - law.throughput(1), "second");
  EXPECT_LT(found.queues[1].loss_rate.high, 1.1 * found.queues[1].loss_rate.low);

  const Model routed =
      example_model("web-service", {"web1.capacity=3", "web2.capacity=3", "database.capacity=3"});
  const ExactLaw routed_law(routed);
  expect_holds(estimate(routed, nearly_certain(256), on_cpu(1)).routers[0].loss_rate,
               150 - routed_law.throughput(0) - routed_law.throughput(1), "router");
}

TEST(Estimates, MetricsByClassAndInTotal) {
  RandomNetworks random(42);
  for (uint64_t seed = 0; seed < 30; ++seed) {
    const Model model = random.multiclass(false);
    if (std::stod(inspect(model).states) > 400) continue;
    SCOPED_TRACE(to_toml(model));
    EstimateOptions what = nearly_certain(128);
    what.window = 1000;
    what.queries = {{QueryKind::mean, "q1.c0"}};
    const Estimate found = estimate(model, what, on_cpu(seed));
    const ExactLaw law(model);
    const int classes = int(model.classes.size());
    expect_holds(found.estimates[0].interval, law.length(classes), "query");
    for (int index = 0; index < int(model.queues.size()); ++index) {
      double length = 0;
      double throughput = 0;
      for (const ClassEstimate& part : found.queues[index].classes) {
        const int column = index * classes + part.name[1] - '0';
        expect_holds(part.length, law.length(column), "class length");
        expect_holds(part.throughput, law.throughput(column), "class throughput");
        length += law.length(column);
        throughput += law.throughput(column);
      }
      expect_holds(found.queues[index].length, length, "length");
      expect_holds(found.queues[index].throughput, throughput, "throughput");
    }
  }
}

TEST(Estimates, BareProbabilitiesAreClopperPearson) {
  EstimateOptions what;
  what.samples = 100;
  what.window = 0;
  what.queries = {{QueryKind::probability, "second >= 20"}};
  const QueryEstimate found = estimate(example_model("tandem"), what, on_cpu(1)).estimates[0];
  EXPECT_EQ(found.interval.value, 0);
  EXPECT_NEAR(found.interval.high, 1 - std::pow(0.025, 0.01), 1e-12);
  EXPECT_THAT(found.note, HasSubstr("try --rare"));
}

TEST(Estimates, EachBudgetEndsARun) {
  const Model model = bench_model("closed-5");
  EstimateOptions what;
  what.samples = 100'000'000;
  what.relative_error = 0.004;
  const Estimate precise = estimate(model, what, on_cpu(1));
  EXPECT_EQ(precise.stopped_by, StopReason::relative_error);
  for (const QueueEstimate& queue : precise.queues)
    EXPECT_LE(queue.length.high - queue.length.low, 0.008 * queue.length.value);
  EXPECT_EQ(figures(estimate(model, what, on_cpu(1, Method::automatic, 3))), figures(precise));

  what.relative_error = 1e-9;
  what.seconds = 0.05;
  const Estimate timed = estimate(model, what, on_cpu(1, Method::automatic, 2));
  EXPECT_EQ(timed.stopped_by, StopReason::time);
  // What a time budget returns is a whole range of indices.
  what.seconds.reset();
  what.samples = timed.samples;
  const Estimate counted = estimate(model, what, on_cpu(1));
  EXPECT_EQ(counted.stopped_by, StopReason::samples);
  EXPECT_EQ(figures(counted), figures(timed));
}

TEST(Estimates, AnInterruptReturnsWhatIsComplete) {
  EstimateOptions what;
  what.samples = 1'000'000'000;
  RunOptions options = on_cpu(1);
  options.progress = [](const Progress& progress) { return progress.done == 0; };
  const Estimate found = estimate(bench_model("closed-5"), what, options);
  EXPECT_EQ(found.stopped_by, StopReason::interrupted);
  what.samples = found.samples;
  EXPECT_EQ(figures(estimate(bench_model("closed-5"), what, on_cpu(1))), figures(found));
}

TEST(Estimates, ALengthThatSeldomLeavesItsLeastValueGetsABound) {
  const Model model = parse_model(R"(
      customers = 5
      queue = [{ name = "a", rate = 1e5, capacity = 5, route = { b = 1 } },
               { name = "b", rate = 1, capacity = 3, route = { a = 1 } }])");
  EstimateOptions what = nearly_certain(200);
  what.window = 1000;
  what.queries = {{QueryKind::mean, "a"}};
  const QueryEstimate found = estimate(model, what, on_cpu(1)).estimates[0];
  EXPECT_THAT(found.note, HasSubstr("conservative bound"));
  EXPECT_GE(found.interval.low, 2);
  expect_holds(found.interval, ExactLaw(model).length(0), "length");
}

TEST(Estimates, AQueueThatNobodyReachesDoesNotHoldUpARun) {
  const Model model = parse_model(R"(
      router = [{ name = "r", policy = "shortest", to = ["a"], arrivals = 1 }]
      queue = [{ name = "a", rate = 2, capacity = 3, route = { exit = 1 } },
               { name = "idle", rate = 1, capacity = 3, route = { a = 1 } }])");
  EstimateOptions what;
  what.samples = 2000;
  what.relative_error = 0.2;
  const Estimate found = estimate(model, what, on_cpu(1));
  EXPECT_EQ(found.stopped_by, StopReason::relative_error);
  EXPECT_EQ(found.queues[1].length.high, 0);
}

TEST(Estimates, ACustomerSentStraightBackByARouterHasNotLeft) {
  const Model model = parse_model(R"(
      router = [{ name = "r", policy = "shortest", to = ["a"] }]
      queue = [{ name = "a", arrivals = 1, rate = 4, capacity = 30, route = { exit = 0.5, r = 0.5 } }])");
  expect_holds(estimate(model, nearly_certain(64), on_cpu(1)).queues[0].throughput, 1, "throughput");
}

TEST(Estimates, ALengthTooLongToBeSeenGetsABoundAndNotZero) {
  EstimateOptions what = nearly_certain(100);
  what.queries = {{QueryKind::probability, "d >= 300"},
                  {QueryKind::mean, "max(d - 300, 0)"},
                  {QueryKind::probability, "d < 0"}};
  const Estimate found = estimate(bench_model("delay-tail"), what, on_cpu(1));
  for (const int index : {0, 1}) {
    EXPECT_GT(found.estimates[index].interval.high, 0);
    EXPECT_THAT(found.estimates[index].note, HasSubstr("bound"));
  }
  EXPECT_EQ(found.estimates[2].interval.high, 0);
}

TEST(Estimates, TheDefaultRunGoesOnForTheLossesThatItHasSeen) {
  const Model model = example_model("tandem", {"second.capacity=8"});
  const Estimate found = estimate(model, {}, on_cpu(1, Method::automatic, 2));
  const Interval losses = found.queues[1].loss_rate;
  EXPECT_EQ(found.stopped_by, StopReason::relative_error);
  EXPECT_LE(losses.high - losses.low, 0.2 * losses.value);
  EXPECT_NEAR(losses.value, solve(model).queues[1].loss_rate.value, losses.high - losses.low);
  EXPECT_THAT(estimate(example_model("tandem"), {}, on_cpu(1)).notes,
              testing::Contains(testing::AllOf(HasSubstr("loss rate of second"), HasSubstr("--rare"))));
}

TEST(Estimates, LargeCapacitiesAndManyServersDoNotOverflow) {
  const Model model = parse_model(R"(
      queue = [{ name = "a", arrivals = 3.3, rate = 1.1, servers = 100000, capacity = 1000000000, route = { b = 0.37, exit = 0.63 } },
               { name = "b", rate = 7, negative_arrivals = 0.1, capacity = 1000000000, route = { a = 0.1, exit = 0.9 } }])");
  EstimateOptions what = nearly_certain(64);
  what.queries = {{QueryKind::mean, "a * a * b"}};
  EXPECT_GT(estimate(model, what, on_cpu(1)).estimates[0].interval.value, 0);
}

TEST(Budgets, TooLittleIsAnErrorThatSaysWhatWouldDo) {
  EstimateOptions what;
  what.seconds = 0.05;
  RunOptions options = on_cpu(1, Method::envelope);
  options.max_steps = uint64_t{1} << 45;
  EXPECT_THAT(message_of<LimitError>([&] { estimate(bench_model("stiff"), what, options); }),
              testing::AllOf(HasSubstr("no replica finished"), HasSubstr("raise `seconds`"),
                             HasSubstr("solve would do, with its 126 states")));
}

TEST(Sweeps, WarnOfWhatTheirValuesBringAbout) {
  EstimateOptions what;
  what.samples = 2;
  std::vector<std::string> warnings;
  RunOptions options = on_cpu(1);
  options.warn = [&](const std::string& warning) { warnings.push_back(warning); };
  sweep(example_model("tandem"), "first.route.second=0.99,1", what, options);
  EXPECT_THAT(warnings, testing::ElementsAre(HasSubstr("0.99")));
}

TEST(Sweeps, AreEstimatesWithEachSetting) {
  EstimateOptions what;
  what.samples = 32;
  const Sweep found = sweep(example_model("tandem"), "second.rate=2.1:2.3:0.1, 7", what, on_cpu(1));
  std::vector<std::string> values;
  for (const auto& [value, point] : found.points) {
    values.push_back(value);
    EXPECT_EQ(figures(point),
              figures(estimate(example_model("tandem", {"second.rate=" + value}), what, on_cpu(1))));
  }
  EXPECT_THAT(values, testing::ElementsAre("2.1", "2.2", "2.3", "7"));
  for (const char* setting : {"second.rate", "second.rate=5:1:1", "second.rate=1:2:0", "second.rate=1,,2",
                              "second.rate=1:1e9", "second.rate=1,-1"})
    EXPECT_THAT(message_of<InputError>([&] { sweep(example_model("tandem"), setting, what); }),
                HasSubstr("`setting`"))
        << setting;
}

}  // namespace
}  // namespace exactq::test
