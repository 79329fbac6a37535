// A sample depends on the model, the seed, its index and the method's stream, and on nothing else.
#include "host/analysis/methods.hpp"
#include "kernels/cpu/simd.hpp"
#include "tests/support/random_networks.hpp"
#include "tests/support/runs.hpp"

namespace exactq::test {
namespace {

/// Each method runs on every vector width, in two shards, with threads that vary.
void expect_one_answer(const Model& model, uint64_t seed, const std::vector<Method>& methods,
                       uint64_t count) {
  SCOPED_TRACE(to_toml(model));
  std::map<std::string, std::vector<std::int32_t>> by_stream;
  for (const Method method : methods) {
    std::vector<std::int32_t>& expected = by_stream[stream_of(method)];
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
      expect_one_answer(model, customers, methods, 2);
    }
  }
}

TEST(Equality, ClosedNetworksOfManyQueues) {
  RandomNetworks random(3);
  for (int queues = 7; queues < 40; queues += 4)
    expect_one_answer(random.closed(queues, 3), queues, {Method::states, Method::implication}, 3);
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

}  // namespace
}  // namespace exactq::test
