// How often 95% intervals hold the exact value. EXACTQ_FULL_COVERAGE=1 takes the rare event's 200 seeds.
#include <cstdlib>

#include "tests/support/exact_law.hpp"
#include "tests/support/runs.hpp"

namespace exactq::test {
namespace {

using Truths = std::vector<std::pair<std::function<Interval(const Estimate&)>, double>>;

/// Prints each share, and holds it between the limits.
void expect_coverage(const Model& model, const EstimateOptions& what, const Truths& truths, int seeds,
                     double low, double high) {
  std::vector<int> held(truths.size());
  for (int seed = 0; seed < seeds; ++seed) {
    const Estimate found = estimate(model, what, on_cpu(seed));
    for (size_t index = 0; index < truths.size(); ++index) {
      const Interval interval = truths[index].first(found);
      held[index] += int(interval.low <= truths[index].second && truths[index].second <= interval.high);
    }
  }
  for (const int count : held) {
    std::printf("held in %d of %d seeds\n", count, seeds);
    EXPECT_THAT(double(count) / seeds, testing::AllOf(testing::Ge(low), testing::Le(high)));
  }
}

Truths mean_flow_and_ratio(const Model& model) {
  const ExactLaw law(model);
  return {{[](const Estimate& found) { return found.queues[0].length; }, law.length(0)},
          {[](const Estimate& found) { return found.queues[1].throughput; }, law.throughput(1)},
          {[](const Estimate& found) { return found.queues[2].response_time; },
           law.length(2) / law.throughput(2)}};
}

Interval first_query(const Estimate& found) { return found.estimates[0].interval; }

TEST(Coverage, MeansAndRatiosOfWindows) {
  const Model model = bench_model("closed-5");
  EstimateOptions what;
  what.samples = 64;
  what.window = 2048;
  expect_coverage(model, what, mean_flow_and_ratio(model), 1000, 0.93, 0.97);
}

TEST(Coverage, MeansAndRatiosOfBareSamples) {
  const Model model = bench_model("closed-5");
  EstimateOptions what;
  what.samples = 500;
  what.window = 0;
  Truths truths = mean_flow_and_ratio(model);
  truths.erase(truths.begin() + 1);
  expect_coverage(model, what, truths, 1000, 0.93, 0.97);
}

TEST(Coverage, StoppingAtARelativeError) {
  const Model model = bench_model("closed-5");
  EstimateOptions what;
  what.relative_error = 0.03;
  what.window = 256;
  expect_coverage(model, what, mean_flow_and_ratio(model), 1000, 0.93, 0.97);
}

TEST(Coverage, ProbabilitiesOfBareSamples) {
  const Model model = example_model("tandem", {"first.capacity=4", "second.capacity=4"});
  for (const int length : {1, 4}) {
    EstimateOptions what;
    what.samples = 300;
    what.window = 0;
    what.queries = {{QueryKind::probability, "second >= " + std::to_string(length)}};
    const double exact = ExactLaw(model).mean([&](const State& state) { return state[1] >= length; });
    expect_coverage(model, what, {{first_query, exact}}, 1000, 0.93, 1);
  }
}

TEST(Coverage, RareEvents) {
  const Model model = example_model("tandem", {"first.capacity=10", "second.capacity=10"});
  EstimateOptions what;
  what.samples = 40;
  what.window = 0;
  what.rare = true;
  what.queries = {{QueryKind::probability, "full(second)"}};
  const double exact = ExactLaw(model).mean([](const State& state) { return state[1] == 10; });
  EXPECT_NEAR(exact, 7.25e-6, 5e-9);  // As published with FIG.
  const bool full = std::getenv("EXACTQ_FULL_COVERAGE") != nullptr;
  expect_coverage(model, what, {{first_query, exact}}, full ? 200 : 12, full ? 0.9 : 0.8, 1);
}

}  // namespace
}  // namespace exactq::test
