#include <cmath>

#include "host/solver/balance.hpp"
#include "tests/support/exact_law.hpp"
#include "tests/support/random_networks.hpp"
#include "tests/support/runs.hpp"

namespace exactq::test {
namespace {

void expect_solved(const Interval& found, double exact, const char* metric) {
  EXPECT_NEAR(found.value, exact, 1e-9 + 1e-8 * std::abs(exact)) << metric;
  EXPECT_EQ(std::pair(found.low, found.high), std::pair(found.value, found.value)) << metric;
}

double solved_probability(const Model& model, const std::string& condition) {
  return solve(model, {{{QueryKind::probability, condition}}}).estimates[0].interval.value;
}

TEST(Solve, EveryMetricAgreesWithTheTestsOwnSolver) {
  RandomNetworks random(55);
  for (uint64_t turn = 0; turn < 120; ++turn) {
    const Model model = random.any(turn);
    if (std::stod(inspect(model).states) > 400) continue;
    SCOPED_TRACE(to_toml(model));
    const ExactLaw law(model);
    const Estimate found = solve(model, {{{QueryKind::mean, "1 - 3 * q0"}}, true});
    EXPECT_EQ(found.states, law.size());
    const int classes = int(model.queues[0].service.size());
    expect_solved(found.estimates[0].interval, 1 - 3 * found.queues[0].length.value, "query");
    for (int index = 0; index < int(model.queues.size()); ++index) {
      const QueueEstimate& queue = found.queues[index];
      for (const ClassEstimate& part : queue.classes) {
        const int column = index * classes + part.name[1] - '0';
        expect_solved(part.length, law.length(column), "class length");
        expect_solved(part.utilization, law.utilization(column), "class utilization");
        expect_solved(part.throughput, law.throughput(column), "class throughput");
      }
      if (!model.classes.empty()) continue;
      expect_solved(queue.length, law.length(index), "length");
      expect_solved(queue.utilization, law.utilization(index), "utilization");
      expect_solved(queue.throughput, law.throughput(index), "throughput");
      expect_solved(queue.loss_rate, law.loss_rate(index), "loss rate");
      expect_solved(queue.full,
                    law.mean([&](const State& x) { return x[index] == model.queues[index].capacity; }),
                    "full");
      expect_solved(queue.distribution[0], law.mean([&](const State& x) { return x[index] == 0; }),
                    "distribution");
      if (law.throughput(index) > 0)
        expect_solved(queue.response_time, law.length(index) / law.throughput(index), "response time");
    }
    for (int index = 0; index < int(model.routers.size()); ++index)
      expect_solved(found.routers[index].loss_rate, law.router_loss_rate(index), "router");
  }
}

TEST(Solve, TinyProbabilitiesKeepTheirDigits) {
  EXPECT_NEAR(solved_probability(bench_model("big-buffer"), "link >= 69000") / std::pow(0.999, 69000), 1,
              1e-9);
  // The probabilities of its states span far more than a double does.
  const Model overloaded = bench_model("big-buffer", {"link.arrivals=4"});
  EXPECT_NEAR(solved_probability(overloaded, "link <= 99950") / std::pow(0.25, 50), 1, 1e-9);
  EXPECT_NEAR(solved_probability(bench_model("stiff"), "slow == 5 and fast == 20") * 63 * (0x1p21 - 1), 1,
              1e-9);
  EXPECT_NEAR(solved_probability(bench_model("fig-tandem"), "full(second)") / 6.3614909e-13, 1, 1e-7);
}

/// Three queues in a ring of moves, with arrivals and exits; the first is slower by `pace`.
RateMatrix grid(uint32_t side, double pace, RandomNetworks& random) {
  std::array<double, 7> rates{};
  for (double& rate : rates) rate = random.between(2, 20) / 10.0;
  RateMatrix outgoing;
  for (uint32_t state = 0; state < side * side * side; ++state) {
    const std::array lengths = {state % side, state / side % side, state / side / side};
    for (uint32_t queue = 0, stride = 1; queue < 3; ++queue, stride *= side) {
      if (lengths[queue] + 1 < side) outgoing.add(state + stride, rates[queue] * (queue == 0 ? pace : 1));
      if (lengths[queue] > 0) outgoing.add(state - stride, rates[3 + queue] * (queue == 0 ? pace : 2));
    }
    if (lengths[0] > 0 && lengths[1] + 1 < side) outgoing.add(state - 1 + side, rates[6] * pace);
    outgoing.end_row();
  }
  return outgoing;
}

TEST(Solve, TheIterationAgreesWithEliminationInEveryState) {
  RandomNetworks random(56);
  for (int turn = 0; turn < 12; ++turn) {
    const RateMatrix rates = grid(14, std::pow(1e-3, turn % 4), random);
    const Balance eliminated = balance(rates, {1e12, 0, 0}, [] {});
    const Balance iterated = balance(rates, {0, 1e-11, 1500}, [] {});
    EXPECT_GT(iterated.error, 0);
    ASSERT_LE(iterated.error, 1e-11) << turn;
    for (uint32_t state = 0; state < rates.size(); ++state)
      ASSERT_NEAR(iterated.probability[state] / eliminated.probability[state], 1, 1e-7) << turn;
  }
}

TEST(Solve, RefusesWhatItCannotList) {
  using testing::HasSubstr;
  EXPECT_THAT(message_of<LimitError>([] { solve(bench_model("dense-64")); }),
              HasSubstr(inspect(bench_model("dense-64")).states + " states"));
  EXPECT_THAT(message_of<InputError>([] { solve(example_model("tandem", {"second.capacity=inf"})); }),
              HasSubstr("give it a capacity"));
  RunOptions small;
  small.max_memory = 10'000'000;
  EXPECT_THAT(message_of<LimitError>([&] { solve(bench_model("dense-5"), {}, small); }),
              HasSubstr("430776 states"));
}

}  // namespace
}  // namespace exactq::test
