// CUDA against the CPU. CTest runs this on two virtual GPUs, and on a real one where there is one.
#include <dlfcn.h>

#include <set>

#include "host/methods/method.hpp"
#include "tests/support/engines.hpp"
#include "tests/support/random_exact.hpp"
#include "tests/support/runs.hpp"

namespace exactq::test {
namespace {

class Cuda : public testing::Test {
 protected:
  void SetUp() override {
    if (const std::string reason = devices().no_gpu_reason; !reason.empty())
      GTEST_SKIP() << "no usable GPU: " << reason;
  }

  static RunOptions on_gpu(uint64_t seed, Method method = Method::automatic) {
    RunOptions options = on_cpu(seed, method);
    options.device = "cuda";
    return options;
  }

  static void expect_same(const Model& model, uint64_t seed, const std::vector<Method>& methods,
                          uint64_t count) {
    for (const Method method : methods) {
      const Samples found = sample(model, count, on_gpu(seed, method));
      ASSERT_THAT(found.run.device, testing::StartsWith("cuda:"));
      ASSERT_EQ(found.lengths, sample(model, count, on_cpu(seed, method)).lengths)
          << to_string(method) << "\n"
          << to_toml(model);
    }
  }
};

TEST_F(Cuda, ClosedNetworks) {
  RandomNetworks random(21);
  for (uint64_t seed = 0; seed < 30; ++seed) {
    const Model model = random.closed(1 + int(seed % 5), random.between(0, 7));
    expect_same(model, seed, methods_of(model), 4);
  }
}

TEST_F(Cuda, ClosedNetworksOnBothSidesOfOneWordAndTwo) {
  RandomNetworks random(22);
  for (const int customers : {31, 32, 33, 63, 64, 65})
    for (const int queues : {2, 3})
      expect_same(random.closed(queues, customers), customers,
                  {Method::diagram, Method::gap_free, Method::implication}, 2);
}

// These couple slowly enough for slots to be decided many times, in every layout of the table.
TEST_F(Cuda, ImplicationDecidesSlotsEarly) {
  RandomNetworks random(27);
  for (uint64_t seed = 0; seed < 36 && !HasFailure(); ++seed) {
    const int queues = 3 + int(seed % 6);
    expect_same(random.closed(queues, random.between(10, seed % 3 == 0 ? 70 : 32)), seed,
                {Method::implication}, 2);
  }
  expect_same(random.closed(36, 30), 1, {Method::implication}, 1);
}

TEST_F(Cuda, SpreadReplicasGiveTheSameSamples) {
  RandomNetworks random(28);
  RandomExact monotone(28);
  for (uint64_t seed = 0; seed < 48 && !HasFailure(); ++seed) {
    const Model model = seed % 4 == 0   ? random.closed()
                        : seed % 4 == 1 ? monotone.monotone(seed % 8 != 1, seed % 16 == 5)
                                        : random.open(seed % 4 == 2);
    for (const Method method : methods_of(model)) {
      if (method != Method::envelope && method != Method::dominated && method != Method::implication)
        continue;
      const Task task = task_of(chain_of(model, on_cpu(seed, method)), method, seed, {});
      EXPECT_EQ(spread_on_gpu(task), alone_on_cpu(task)) << to_string(method) << "\n" << to_toml(model);
    }
  }
}

// A few replicas with a window so long have a warp each.
TEST_F(Cuda, SpreadReplicasGiveTheSameEstimates) {
  RandomNetworks random(29);
  EstimateOptions what;
  what.samples = 2;
  what.window = 17'000;
  for (uint64_t seed = 0; seed < 12; ++seed) {
    const Model model = seed % 4 == 0   ? random.closed()
                        : seed % 4 == 1 ? random.multiclass(false)
                                        : random.open(seed % 4 == 2);
    what.distributions = seed % 3 == 0;
    EXPECT_EQ(figures(estimate(model, what, on_gpu(seed))), figures(estimate(model, what, on_cpu(seed))))
        << to_toml(model);
  }
}

TEST_F(Cuda, ExactMethodsOnGeneralModels) {
  RandomExact random(23);
  EstimateOptions what;
  what.samples = 5;
  what.window = 40;
  std::set<Method> used;
  for (uint64_t seed = 0; seed < 48; ++seed) {
    const Model model = seed % 3 == 0   ? random.line(2 + int(seed % 2), 2, 3)
                        : seed % 3 == 1 ? random.monotone(seed % 4 != 0, seed % 4 == 1)
                                        : random.near_product_form(false);
    std::vector<Method> methods = methods_of(model);
    std::erase_if(methods,
                  [](Method method) { return !spec_of(method).exact() || method == Method::direct; });
    used.insert(methods.begin(), methods.end());
    expect_same(model, seed, methods, 5);
    if (methods.empty() || seed % 4 != 0) continue;
    EXPECT_EQ(figures(estimate(model, what, on_gpu(seed, methods.back()))),
              figures(estimate(model, what, on_cpu(seed, methods.back()))));
  }
  EXPECT_THAT(used, testing::IsSupersetOf({Method::corners, Method::states, Method::product_form,
                                           Method::envelope, Method::dominated, Method::implication}));
}

TEST_F(Cuda, CornersOfSeveralWarps) {
  const Model model = bench_model("loop-10", {"m0.scv=1/24", "customers=5"});
  expect_same(model, 1, {Method::corners}, 2);
  EXPECT_EQ(coupling(model, 2, on_gpu(1, Method::corners)).methods[0].mean,
            coupling(model, 2, on_cpu(1, Method::corners)).methods[0].mean);
}

/// Nearly every place is taken, so it couples soon although its bounds are large.
Model nearly_full(int capacity) {
  Model model = bench_model("dense-5");
  model.customers = 5 * capacity - 2;
  for (Queue& queue : model.queues) queue.capacity = capacity;
  return model;
}

TEST_F(Cuda, BoundsThatTakeSeveralLaunchesASlice) {
  // A virtual T4, or else a virtual A100, holds one of these at a time.
  for (const int capacity : {900, 2000}) {
    const Model model = nearly_full(capacity);
    EXPECT_EQ(coupling(model, 6, on_gpu(1, Method::implication)).methods[0].mean,
              coupling(model, 6, on_cpu(1, Method::implication)).methods[0].mean);
  }
}

TEST_F(Cuda, BoundsTooLargeForSharedMemory) {
  expect_same(nearly_full(300), 1, {Method::diagram}, 2);
  expect_same(nearly_full(6000), 1, {Method::gap_free, Method::implication}, 2);
}

TEST_F(Cuda, ImplicationOnManyRowsAndWarps) {
  expect_same(bench_model("dense-64", {"customers=382"}), 1, {Method::implication}, 1);
  expect_same(bench_model("switch-8"), 1, {Method::implication}, 2);
  Model wide = bench_model("ring-25", {"customers=40"});
  for (Queue& queue : wide.queues) queue.capacity = 2;
  expect_same(wide, 1, {Method::implication}, 1);
}

TEST_F(Cuda, MulticlassNetworks) {
  RandomNetworks random(23);
  for (uint64_t seed = 0; seed < 24; ++seed) {
    const Model model = random.multiclass(seed % 2 == 0);
    expect_same(model, seed, methods_of(model), 2);
  }
}

TEST_F(Cuda, OpenNetworks) {
  RandomNetworks random(24);
  for (uint64_t seed = 0; seed < 24; ++seed) {
    const Model model = random.open(seed % 2 == 0);
    std::vector<Method> methods = methods_of(model);
    if (seed % 4 != 0) std::erase(methods, Method::states);
    expect_same(model, seed, methods, seed % 4 == 0 ? 4 : 70);
  }
  expect_same(bench_model("rare-10-open"), 1, {Method::product_form, Method::dominated}, 40);
}

TEST_F(Cuda, CouplingTimes) {
  RandomNetworks random(25);
  for (const Model& model : {random.closed(4, 6), random.multiclass(true), random.open(true)}) {
    for (const Method method : methods_of(model)) {
      if (!spec_of(method).couples()) continue;
      const CouplingTime found = coupling(model, 5, on_gpu(1, method)).methods[0];
      const CouplingTime expected = coupling(model, 5, on_cpu(1, method)).methods[0];
      EXPECT_EQ(std::tie(found.mean, found.high), std::tie(expected.mean, expected.high))
          << to_string(method);
    }
  }
}

TEST_F(Cuda, Estimates) {
  RandomNetworks random(26);
  EstimateOptions what;
  what.samples = 40;
  what.window = 200;
  what.distributions = true;
  what.queries = {{QueryKind::probability, "q0 > 1 or q0 == 0"}};
  for (const Model& model :
       {random.closed(3, 4), random.multiclass(true), random.open(true), random.open(false)})
    EXPECT_EQ(figures(estimate(model, what, on_gpu(1))), figures(estimate(model, what, on_cpu(1))))
        << to_toml(model);
}

TEST_F(Cuda, AnEstimateOfOneState) {
  const Model model = bench_model("closed-5", {"customers=0"});
  EXPECT_EQ(figures(estimate(model, {}, on_gpu(1))), figures(estimate(model, {}, on_cpu(1))));
}

// Precision is judged every 32 replicas at first, which is fewer than a batch.
TEST_F(Cuda, BatchesStopWhereTheCpuDoes) {
  const Model model = bench_model("mm1c", {"q.capacity=2"});
  EstimateOptions what;
  what.window = 0;
  what.queries = {{QueryKind::mean, "q"}};
  for (const double error : {0.12, 0.11, 0.1, 0.09}) {
    what.relative_error = error;
    const Estimate found = estimate(model, what, on_gpu(1));
    EXPECT_GT(found.samples, 128);
    EXPECT_EQ(figures(found), figures(estimate(model, what, on_cpu(1))));
  }
}

TEST_F(Cuda, TheCallersDeviceStaysCurrent) {
  const auto current_device = [] {
    int device = -1;
    reinterpret_cast<int (*)(int*)>(dlsym(RTLD_DEFAULT, "cudaGetDevice"))(&device);
    return device;
  };
  const int before = current_device();
  sample(bench_model("mm1c"), 4, on_gpu(1));
  EXPECT_EQ(current_device(), before);
}

TEST_F(Cuda, Splitting) {
  EstimateOptions what;
  what.samples = 4;
  what.window = 0;
  what.rare = true;
  what.queries = {{QueryKind::probability, "second >= 5"}};
  const Model model = example_model("tandem", {"first.capacity=5", "second.capacity=5"});
  const Estimate found = estimate(model, what, on_gpu(1));
  EXPECT_GT(found.estimates[0].interval.value, 0);
  EXPECT_EQ(figures(found), figures(estimate(model, what, on_cpu(1))));
}

TEST_F(Cuda, SearchesForOverflowsAndOverAFeed) {
  EstimateOptions what;
  what.samples = 2;
  what.window = 0;
  what.rare = true;
  const Model routed =
      example_model("web-service", {"web1.capacity=3", "web2.capacity=3", "database.capacity=3"});
  EXPECT_EQ(figures(estimate(routed, what, on_gpu(1))), figures(estimate(routed, what, on_cpu(1))));
  what.queries = {{QueryKind::probability, "q0 >= 6"}};
  const Model large = bench_model("rare-10-open");
  EXPECT_EQ(figures(estimate(large, what, on_gpu(1))), figures(estimate(large, what, on_cpu(1))));
}

TEST_F(Cuda, TheStepLimit) {
  RunOptions options = on_gpu(1, Method::implication);
  options.max_steps = 50;
  EXPECT_THROW(sample(bench_model("switch-8"), 3, options), LimitError);
  EXPECT_THROW(coupling(bench_model("switch-8"), 3, options), LimitError);
}

TEST_F(Cuda, BenchComparesAndTimesOnlyRealDevices) {
  const BenchReport report = bench(bench_model("closed-5"), {16, 0.01, 1}, on_gpu(1));
  ASSERT_GE(report.devices.size(), 2);
  const DeviceBench& gpu = report.devices[1];
  EXPECT_TRUE(gpu.agrees);
  EXPECT_EQ(gpu.compared, 16);
  EXPECT_EQ(gpu.throughput.has_value(), !gpu.device.is_virtual);
}

}  // namespace
}  // namespace exactq::test
