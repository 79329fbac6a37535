// General chains on CUDA, against the CPU.
#include "host/runs/check_cases.hpp"
#include "tests/general/support.hpp"
#include "tests/support/engines.hpp"
#include "tests/support/random_imported.hpp"

namespace exactq::test {
namespace {

class GeneralCuda : public testing::Test {
 protected:
  void SetUp() override {
    if (const std::string reason = devices().no_gpu_reason; !reason.empty())
      GTEST_SKIP() << "no usable GPU: " << reason;
  }

  /// Expects `result(options)` to be the same on both.
  template <class Result>
  static void expect_same(RunOptions options, const Model& model, Result result) {
    const auto expected = result(options);
    options.device = "cuda";
    ASSERT_EQ(result(options), expected) << to_string(options.method) << "\n" << to_toml(model);
  }
};

TEST_F(GeneralCuda, RandomModels) {
  for (uint64_t seed = 0; seed < 24 && !HasFailure(); ++seed) {
    const Model model = small_general_model(seed, 400);
    const auto estimated = [&](const RunOptions& options) {
      return figures(estimate(model, replicas(5, 48), options));
    };
    RunOptions lagged = on_cpu(seed, Method::pairs);
    lagged.lag = 40;
    expect_same(lagged, model, estimated);
    expect_same(on_cpu(seed, Method::direct), model, estimated);
    if (seed % 4 != 0) continue;
    RunOptions warmed = on_cpu(seed, Method::warm_up);
    warmed.warm_up = 100;
    expect_same(warmed, model, estimated);
    expect_same(on_cpu(seed, Method::direct), model,
                [&](const RunOptions& options) { return sample(model, 9, options).lengths; });
    expect_same(lagged, model,
                [&](const RunOptions& options) { return coupling(model, 5, options).methods[0].mean; });
    expect_same(lagged, model, [&](const RunOptions& options) {
      std::vector<int64_t> all;
      stream_weighted_samples(
          model, 6, [&](auto rows) { all.insert(all.end(), rows.begin(), rows.end()); }, options);
      return all;
    });
  }
}

TEST_F(GeneralCuda, TheRulesThatJmtFilesNeed) {
  RandomImported random(3);
  for (uint64_t seed = 0; seed < 40 && !HasFailure(); ++seed) {
    const Model model = random.next();
    RunOptions warmed = on_cpu(seed, Method::warm_up);
    warmed.warm_up = 200;
    expect_same(warmed, model, [&](const RunOptions& options) {
      return figures(estimate(model, replicas(3, 200), options));
    });
  }
}

TEST_F(GeneralCuda, ControlVariates) {
  RunOptions lagged = on_cpu(1, Method::pairs);
  lagged.lag = 600;
  for (const auto& [model, run] :
       {std::pair{example_model("tandem", {"first.capacity=5", "second.capacity=3"}), on_cpu(1)},
        {example_model("web-service", {"web1.capacity=3", "web2.capacity=3", "database.capacity=3"}),
         on_cpu(1)},
        {general_model("erlang-line"), lagged},
        {general_model("impatient"), lagged}}) {
    EstimateOptions what = replicas(32, 4096, 0.5);
    const auto estimated = [&, &own = model](const RunOptions& options) {
      return figures(estimate(own, what, options));
    };
    expect_same(run, model, estimated);
    const std::string controlled = estimated(run);
    what.controls = false;
    EXPECT_NE(controlled, estimated(run)) << model.source;
  }
}

// These have a warp each, whose lanes make 32 observations at once.
TEST_F(GeneralCuda, ControlVariatesOfSpreadReplicas) {
  for (const Model& model :
       {example_model("web-service", {"web1.capacity=3", "web2.capacity=3", "database.capacity=3"}),
        general_model("wait-merge"), general_model("mixed-switch")}) {
    const RunOptions options = on_cpu(1);
    Task task = task_of(chain_of(model, options), Method::direct, 1, options);
    Estimator estimator(*task.chain, replicas(2, 1000));
    Pilot pilot(task, 1, 1, [] {});
    PilotChoices choices = estimator.tune(pilot);
    choices.controls = arbitrary_controls(*task.chain);
    task.yield = Yield::tallies;
    task.measurement = estimator.adopt(choices);
    EXPECT_EQ(spread_on_gpu(task), alone_on_cpu(task)) << model.source;
  }
}

TEST_F(GeneralCuda, TimesOfCustomers) {
  EstimateOptions what = replicas(3, 96);
  for (uint64_t seed = 0; seed < 12 && !HasFailure(); ++seed) {
    const Model model = seed == 0 ? example_model("tandem") : small_general_model(seed, 400);
    const std::string queue = model.queues[seed % model.queues.size()].name;
    what.queries = {{QueryKind::probability, "wait(" + queue + ") > 0.2"},
                    {QueryKind::quantile, "0.7:response(" + queue + ")"},
                    {QueryKind::mean, "response()"}};
    RunOptions options = on_cpu(seed);
    options.approximate = true;
    if (seed % 2 == 1) options.lag = 24;
    expect_same(options, model, [&](const RunOptions& each) { return figures(estimate(model, what, each)); });
  }
}

TEST_F(GeneralCuda, ListsThatOutgrowTheirRoomInAWindowOfSeveralLaunches) {
  const Model model = parse_model(
      "[[class]]\nname = 'a'\n[[class]]\nname = 'b'\n[[source]]\nname = 's'\nclass = 'a'\nrate = 0.3\nscv = "
      "200\n"
      "route = { q = { a = 0.5, b = 0.5 } }\n[[queue]]\nname = 'q'\nrate = 0.5\ncapacity = 200\ndiscipline = "
      "'fcfs'\n"
      "route.a = { exit = 1 }\nroute.b = { exit = 1 }");
  RunOptions warmed = on_cpu(1, Method::warm_up);
  warmed.warm_up = 10;
  EXPECT_GT(estimate(model, replicas(2, 20'000), warmed).queues[0].length.value, 20);
  EstimateOptions what = replicas(2, 20'000);
  what.queries = {{QueryKind::mean, "wait(q.b)"}};
  expect_same(warmed, model,
              [&](const RunOptions& options) { return figures(estimate(model, what, options)); });
}

TEST_F(GeneralCuda, SearchesForRareEvents) {
  EstimateOptions what = replicas(2, 0);
  what.rare = true;
  const auto expect_same_search = [&](const Model& model, const RunOptions& options) {
    expect_same(options, model, [&](const RunOptions& own) { return figures(estimate(model, what, own)); });
  };
  // Losses, from exact samples.
  expect_same_search(bench_model("rare-two-classes", {"desk.capacity=6"}), on_cpu(1, Method::direct));

  // Lists that outgrow their room, and a feed.
  what.queries = {{QueryKind::probability, "desk >= 36"}};
  expect_same_search(bench_model("rare-two-classes", {"desk.capacity=36"}), on_cpu(1, Method::pairs));

  // Tasks, and a correction.
  what.queries = {{QueryKind::probability, "left >= 9"}};
  RunOptions lagged = on_cpu(1, Method::pairs);
  lagged.lag = 8;
  EXPECT_GT(estimate(general_model("fork-join"), what, lagged).corrected, 0);
  expect_same_search(general_model("fork-join"), lagged);
}

}  // namespace
}  // namespace exactq::test
