// The rules that JMT files need, against the plain implementation.
#include "host/chain/general/general_chain.hpp"
#include "host/solver/balance.hpp"
#include "host/solver/general_states.hpp"
#include "tests/general/support.hpp"
#include "tests/support/plain_network.hpp"
#include "tests/support/random_imported.hpp"

namespace exactq::test {
namespace {

constexpr uint64_t ample_memory = 1'000'000'000;

/// Empty if the network is large, or has several steady states.
std::optional<PlainNetwork> small_network(const Model& model) {
  try {
    return PlainNetwork(model, {.states = 400});
  } catch (const std::length_error&) {
    return std::nullopt;
  } catch (const std::domain_error&) {
    return std::nullopt;
  }
}

void expect_same_counts(const Chain& chain, const Solution& solution, const PlainNetwork& plain) {
  using general::Count;
  const GeneralChain& tables = *chain.general;
  const std::vector<double> rates = solved_count_rates(chain, solution, ample_memory, [] {});
  const auto rate = [&](Count count, uint32_t place) {
    const uint32_t gauge = general::gauge_of(count, place);
    return tables.can_happen[gauge] ? rates[gauge] : 0;
  };
  const auto classes = int(tables.classes);
  for (int column = 0; column < std::ssize(chain.model.queues) * classes; ++column) {
    EXPECT_NEAR(rate(Count::departed, column), plain.throughput(column), 1e-8);
    EXPECT_NEAR(rate(Count::returned, column), plain.feedback_rate(column), 1e-8);
    EXPECT_NEAR(rate(Count::lost, column), plain.loss_rate(column / classes, column % classes), 1e-8);
  }
  for (int region = 0; region < std::ssize(tables.regions); ++region)
    for (int own = 0; own < classes; ++own)
      EXPECT_NEAR(rate(Count::lost, tables.regions[region].first_column + own),
                  plain.region_loss_rate(region, own), 1e-8);
}

TEST(Imported, RandomModelsHaveTheLawOfThePlainRules) {
  RandomImported random(1);
  for (int compared = 0; compared < 400 && !HasFailure();) {
    const Model model = random.next();
    SCOPED_TRACE(to_toml(model));
    const std::optional<PlainNetwork> plain = small_network(model);
    if (!plain) continue;
    ++compared;
    const Chain chain(model, ample_memory, GeneralTables::wanted);
    // The plain rules start in a state of their own.
    if (std::ranges::any_of(chain.general->notes,
                            [](const std::string& note) { return note.find("for ever") != note.npos; }))
      continue;
    Solution solution;
    std::optional<RateMatrix> rates = list_general_states(chain, 1e5, ample_memory, solution, [] {});
    ASSERT_TRUE(rates);
    solution.probability = balance(std::move(*rates), {1e9, 1e-12, 1000}, [] {}).probability;
    std::map<std::vector<int>, double> gaps = plain->law();
    for (size_t state = 0; state < solution.size(); ++state) {
      const auto row = solution.state(state).first(chain.general->columns);
      gaps[{row.begin(), row.end()}] -= solution.probability[state];
      for (size_t column = 0; column < row.size(); ++column)
        ASSERT_LE(row[column], chain.general->longest[column]);
    }
    for (const auto& [row, gap] : gaps) ASSERT_NEAR(gap, 0, 1e-8);
    expect_same_counts(chain, solution, *plain);
  }
}

// Drawn events take another path through the rules than the listing of states does.
TEST(Imported, PairsCoverEveryFigureOfTheSolver) {
  for (uint64_t seed = 0; seed < (std::getenv("TRIALS") ? 500 : 50) && !HasFailure(); ++seed) {
    const Model model = small_general_model<RandomImported>(seed, 500);
    expect_all_held(estimate(model, replicas(192, 512), on_cpu(seed, Method::pairs)), solve(model), model);
  }
}

TEST(Imported, AHeldServerIsBlockedAndItsQueueWaits) {
  // Queue b has 0, 1 or 2 customers, all as likely, and holds the server of a when it has 2.
  const Estimate found = solve(parse_model(R"(customers = 3
    queue = [{ name = "a", rate = 1, route.b = 1 },
             { name = "b", rate = 1, capacity = 1, when_full = "overfill", route.a = 1 }])"));
  EXPECT_NEAR(found.queues[0].details->blocked.value, 1.0 / 3, 1e-12);
  EXPECT_NEAR(found.queues[0].utilization.value, 2.0 / 3, 1e-12);
  EXPECT_NEAR(found.queues[0].details->waiting.value, 4.0 / 3, 1e-12);
  EXPECT_NEAR(found.queues[1].details->waiting.value, 1.0 / 3, 1e-12);
  EXPECT_NEAR(found.queues[1].full.value, 2.0 / 3, 1e-12);
}

TEST(Imported, CaveatsNeedConsentAndAreRepeated) {
  const Model model = parse_model(R"(caveats = ["the rate is a guess"]
    queue = [{ name = "q", rate = 2, arrivals = 1, capacity = 3, route.exit = 1 }])");
  EXPECT_THAT(message_of<InputError>([&] { solve(model); }), testing::HasSubstr("the rate is a guess"));
  RunOptions options;
  options.approximate = true;
  const Estimate found = solve(model, {}, options);
  EXPECT_EQ(found.guarantee, Guarantee::approximate);
  EXPECT_THAT(found.caveats, testing::ElementsAre("the rate is a guess"));
}

TEST(Imported, AQuorumOfAClosedCustomerCanLeaveAnyNumberBehind) {
  const auto racing = [](const std::string& slow) {
    return parse_model(R"(customers = 1
      fork = [{ name = "f", to = ["quick", "slow"], join = "j" }]
      join = [{ name = "j", quorum = 1, route.f = 1 }]
      queue = [{ name = "quick", rate = 3, servers = inf, route.j = 1 }, { name = "slow", route.j = 1, )" +
                       slow + "}]");
  };
  // A cycle is the first of two times, so tasks come at the rate 4.
  const Estimate found = estimate(racing("rate = 1, servers = inf"), replicas(64, 1 << 16), on_cpu(1));
  EXPECT_TRUE(holds(found.queues[1].length, 4));
  EXPECT_THAT(message_of<InputError>([&] { estimate(racing("rate = 1"), replicas(2, 1), on_cpu(1)); }),
              testing::HasSubstr("unstable"));
}

TEST(Imported, LoadsCountEveryTask) {
  const auto refusal = [](double rate) {
    return message_of<InputError>([&] {
      inspect(parse_model(R"(
        source = [{ name = "in", rate = 1, route = { one = 0.5, five = 0.5 } }]
        fork = [{ name = "one", to = "q", join = "j" }, { name = "five", to = "q", tasks = 5, join = "j" }]
        join = [{ name = "j", route.last = 1 }]
        queue = [{ name = "q", rate = 3.1, route.j = 1 }, { name = "last", rate = 1.1, route.exit = 1 }])",
                          "m", {"arrival_scale=" + std::to_string(rate)}));
    });
  };
  EXPECT_EQ(refusal(1), "no error");
  EXPECT_THAT(refusal(1.05), testing::HasSubstr("queue \"q\" is unstable"));
}

}  // namespace
}  // namespace exactq::test
