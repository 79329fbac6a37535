// A sample depends on the model, the seed, its index and the method's family, and on nothing else.
#include "host/methods/choice.hpp"
#include "host/methods/implication/layout.hpp"
#include "host/sampling/cpu/coupler.hpp"
#include "kernels/cpu/simd.hpp"
#include "tests/support/random_networks.hpp"
#include "tests/support/runs.hpp"

namespace exactq::test {
namespace {

/// Each method runs on every vector width, in two shards, with threads that vary.
void expect_one_answer(const Model& model, uint64_t seed, const std::vector<Method>& methods,
                       uint64_t count) {
  SCOPED_TRACE(to_toml(model));
  std::map<std::string, std::vector<std::int32_t>> by_family;
  for (const Method method : methods) {
    std::vector<std::int32_t>& expected = by_family[spec_of(method).family];
    if (expected.empty()) expected = sample(model, count, on_cpu(seed, method)).lengths;
    ASSERT_EQ(expected.size(), count * model.columns().size());
    uint64_t turn = seed;
    for (const cpu::SimdTarget& target :
         method == Method::states ? std::vector<cpu::SimdTarget>{} : cpu::simd_targets()) {
      cpu::force_simd_target(target.id);
      RunOptions options = on_cpu(seed, method, 1 + int(++turn % 3));
      const uint64_t cut = turn * 7 % count;
      std::vector<std::int32_t> found = sample(model, cut, options).lengths;
      options.first = cut;
      std::ranges::copy(sample(model, count - cut, options).lengths, std::back_inserter(found));
      cpu::force_simd_target(0);
      ASSERT_EQ(found, expected) << to_string(method) << " on " << target.name;
    }
  }
}

TEST(Equality, ClosedNetworks) {
  RandomNetworks random(1);
  for (uint64_t seed = 0; seed < 300 && !HasFailure(); ++seed) {
    const Model model = random.closed();
    expect_one_answer(model, seed, methods_of(model), 8);
  }
}

TEST(Equality, ClosedNetworksOnBothSidesOfAWordOrAByte) {
  RandomNetworks random(2);
  for (const int customers : {31, 32, 33, 63, 64, 65, 127, 128, 129, 255, 256, 257, 300}) {
    for (int queues = 2; queues <= 4; ++queues) {
      const Model model = random.closed(queues, customers);
      std::vector<Method> methods = methods_of(model);
      if (queues > (customers < 100 ? 3 : 2)) std::erase(methods, Method::states);
      std::erase(methods, Method::direct);
      expect_one_answer(model, customers, methods, 2);
    }
  }
}

TEST(Equality, ClosedNetworksOfManyQueues) {
  RandomNetworks random(3);
  for (int queues = 7; queues < 40; queues += 4)
    expect_one_answer(random.closed(queues, 3), queues, {Method::states, Method::implication}, 3);
}

TEST(Equality, TheOrderOfSlotsGivesTheSamplesOfTheTable) {
  RandomNetworks random(6);
  for (uint64_t seed = 0; seed < 200 && !HasFailure(); ++seed) {
    const Model model = seed % 10 == 0 ? random.closed(5 + int(seed / 20), 30) : random.closed();
    const Task task = {std::make_shared<const Chain>(model, 1 << 30),
                       Method::implication,
                       seed,
                       1 << 26,
                       1 << 30,
                       Yield::samples,
                       {}};
    HostArena arena;
    const ChainView chain = task.chain->table.place(arena);
    const ImplicationView order =
        place_slot_order(task.chain->table.capacity, task.chain->population[0], arena);
    const std::vector<std::int32_t> expected = sample(model, 4, on_cpu(seed, Method::implication)).lengths;
    for (const cpu::SimdTarget& target : cpu::simd_targets()) {
      cpu::force_simd_target(target.id);
      std::vector<Length> rows(expected.size());
      Coupler(task, chain,
              cpu::implication_bound({chain.events, task.chain->table.events.size()}, order,
                                     cpu::Deciding::early))
          .draw({0, 4}, rows.data(), StopFlag());
      cpu::force_simd_target(0);
      ASSERT_EQ(std::vector<std::int32_t>(rows.begin(), rows.end()), expected) << target.name << "\n"
                                                                               << to_toml(model);
    }
  }
}

TEST(Equality, MulticlassNetworks) {
  RandomNetworks random(4);
  int cascades = 0;
  for (uint64_t seed = 0; seed < 300 && !HasFailure(); ++seed) {
    const Model model = random.multiclass(seed % 3 != 0);
    const std::vector<Method> methods = methods_of(model);
    cascades += int(std::ranges::count(methods, Method::cascade));
    expect_one_answer(model, seed, methods, 6);
  }
  EXPECT_GE(cascades, 200);
}

TEST(Equality, OpenNetworks) {
  RandomNetworks random(5);
  for (uint64_t seed = 0; seed < 200 && !HasFailure(); ++seed) {
    const Model model = random.open(seed % 2 == 0);
    expect_one_answer(model, seed, methods_of(model), 50);
  }
}

TEST(Equality, AStepLimitThatIsMetChangesNothing) {
  const Model model = bench_model("switch-8");
  RunOptions options = on_cpu(1);
  const Samples expected = sample(model, 20, options);
  options.max_steps = 3001;
  EXPECT_EQ(sample(model, 20, options).lengths, expected.lengths);
}

TEST(Equality, EstimatesOnEveryWidthAndThreadCount) {
  RandomNetworks random(6);
  for (uint64_t seed = 0; seed < 30; ++seed) {
    const Model model = seed % 3 == 0   ? random.closed()
                        : seed % 3 == 1 ? random.open(seed % 2 == 0)
                                        : random.multiclass(false);
    EstimateOptions what;
    what.samples = 75;
    what.window = 300;
    what.distributions = true;
    what.queries = {{QueryKind::mean, "q0 * q0 - 2"}};
    const std::string expected = figures(estimate(model, what, on_cpu(seed)));
    for (const cpu::SimdTarget& target : cpu::simd_targets()) {
      cpu::force_simd_target(target.id);
      const std::string found = figures(estimate(model, what, on_cpu(seed, Method::automatic, 3)));
      cpu::force_simd_target(0);
      ASSERT_EQ(found, expected) << target.name << "\n" << to_toml(model);
    }
  }
}

/// A line of queues, with several servers at the first.
Model line_of(int queues, int servers) {
  std::string text;
  for (int k = 0; k < queues; ++k)
    text += fmt::format(
        "[[queue]]\nname = 'q{}'\nrate = 1\narrivals = 0.3\ncapacity = {}\nservers = {}\nroute = {{ exit = "
        "{} }}\n",
        k, k == 0 ? servers + 2 : 1 + k % 4, k == 0 ? servers : 1,
        k + 1 < queues ? fmt::format("0.5, q{} = 0.5", k + 1) : "1");
  return parse_model(text);
}

// Three replicas are too few for a fleet, and so step one by one.
TEST(Equality, FleetsOfEverySizeAndSingleReplicas) {
  for (const int queues : {1, 2, 3, 4, 5, 6, 7, 8, 9, 15, 16, 31, 32, 48, 49}) {
    for (const int servers : {1, 7, 8}) {
      const Model model = line_of(queues, servers);
      for (const Method method : {Method::envelope, Method::dominated}) {
        EstimateOptions what;
        what.samples = 3;
        what.window = 700;
        std::vector<std::int32_t> rows;
        std::vector<double> lengths(queues);
        RunOptions few = on_cpu(1, method);
        for (; few.first < 15; few.first += 3) {
          std::ranges::copy(sample(model, 3, few).lengths, std::back_inserter(rows));
          const Estimate part = estimate(model, what, few);
          for (int k = 0; k < queues; ++k) lengths[k] += part.queues[k].length.value / 5;
        }
        what.samples = 15;
        for (const cpu::SimdTarget& target : cpu::simd_targets()) {
          SCOPED_TRACE(fmt::format("{} queues, {} servers, {}", queues, servers, target.name));
          cpu::force_simd_target(target.id);
          EXPECT_EQ(sample(model, 15, on_cpu(1, method)).lengths, rows);
          const Estimate whole = estimate(model, what, on_cpu(1, method));
          for (int k = 0; k < queues; ++k) EXPECT_NEAR(whole.queues[k].length.value, lengths[k], 1e-12);
          cpu::force_simd_target(0);
        }
      }
    }
  }
}

}  // namespace
}  // namespace exactq::test
