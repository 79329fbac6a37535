// Sampled times of customers, against formulas.
#include "tests/statistics/times_support.hpp"

namespace exactq::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

std::vector<QueryEstimate> answers(const Model& model, std::vector<Query> queries, uint64_t samples = 128,
                                   uint64_t window = 8192, Method method = Method::automatic) {
  return estimate(model, asking(std::move(queries), samples, window), on_cpu(1, method)).estimates;
}

Model call_centre() { return lone_queue("arrivals = 3.3333333333\nmean_time = 3\nservers = 14"); }

TEST(Times, CallCentreMeetsErlangsFormula) {
  EXPECT_NEAR(erlang_late(14, 10, 0), 0.17413, 5e-6);
  EXPECT_NEAR(1 - erlang_late(14, 10, 1.0 / 9), 0.88835, 5e-6);
  EXPECT_THAT(answers(call_centre(),
                      {share("wait(q) > 0"), share("wait(q) <= 1/3"), quantile("0.5:wait(q)"),
                       quantile("0.95:wait(q)")},
                      256),
              ElementsAre(Pins(0.17413, 0.06), Pins(0.88835, 0.01), Pins(0, 0),
                          Pins(0.75 * std::log(0.17413 / 0.05), 0.1)));
}

TEST(Times, ASearchFindsTheFewestAgents) {
  EstimateOptions what;
  what.queries = {share("wait(q) <= 1/3")};
  what.target = ">= 0.8";
  const Sweep small = sweep(call_centre(), "q.servers=1:100:1", what, on_cpu(1));
  EXPECT_EQ(small.search->found, "14");
  EXPECT_TRUE(small.search->certain);

  int fewest = 141;
  while (erlang_late(fewest, 140, 1.0 / 9) > 0.2) ++fewest;
  const Model large = lone_queue("arrivals = '140/3'\nmean_time = 3\nservers = 200");
  EXPECT_EQ(sweep(large, "q.servers=130:200:1", what, on_cpu(1)).search->found, std::to_string(fewest));
}

TEST(Times, ThoseWhoAbandonAreNeverServed) {
  // With a patience as long as a service, the length is Poisson. Behind n - 3 others, the time to a server is
  // the third longest of n exponentials, and the caller outlasts it with the chance e^-time.
  double in_time = 0;
  double served = 0;
  double found = std::exp(-4.0);
  for (int n = 0; n < 40; found *= 4.0 / ++n) {
    served += found * std::min(1.0, 3.0 / (n + 1));
    if (n < 3) in_time += found;
    for (int step = 0; n >= 3 && step < 5000; ++step) {
      const double time = 0.0001 * (step + 0.5);
      in_time += found * 0.0001 * n * (n - 1) * (n - 2) / 2 * std::exp(-4 * time) *
                 std::pow(-std::expm1(-time), n - 3);
    }
  }
  const auto found_by = answers(
      lone_queue("arrivals = 4\nrate = 1\nservers = 3\npatience = 1"),
      {share("wait(q) <= 0.5"), share("wait(q) < 1e15"), share("response(q) > 1"), quantile("0.9:wait(q)")},
      128, 32768);
  EXPECT_THAT(found_by[0], Pins(in_time, 0.02));
  EXPECT_THAT(found_by[1], Pins(served, 0.02));
  EXPECT_THAT(found_by[2], Pins(std::exp(-1.0), 0.02));
  EXPECT_EQ(found_by[3].interval.low, INFINITY);
  EXPECT_THAT(found_by[3].note, HasSubstr("leave unserved"));
}

TEST(Times, OneServerRespondsExponentiallyFromEveryKindOfSample) {
  const Model model = lone_queue("arrivals = 1\nrate = 2");
  for (const Method method : {Method::automatic, Method::dominated, Method::pairs, Method::warm_up})
    EXPECT_THAT(answers(model,
                        {share("response(q) > 2"), share("0.1 >= response()"), quantile("0.99:response(q)"),
                         quantile("0.1:response(q)"), average("wait(q)")},
                        128, 8192, method),
                ElementsAre(Pins(std::exp(-2.0), 0.07), Pins(-std::expm1(-0.1), 0.04),
                            Pins(std::log(100.0), 0.08), Pins(-std::log(0.9), 0.04), Pins(0.5, 0.08)));
}

