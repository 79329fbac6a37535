// Quantiles of lengths, and bins.
#include <cmath>
#include <utility>

#include "tests/support/random_general.hpp"
#include "tests/support/runs.hpp"

namespace exactq::test {
namespace {

Model lone_queue(const std::string& keys) {
  return parse_model("queue = [{ name = 'q', rate = 1, route = { exit = 1 }, " + keys + " }]");
}

EstimateOptions asking_quantile(const std::string& text, std::optional<uint64_t> samples = {}) {
  EstimateOptions what;
  what.samples = samples;
  what.queries = {{QueryKind::quantile, text}};
  return what;
}

TEST(Quantiles, SolvedOnesAreTheLeastValueThatReachesTheShare) {
  // Its ten lengths are equally likely.
  const Model model = lone_queue("arrivals = 1, capacity = 9");
  const std::pair<const char*, double> cases[] = {{"0.9:q", 8},
                                                  {"90.1%:q", 9},
                                                  {"1e-9:q", 0},
                                                  {"1/4:-q", -7},
                                                  {"0.55:q / 4", 1.25},
                                                  {"0.75:q * q * 1000", 49'000},
                                                  {"0.25:q / (q + 1)", 2.0 / 3},
                                                  {"0.5:7", 7}};
  for (const auto& [text, expected] : cases)
    EXPECT_NEAR(solve(model, {{{QueryKind::quantile, text}}}).estimates[0].interval.value, expected, 1e-9)
        << text;
}

TEST(Quantiles, SampledOnesHoldTheSolvedOnRandomModels) {
  RandomGeneral random(3);
  int held = 0;
  constexpr int trials = 12;
  for (int trial = 0; trial < trials; ++trial) {
    const Model model = random.next();
    const std::string last = '"' + model.queues.back().name + '"';
    const std::string text = "0.83:100 * \"" + model.queues[0].name + "\" + 7 / (1 + " + last + ")";
    EstimateOptions what = asking_quantile(text, 64);
    what.window = 2048;
    RunOptions options = on_cpu(trial, trial % 2 == 0 ? Method::pairs : Method::direct);
    options.approximate = true;
    const double truth = solve(model, {what.queries}, options).estimates[0].interval.value;
    const Interval found = estimate(model, what, options).estimates[0].interval;
    held += int(found.low <= truth && truth <= found.high && found.high - found.low <= 200);
  }
  EXPECT_GE(held, trials - 1);
}

TEST(Quantiles, IntervalsCover) {
  const Model model = lone_queue("arrivals = 0.995");
  const double truth = std::ceil(std::log(0.2) / std::log(0.995)) - 1;
  int held = 0;
  for (int seed = 0; seed < 500; ++seed) {
    const Interval found = estimate(model, asking_quantile("0.8:q", 400), on_cpu(seed)).estimates[0].interval;
    held += int(found.low <= truth && truth <= found.high);
  }
  std::printf("held in %d of 500 seeds\n", held);
  EXPECT_THAT(held / 500.0, testing::AllOf(testing::Ge(0.93), testing::Le(0.97)));
}

TEST(Quantiles, ARunDoesNotStopAtWhicheverSideOfAStepItFirstSees) {
  // Half of the time it is empty, so the median is 0, and only just.
  int held = 0;
  for (int seed = 0; seed < 60; ++seed)
    held += int(estimate(lone_queue("arrivals = 0.5"), asking_quantile("0.5:q"), on_cpu(seed))
                    .estimates[0]
                    .interval.low == 0);
  EXPECT_GE(held, 55);
}

TEST(Quantiles, OneBeyondTheSamplesHasNoUpperEnd) {
  const QueryEstimate found =
      estimate(lone_queue("arrivals = 0.5"), asking_quantile("0.99999:q", 100), on_cpu(1)).estimates[0];
  EXPECT_EQ(found.interval.high, INFINITY);
  EXPECT_THAT(found.note, testing::HasSubstr("lower bound"));
}

TEST(Bins, FollowTheMassOfFiveThousandAgents) {
  // Hardly anybody waits or is lost, so the length is Poisson.
  const Model model = lone_queue("arrivals = 4500, servers = 5000, capacity = 5100");
  const auto poisson = [](const Bin& bin) {
    double sum = 0;
    for (int64_t length = bin.first; length <= bin.last.value_or(5100); ++length)
      sum += std::exp(double(length) * std::log(4500) - 4500 - std::lgamma(double(length + 1)));
    return sum;
  };
  EstimateOptions what;
  what.samples = 20'000;
  what.distributions = true;
  what.confidence = 0.9999;
  for (const Estimate& found : {solve(model, {{}, true}), estimate(model, what, on_cpu(1, Method::direct))}) {
    int64_t next = 0;
    for (const Bin& bin : found.queues[0].bins) {
      EXPECT_EQ(bin.first, std::exchange(next, bin.last.value_or(-2) + 1));
      EXPECT_THAT(poisson(bin), testing::AllOf(testing::Ge(bin.probability.low - 1e-9),
                                               testing::Le(bin.probability.high + 1e-9), testing::Lt(0.07)));
    }
    EXPECT_EQ(next, -1);
    EXPECT_LT(std::ranges::count(to_text(found), '\n'), 130);
  }
  EXPECT_TRUE(solve(lone_queue("arrivals = 0.5, capacity = 5000"), {{}, true}).queues[0].bins.empty());
}

}  // namespace
}  // namespace exactq::test
