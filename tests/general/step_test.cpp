// The general step, through the solver and through windows, against a plain implementation.
#include "host/chain/general/general_chain.hpp"
#include "host/solver/solver.hpp"
#include "kernels/cpu/general_fleet.hpp"
#include "tests/general/support.hpp"
#include "tests/support/plain_network.hpp"
#include "tests/support/random_networks.hpp"

namespace exactq::test {
namespace {

void expect_plain_law(const Model& model, const PlainNetwork& plain) {
  const Chain chain(model, 1 << 30);
  const Solution solution = solve_chain(chain, 1 << 30, [] {});
  std::map<std::vector<int>, double> law = plain.law();
  for (size_t state = 0; state < solution.size(); ++state) {
    const auto row = solution.state(state).first(chain.columns());
    law[{row.begin(), row.end()}] -= solution.probability[state];
  }
  for (const auto& [row, gap] : law) ASSERT_NEAR(gap, 0, 1e-8) << testing::PrintToString(row);
}

void expect_plain_flows(const Model& model, const PlainNetwork& plain) {
  const Estimate solved = solve(model);
  const int classes = int(model.queues[0].service.size());
  for (int queue = 0; queue < int(model.queues.size()); ++queue) {
    double departures = 0;
    double returns = 0;
    double abandoned = 0;
    for (int column = queue * classes; column < (queue + 1) * classes; ++column) {
      departures += plain.throughput(column);
      returns += plain.feedback_rate(column);
      abandoned += plain.abandonment_rate(column);
    }
    const QueueEstimate& found = solved.queues[queue];
    ASSERT_NEAR(found.throughput.value, departures, 1e-8) << found.name;
    ASSERT_NEAR(found.details->visit_rate.value, departures + returns, 1e-8) << found.name;
    ASSERT_NEAR(found.details->abandon_rate.value, abandoned, 1e-8) << found.name;
    ASSERT_NEAR(found.loss_rate.value, plain.loss_rate(queue), 1e-8) << found.name;
  }
  for (int router = 0; router < int(model.routers.size()); ++router)
    ASSERT_NEAR(solved.routers[router].loss_rate.value, plain.router_loss_rate(router), 1e-8);
  for (int region = 0; region < int(model.regions.size()); ++region)
    ASSERT_NEAR(solved.regions[region].loss_rate.value, plain.region_loss_rate(region), 1e-8);
}

TEST(GeneralStep, HasTheLawAndTheFlowsOfThePlainRules) {
  int compared = 0;
  for (uint64_t seed = 0; seed < 250 && !HasFailure(); ++seed) {
    const Model model = small_general_model(seed, 500);
    SCOPED_TRACE(to_toml(model));
    try {
      const PlainNetwork plain(model, {.states = 3000});
      expect_plain_law(model, plain);
      expect_plain_flows(model, plain);
      ++compared;
    } catch (const std::length_error&) {
      continue;
    }
  }
  EXPECT_GT(compared, 200);
}

TEST(GeneralStep, DrawsItsEventsAtTheRatesThatTheSolverLists) {
  for (uint64_t seed = 1000; seed < 1100 && !HasFailure(); ++seed) {
    const Model model = small_general_model(seed, 2000);
    expect_all_held(estimate(model, replicas(192, 512), on_cpu(seed, Method::direct)), solve(model), model);
  }
}

TEST(GeneralStep, IsWhatFleetsAndTheirShortcutsDo) {
  constexpr uint64_t steps = 3000;
  RandomNetworks basic(9);
  std::vector<Model> models = {bench_model("shop-10"), bench_model("shop-25"), bench_model("tiers-50"),
                               bench_model("line-10")};
  for (int seed = 0; seed < 400; ++seed)
    models.push_back(seed % 8 == 0 ? basic.any(seed / 8) : RandomGeneral(seed).next());
  for (const Model& model : models) {
    const Chain chain(model, 1 << 30, GeneralTables::wanted);
    const HostNetwork network(*chain.general, 1024);
    cpu::GeneralFleet fleet(*network);
    std::vector<std::vector<Length>> states(3, std::vector<Length>(network->width));
    for (uint64_t lane = 0; lane < states.size(); ++lane) {
      cpu::draw_start(*network, network.start(), general::Crowding::random, {1, lane, phase::start},
                      states[lane].data());
      fleet.enlist(states[lane].data(), {1, lane, phase::window});
    }
    std::vector<Length> alone = states[1];
    std::vector<uint64_t> totals(network->gauges());
    const Stream stream = {1, 1, phase::window};
    EventReader events(network->alias, stream);
    for (uint64_t time = 0; time < steps; ++time)
      general::step(*network, events(time), alone.data(), stream, time,
                    general::AddCounts<uint64_t*>{totals.data()});
    fleet.advance(0, steps);
    ASSERT_TRUE(general::alike(*network, alone.data(), states[1].data())) << to_toml(model);
    ASSERT_TRUE(std::equal(totals.begin(), totals.end(), fleet.totals(1))) << to_toml(model);
  }
}

TEST(GeneralStep, AgreesWithTheBasicStepOnBasicModels) {
  RandomNetworks random(5);
  for (int turn = 0; turn < 60 && !HasFailure(); ++turn) {
    const Model model = random.any(turn);
    expect_all_held(estimate(model, replicas(192, 1024), on_cpu(turn, Method::pairs)), solve(model), model);
  }
}

TEST(GeneralStep, GivesThePublishedValuesOfFiniteModels) {
  const Estimate cycle = solve(general_model("wait-cycle"));
  EXPECT_NEAR(cycle.queues[0].length.value, 6.738, 5e-4);
  EXPECT_NEAR(cycle.queues[1].length.value, 3.262, 5e-4);
  const Estimate merge = solve(general_model("wait-merge"));
  EXPECT_NEAR(merge.queues[0].full.value, 0.7846, 5e-5);
  EXPECT_NEAR(merge.queues[1].full.value, 0.2949, 5e-5);
  EXPECT_NEAR(merge.queues[2].full.value, 0.3877, 5e-5);
  const Estimate slowing = solve(general_model("load-dependent"));
  EXPECT_NEAR(slowing.queues[0].length.value, 1.6721204, 1e-7);
  EXPECT_NEAR(slowing.queues[1].length.value, 3.3278796, 1e-7);
}

TEST(GeneralStep, RefusesAtOnceToSolveTooManyStates) {
  for (const char* name : {"line-10", "loop-10", "tiers-50"})
    EXPECT_THAT(message_of<LimitError>([&] { solve(bench_model(name)); }),
                testing::ContainsRegex("has about .*e\\+.* states"));
}

}  // namespace
}  // namespace exactq::test
