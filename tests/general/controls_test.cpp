// Estimates with control variates. EXACTQ_FULL_COVERAGE asks for the published count of seeds.
#include <cstdlib>
#include <iostream>

#include "tests/general/support.hpp"
#include "tests/support/random_networks.hpp"

namespace exactq::test {
namespace {

double width_of(const Interval& interval) { return interval.high - interval.low; }

Estimate without_controls(const Model& model, EstimateOptions what, const RunOptions& options) {
  what.controls = false;
  return estimate(model, what, options);
}

TEST(Controls, NarrowLengthsAndWhatFollowsFromThem) {
  for (const auto& [model, method] : {std::pair{bench_model("open-8"), Method::automatic},
                                      {bench_model("switch-8"), Method::automatic},
                                      {example_model("web-service"), Method::automatic},
                                      {general_model("erlang-queue"), Method::pairs},
                                      {general_model("head-of-line"), Method::pairs},
                                      {general_model("erlang-line"), Method::corners}}) {
    SCOPED_TRACE(model.source);
    const EstimateOptions what = replicas(method == Method::automatic ? 4096 : 512, 1 << 14, 0.95);
    const Estimate found = estimate(model, what, on_cpu(1, method));
    const Estimate plain = without_controls(model, what, on_cpu(1, method));
    EXPECT_GT(found.controls, 0);
    EXPECT_EQ(plain.controls, 0);
    EXPECT_LT(width_of(found.queues[0].length), 0.6 * width_of(plain.queues[0].length));
    EXPECT_LT(width_of(found.queues[0].response_time), 0.9 * width_of(plain.queues[0].response_time));
    EXPECT_EQ(found.queues[0].loss_rate.high, plain.queues[0].loss_rate.high);
  }
}

TEST(Controls, NarrowAQuery) {
  const Model model = bench_model("acyclic-4");
  EstimateOptions what = replicas(1024, 1 << 14);
  what.queries = {{QueryKind::mean, "q1 + 2 * q3"}, {QueryKind::probability, "q3 > 2"}};
  const Estimate found = estimate(model, what, on_cpu(1));
  const Estimate plain = without_controls(model, what, on_cpu(1));
  for (const int query : {0, 1}) {
    EXPECT_LT(width_of(found.estimates[query].interval), 0.7 * width_of(plain.estimates[query].interval));
    EXPECT_TRUE(holds(plain.estimates[query].interval, found.estimates[query].interval.value));
  }
}

TEST(Controls, HoldEveryFigureOfTheSolutionOnRandomModels) {
  RandomNetworks random(62);
  int controlled = 0;
  for (uint64_t seed = 0; seed < 60 && !HasFailure(); ++seed) {
    Model model = seed % 2 == 0 ? random.any(seed / 2) : small_general_model(seed, 2000);
    validate(model);
    if (std::isdigit(inspect(model).states[0]) == 0) continue;
    const Estimate found = estimate(model, replicas(64, 1 << 13),
                                    on_cpu(seed, seed % 4 == 1 ? Method::pairs : Method::automatic));
    expect_all_held(found, solve(model), model);
    controlled += int(found.controls > 0);
  }
  EXPECT_GT(controlled, 15);
}

TEST(Controls, DependOnNeitherThreadsNorTheSizeOfAFleet) {
  for (const Model& model :
       {bench_model("open-8"), general_model("erlang-line"), general_model("fork-join")}) {
    RunOptions options = on_cpu(2, model.queues.size() == 8 ? Method::automatic : Method::pairs);
    const Estimate one = estimate(model, replicas(67, 1 << 14, 0.95), options);
    EXPECT_GT(one.controls, 0);
    options.threads = 3;
    EXPECT_EQ(figures(one), figures(estimate(model, replicas(67, 1 << 14, 0.95), options)));
  }
}

/// Of 32 replicas, and of `long_run`.
void expect_controlled_coverage(const char* name, const Model& model, Method method, uint64_t long_run,
                                std::optional<Estimate> known = {}) {
  const bool full =
      std::getenv("EXACTQ_FULL_COVERAGE") != nullptr;  // NOLINT(concurrency-mt-unsafe): no thread yet.
  const int seeds = full ? 500 : 10;
  const Estimate truth = known ? *known : solve(model);
  for (const uint64_t count : {uint64_t{32}, full ? long_run : long_run / 4}) {
    int lengths = 0;
    int times = 0;
    int controlled = 0;
    for (int seed = 0; seed < seeds; ++seed) {
      const Estimate found = estimate(model, replicas(count, 1 << 13, 0.95), on_cpu(seed, method));
      lengths += int(holds(found.queues.back().length, truth.queues.back().length.value));
      times += int(holds(found.queues.back().response_time, truth.queues.back().response_time.value));
      controlled += int(found.controls > 0);
    }
    std::cout << name << ", " << count << " replicas: " << 100.0 * lengths / seeds << "% and "
              << 100.0 * times / seeds << "% of " << seeds << "\n";
    EXPECT_GE(100 * std::min(lengths, times), (full ? 93 : 70) * seeds);
    EXPECT_GE(controlled, 0.9 * seeds);
  }
}

TEST(ControlledCoverage, OfAnOpenNetwork) {
  expect_controlled_coverage("open",
                             bench_model("acyclic-4", {"q0.capacity=4", "q1.capacity=6", "q2.capacity=6"}),
                             Method::envelope, 1024);
}

TEST(ControlledCoverage, OfAClosedNetwork) {
  expect_controlled_coverage("closed", example_model("packet-switch", {"customers=9"}), Method::implication,
                             1024);
}

TEST(ControlledCoverage, OfAGeneralNetwork) {
  expect_controlled_coverage("general", general_model("erlang-line"), Method::pairs, 256);
}

TEST(ControlledCoverage, OfUnlimitedQueues) {
  // A queue this short never fills so many places.
  expect_controlled_coverage("unlimited", general_model("head-of-line"), Method::pairs, 256,
                             solve(general_model("head-of-line", {"doctor.capacity=45"})));
}

// The controls explain all but the time when it is full. Long runs see that hundreds of times, a few, or
// never.
TEST(ControlledCoverage, OfAQueueThatIsSeldomFull) {
  for (const char* capacity : {"20", "30", "40"})
    expect_controlled_coverage(
        capacity,
        parse_model(
            std::string(
                "[[queue]]\nname = 'q'\narrivals = 0.6\nrate = 1\nroute = { exit = 1 }\ncapacity = ") +
            capacity),
        Method::envelope, 1024);
}

}  // namespace
}  // namespace exactq::test