TEST(Times, SignedSamplesMakeUpForAShortLag) {
  RunOptions options = on_cpu(1, Method::pairs);
  options.lag = 16;
  const Estimate found =
      estimate(lone_queue("arrivals = 1\nrate = 2"), asking({share("response(q) > 1")}, 40'000, 8), options);
  EXPECT_GT(found.corrected, 0.2);
  EXPECT_THAT(found.estimates[0], Pins(std::exp(-1.0), 0.2));
}

TEST(Times, ATandemAddsTwoExponentials) {
  const Model model = parse_model(R"(
      queue = [{ name = "a", arrivals = 1, rate = 2, route = { b = 1 } },
               { name = "b", rate = 3, route = { exit = 1 } }])");
  // The quantile solves 2u - u^2 = 0.05, for u = e^-time.
  EXPECT_THAT(answers(model, {share("response() > 2"), quantile("0.95:response()")}),
              ElementsAre(Pins(2 * std::exp(-2.0) - std::exp(-4.0), 0.06),
                          Pins(-std::log(1 - std::sqrt(0.95)), 0.06)));
}

TEST(Times, ForkAndJoinMeetsNelsonAndTantawi) {
  const Model model = parse_model(R"(
      source = [{ name = "orders", rate = 0.3, route = { split = 1 } }]
      fork = [{ name = "split", to = ["left", "right"], join = "meet" }]
      queue = [{ name = "left", rate = 1, route = { meet = 1 } }, { name = "right", rate = 1, route = { meet = 1 } }]
      join = [{ name = "meet", route = { exit = 1 } }])");
  EXPECT_THAT(answers(model, {average("response()"), share("response(left) > 1")}),
              ElementsAre(Pins((12 - 0.3) / 8 / 0.7, 0.03), Pins(std::exp(-0.7), 0.03)));
}

TEST(Times, MeanWaitsMeetPollaczekKhinchineAndCobham) {
  EXPECT_THAT(answers(lone_queue("arrivals = 0.5\nrate = 1\nscv = '1/3'"), {average("wait(q)")}),
              ElementsAre(Pins(0.5 * (4.0 / 3) / 2 / 0.5, 0.08)));
  const Model model = parse_model(R"(
      class = [{ name = "gold" }, { name = "tin" }]
      [[queue]]
      name = "q"
      discipline = "head-of-line"
      arrivals = { gold = 0.2, tin = 0.6 }
      rate = { gold = 1, tin = 2 }
      route = { gold = { exit = 1 }, tin = { exit = 1 } })");
  const double residual = 0.2 + 0.6 / 4;
  EXPECT_THAT(answers(model, {average("wait(q.gold)"), average("wait(q.tin)"), average("response(.tin)")}),
              ElementsAre(Pins(residual / 0.8, 0.06), Pins(residual / 0.8 / 0.5, 0.08),
                          Pins(residual / 0.8 / 0.5 + 0.5, 0.08)));
}

TEST(Times, TheLatestToComeWaitsForABusyPeriod) {
  double within = 0;
  for (int step = 0; step < 3000; ++step) {
    const double time = 0.001 * (step + 0.5);
    within +=
        0.001 * std::sqrt(2.0) / time * std::exp(-3 * time) * std::cyl_bessel_i(1, 2 * std::sqrt(2.0) * time);
  }
  EXPECT_THAT(answers(lone_queue("arrivals = 1\nrate = 2\ndiscipline = 'lcfs'"), {share("wait(q) > 3")}),
              ElementsAre(Pins(0.5 * (1 - within), 0.1)));
}

TEST(Times, ANegativeCustomerTakesTheLatest) {
  const Model model = lone_queue("arrivals = 1\nrate = 2\nnegative_arrivals = 1\ncapacity = 2");
  const double second = 0.25;  // The share of those who enter who find one there.
  EXPECT_THAT(answers(model, {share("wait(q) > 1e15"), average("response(q)")}),
              ElementsAre(Pins(second / 3, 0.05), Pins(5.0 / 12, 0.03)));
}

TEST(Times, WhatWasSeldomSeenIsOnlyBounded) {
  const Model model = lone_queue("arrivals = 1\nrate = 2");
  const auto found =
      answers(model, {share("response(q) > 25"), quantile("0.99999999:response(q)")}, 64, 1024);
  EXPECT_LE(found[0].interval.low, std::exp(-25.0));
  EXPECT_GE(found[0].interval.high, std::exp(-25.0));
  EXPECT_LE(found[1].interval.low, std::log(1e8));
  EXPECT_GE(found[1].interval.high, std::log(1e8));
  for (const QueryEstimate& each : found) EXPECT_THAT(each.note, HasSubstr("bound"));
}

TEST(Times, WhatTheModelSettlesIsExact) {
  EXPECT_THAT(answers(lone_queue("arrivals = 1\nrate = 2\ndiscipline = 'sharing'"),
                      {share("wait(q) == 0"), quantile("0.9:wait(q)"), share("response(q) >= 0")}, 4),
              ElementsAre(Pins(1, 0), Pins(0, 0), Pins(1, 0)));
}

TEST(Times, ANamedLawMattersToThem) {
  const Model model =
      lone_queue("arrivals = 1\nrate = 2\ndiscipline = 'sharing'\ndistribution = 'deterministic'");
  const EstimateOptions what = asking({share("response(q) > 1")}, 4, 1024);
  RunOptions options = on_cpu(1);
  EXPECT_EQ(estimate(model, asking({}, 4, 1024), options).guarantee, Guarantee::exact);
  EXPECT_THAT(message_of<InputError>([&] { estimate(model, what, options); }), HasSubstr("`approximate`"));
  options.approximate = true;
  EXPECT_EQ(estimate(model, what, options).guarantee, Guarantee::approximate);
}

TEST(Times, ThreadsChangeNoDigit) {
  const EstimateOptions what = asking({share("wait(q) > 0.1"), quantile("0.9:response()")}, 70, 1024);
  EXPECT_EQ(figures(estimate(call_centre(), what, on_cpu(1))),
            figures(estimate(call_centre(), what, on_cpu(1, Method::automatic, 3))));
}

TEST(Times, BadQuestionsAreRefused) {
  const std::vector<std::pair<Query, std::string>> cases = {
      {share("wait(q)"), "needs a condition"},
      {share("wait(q) > 1 and q > 2"), "cannot be combined"},
      {share("q + wait(q) > 1"), "cannot be combined"},
      {share("wait(q) > response(q)"), "cannot be combined"},
      {share("wait(q) >"), "expected a number"},
      {share("wait(q) == 1"), "never exactly"},
      {share("wait(q) > -1"), "negative"},
      {share("wait(q) > 1/0"), "not a finite number"},
      {share("wait(qq) > 1"), "did you mean \"q\""},
      {share("wait() > 1"), "expected a queue's name"},
      {share("wait(q.gold) > 1"), "no classes"},
      {share("response(q"), "expected \")\""},
      {quantile("response(q)"), "0.99:response(db)"},
      {quantile("99:response(q)"), "between 0 and 1"},
      {average("wait(q) > 1"), "cannot be combined"}};
  for (const auto& [query, message] : cases)
    EXPECT_THAT(message_of<InputError>([&] { answers(call_centre(), {query}); }), HasSubstr(message));
}

TEST(Coverage, AServiceLevelAndAPercentile) {
  const Model model = lone_queue("arrivals = 2\nrate = 1\nservers = 3");
  EstimateOptions what = asking({share("wait(q) <= 0.5"), quantile("0.95:wait(q)")}, 64, 1024);
  what.confidence = 0.95;
  const std::array truths = {1 - erlang_late(3, 2, 0.5), std::log(erlang_late(3, 2, 0) / 0.05)};
  std::array<int, 2> held = {};
  for (int seed = 0; seed < 500; ++seed) {
    const Estimate found = estimate(model, what, on_cpu(seed));
    for (size_t index = 0; index < truths.size(); ++index)
      held[index] += int(found.estimates[index].interval.low <= truths[index] &&
                         truths[index] <= found.estimates[index].interval.high);
  }
  std::printf("held in %d and %d of 500 seeds\n", held[0], held[1]);
  EXPECT_THAT(held, testing::Each(testing::AllOf(testing::Ge(465), testing::Le(485))));
}

}  // namespace
}  // namespace exactq::test
