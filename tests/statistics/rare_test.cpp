#include "tests/support/rare_cases.hpp"
#include "tests/support/runs.hpp"

namespace exactq::test {
namespace {

/// At a confidence that a sound interval as good as never misses.
EstimateOptions searching(uint64_t samples, const std::string& condition = "") {
  EstimateOptions what;
  what.samples = samples;
  what.confidence = 1 - 1e-4;
  what.rare = true;
  if (!condition.empty()) what.queries = {{QueryKind::probability, condition}};
  return what;
}

void expect_near(const Interval& found, double exact, double widest) {
  EXPECT_THAT(exact, testing::AllOf(testing::Gt(found.low), testing::Lt(found.high)));
  EXPECT_LT(found.high, widest * found.low);
}

void expect_found(const Model& model, Method method, const std::string& condition, double exact,
                  uint64_t samples = 160, double widest = 1.3) {
  SCOPED_TRACE(condition + " by " + to_string(method));
  const QueryEstimate found =
      estimate(model, searching(samples, condition), on_cpu(1, method, 2)).estimates[0];
  EXPECT_EQ(found.note, "");
  expect_near(found.interval, exact, widest);
}

/// By `auto`, and by the best method that couples.
void expect_found_both_ways(const Model& model, const std::string& condition, double exact) {
  for (const Method method : {Method::automatic, best_coupling_method(Chain(model, 1 << 30))})
    expect_found(model, method, condition, exact);
}

TEST(Rare, ThresholdsAtOneQueue) {
  expect_found_both_ways(bench_model("fig-tandem"), "full(second)", 6.3614909e-13);
  expect_found_both_ways(bench_model("rare-tandem"), "b >= 25", 7.8682026e-13);
  expect_found_both_ways(bench_model("rare-closed"), "fast >= 16", 5.0477375e-11);
}

TEST(Rare, SeveralWaysIn) {
  expect_found_both_ways(bench_model("or-tandem"), "full(a) or full(b)", 2.7302e-10);
  expect_found_both_ways(bench_model("or-independent"), "a >= 40 or b >= 12", 1.9095e-12);
}

TEST(Rare, MoreServersThanAreEverDrawn) {
  expect_found_both_ways(bench_model("delay-tail"), "d >= 28", 1.2496e-30);
}

TEST(Rare, ASlowQueueBesideAFastOne) {
  expect_found_both_ways(bench_model("slow-beside-fast"), "slow >= 30", 9.3132e-10);
  const Model slower = bench_model("slow-beside-fast", {"slow.arrivals=5e-6", "slow.rate=1e-5"});
  expect_found(slower, Method::automatic, "slow + fast >= 30", 16 * 0x1p-30);
  expect_found(slower, Method::dominated, "slow >= 30", 9.3132e-10, 40, 1.8);
}

TEST(Rare, UnlikelyStepsAndAbsentCustomers) {
  expect_found_both_ways(bench_model("disks"), "up <= 7", 9.9461e-9);
  expect_found_both_ways(bench_model("disks", {"up.mean_time=1.6e6"}), "down >= 3", 2.4299e-12);
  expect_found_both_ways(bench_model("spares"), "run < 96", 6.1621e-12);
}

TEST(Rare, NetworksTooLargeToList) {
  expect_found(bench_model("rare-16-closed"), Method::automatic, "q0 >= 12", 2.3990167e-12, 1000, 2);
  expect_found(bench_model("rare-10-open"), Method::dominated, "q0 >= 15", std::sqrt(1.1532260e-12), 1000, 2);
}

TEST(Rare, WithoutQueriesFindsEveryOverflow) {
  for (const Model& model :
       {example_model("tandem"), example_model("web-service", {"balancer.arrivals=60"})}) {
    const Estimate found = estimate(model, searching(300), on_cpu(1, Method::automatic, 2));
    const Estimate exact = solve(model);
    for (size_t index = 0; index < model.queues.size(); ++index) {
      expect_near(found.queues[index].full, exact.queues[index].full.value, 2);
      if (const double losses = exact.queues[index].loss_rate.value; losses > 0)
        expect_near(found.queues[index].loss_rate, losses, 2);
    }
    for (size_t index = 0; index < model.routers.size(); ++index)
      expect_near(found.routers[index].loss_rate, exact.routers[index].loss_rate.value, 2);
  }
  EXPECT_THAT(message_of<InputError>([] { estimate(bench_model("delay-tail"), searching(4)); }),
              testing::HasSubstr("needs an event"));
}

TEST(Rare, SaysWhatItCannotTell) {
  const auto note = [](const Model& model, const std::string& condition) {
    return estimate(model, searching(5, condition), on_cpu(1)).estimates[0].note;
  };
  EXPECT_THAT(note(example_model("tandem"), "second >= 12"), testing::HasSubstr("cannot be trusted"));
  EXPECT_THAT(note(bench_model("delay-tail"), "d >= 300"), testing::HasSubstr("only a bound"));
  EXPECT_THAT(note(bench_model("disks"), "up >= 8 and down >= 8"), testing::HasSubstr("no state"));
}

// A slice of what `bench/run trust` measures, with rates near enough together to couple quickly.
TEST(Rare, GeneratedEvents) {
  for (uint64_t seed = 0; seed < 20; ++seed) {
    const RareCase rare = RareCases(seed).next(300);
    SCOPED_TRACE(to_toml(rare.model));
    expect_found(rare.model, rare.method, rare.condition, rare.probability, 160, 2.5);
  }
}

}  // namespace
}  // namespace exactq::test
