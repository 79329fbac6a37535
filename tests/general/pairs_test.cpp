// Signed samples and warm-ups.
#include <random>

#include "tests/general/support.hpp"

namespace exactq::test {
namespace {

using testing::HasSubstr;

RunOptions lagged(uint64_t seed, uint64_t lag, int threads = 1) {
  RunOptions options = on_cpu(seed, Method::pairs, threads);
  options.lag = lag;
  return options;
}

std::vector<int64_t> weighted(const Model& model, uint64_t count, const RunOptions& options) {
  std::vector<int64_t> all;
  stream_weighted_samples(
      model, count, [&](auto rows) { all.insert(all.end(), rows.begin(), rows.end()); }, options);
  return all;
}

TEST(Pairs, HoldEveryFigureOfTheSolutionOnRandomModels) {
  for (uint64_t seed = 2000; seed < 2100 && !HasFailure(); ++seed) {
    const Model model = small_general_model(seed, 2000);
    const Estimate found = estimate(model, replicas(192, 512), on_cpu(seed, Method::pairs));
    EXPECT_EQ(found.guarantee, Guarantee::unbiased);
    expect_all_held(found, solve(model), model);
  }
}

TEST(Pairs, CorrectALagThatIsFarTooShortOnRandomModels) {
  for (uint64_t seed = 3000; seed < 3030 && !HasFailure(); ++seed) {
    const Model model = small_general_model(seed, 300);
    const Estimate found = estimate(model, replicas(1500, 0), lagged(seed, 24));
    const Estimate truth = solve(model);
    for (size_t queue = 0; queue < model.queues.size(); ++queue)
      ASSERT_TRUE(holds(found.queues[queue].length, truth.queues[queue].length.value)) << to_toml(model);
  }
}

TEST(Pairs, AreUnbiasedWhereTheSameWarmUpIsNot) {
  const Model model = general_model("erlang-queue");
  const Estimate shortest = estimate(model, replicas(20'000, 0, 0.99), lagged(1, 16));
  EXPECT_TRUE(holds(shortest.queues[0].length, 1.7888889));
  EXPECT_GT(shortest.corrected.value(), 0.5);
  EXPECT_EQ(shortest.run.lag, 16);

  // So short a lag leaves the interval too wide to tell the two apart.
  const Interval found = estimate(model, replicas(200'000, 0, 0.99), lagged(1, 64)).queues[0].length;
  EXPECT_TRUE(holds(found, 1.7888889));
  RunOptions warmed = on_cpu(1, Method::warm_up);
  warmed.warm_up = 64;
  EXPECT_LT(estimate(model, replicas(20'000, 0, 0.99), warmed).queues[0].length.high, found.low);
  warmed.warm_up = 16;
  const Estimate biased = estimate(model, replicas(2000, 0), warmed);
  EXPECT_EQ(biased.guarantee, Guarantee::approximate);
  EXPECT_THAT(biased.caveats, testing::Contains(HasSubstr("empty and crowded starts still disagree")));
}

TEST(Pairs, GiveThePublishedValuesOfUnlimitedModels) {
  const auto run = [](const char* name) {
    return named_figures(estimate(general_model(name), replicas(256, 8192), on_cpu(1, Method::pairs)));
  };
  const auto expect_near = [](const Interval& found, double truth) {
    EXPECT_TRUE(holds(found, truth)) << found.value << " for " << truth;
    EXPECT_LT(found.high - found.low, 0.2 * truth);
  };
  const auto erlang = run("erlang-queue");
  expect_near(erlang.at("till length"), 1.7888889);
  expect_near(erlang.at("till waiting_time"), 1.5555556);
  const auto cobham = run("head-of-line");
  expect_near(cobham.at("doctor.urgent length"), 0.3625);
  expect_near(cobham.at("doctor.routine length"), 0.54375);
  expect_near(cobham.at("doctor.urgent waiting_time"), 0.40625);
  expect_near(cobham.at("doctor.routine waiting_time"), 0.8125);
  expect_near(run("fork-join").at("system  response_time"), 2.0892857);
  const auto impatient = run("impatient");
  expect_near(impatient.at("agents length"), 4);
  expect_near(impatient.at("agents abandon_rate"), 1 + 19 * std::exp(-4.0));
}

TEST(Pairs, ChooseALagThatCorrectsFewSamples) {
  for (const char* name : {"erlang-queue", "erlang-line", "head-of-line", "region"}) {
    const double corrected =
        estimate(general_model(name), replicas(2000, 0), on_cpu(1, Method::pairs)).corrected.value();
    EXPECT_LT(corrected, 0.04) << name;
  }
}

TEST(Pairs, DependOnNeitherThreadsNorShards) {
  for (uint64_t seed = 0; seed < 10; ++seed) {
    const Model model = small_general_model(seed, 5000);
    const std::vector<int64_t> whole = weighted(model, 90, lagged(seed, 40));
    std::vector<int64_t> parts = weighted(model, 37, lagged(seed, 40, 3));
    RunOptions later = lagged(seed, 40, 2);
    later.first = 37;
    std::ranges::copy(weighted(model, 53, later), std::back_inserter(parts));
    EXPECT_EQ(whole, parts);
    EXPECT_EQ(figures(estimate(model, replicas(70, 300), on_cpu(seed, Method::pairs))),
              figures(estimate(model, replicas(70, 300), on_cpu(seed, Method::pairs, 3))));
  }
}

TEST(Pairs, SumTheRowsThatTheyStream) {
  const Model model = general_model("erlang-queue");
  const std::vector<int64_t> rows = weighted(model, 3000, lagged(4, 50));
  int64_t weights = 0;
  int64_t lengths = 0;
  for (size_t row = 0; row < rows.size(); row += 3) {
    weights += rows[row + 1];
    lengths += rows[row + 1] * rows[row + 2];
  }
  EXPECT_EQ(weights, 3000);
  EXPECT_EQ(rows[rows.size() - 3], 2999);
  EXPECT_DOUBLE_EQ(estimate(model, replicas(3000, 0), lagged(4, 50)).queues[0].length.value,
                   double(lengths) / 3000);
}

TEST(Pairs, LoseNobodyWhenAListOutgrowsItsRoom) {
  // Bursts make queues far longer than the load suggests. With classes that are alike, order changes no
  // length.
  const std::string source = "[[source]]\nname = 's'\nrate = 0.5\nscv = 60\nroute = { q = 1 }\n";
  const Model plain =
      parse_model(source + "[[queue]]\nname = 'q'\nrate = 0.7\ncapacity = 400\nroute = { exit = 1 }");
  const Model ordered = parse_model(
      "[[class]]\nname = 'a'\n[[class]]\nname = 'b'\n[[source]]\nname = 's'\nclass = 'a'\nrate = 0.5\nscv = "
      "60\n"
      "route = { q = { a = 0.5, b = 0.5 } }\n[[queue]]\nname = 'q'\nrate = 0.7\ncapacity = 400\ndiscipline = "
      "'fcfs'\n"
      "route.a = { exit = 1 }\nroute.b = { exit = 1 }");
  const Interval found = estimate(ordered, replicas(64, 1 << 16), on_cpu(1, Method::pairs)).queues[0].length;
  const double truth = solve(plain).queues[0].length.value;
  EXPECT_GT(truth, 40);
  EXPECT_TRUE(holds(found, truth));
  EXPECT_LT(found.high - found.low, truth);
}

TEST(Pairs, SaySoUntilTheyHaveMetEnoughOfASlowPhase) {
  const auto queue_with = [](const std::string& law) {
    return parse_model("[[queue]]\nname = 'q'\narrivals = 0.5\nroute = { exit = 1 }\n" + law);
  };
  const auto doubt = testing::Contains(HasSubstr("has a slow phase"));
  const Model bursts = parse_model(
      "[[source]]\nname = 's'\nroute = { q = 1 }\nmodulation = { silent = [[-0.5000001, 1e-7], [0.001, "
      "-2.001]], "
      "arriving = [[0.5, 0], [0, 2]] }\n[[queue]]\nname = 'q'\nrate = 1\ncapacity = 30\nroute = { exit = 1 "
      "}");
  for (const Model& model :
       {queue_with("phases = { start = [0.999999, 1e-6], rates = [[-1, 0], [0, -0.001]] }"), bursts})
    for (const Method method : {Method::pairs, Method::warm_up})
      EXPECT_THAT(estimate(model, replicas(64, 4096), on_cpu(4, method)).notes, doubt);

  // Half of its mean wait comes from one service in a thousand.
  EstimateOptions what;
  what.relative_error = 0.3;
  what.window = 1024;
  const Estimate found = estimate(
      queue_with("phases = { start = [0.999, 0.001], rates = [[-1, 0], [0, -0.03125]] }"), what, on_cpu(4));
  EXPECT_GT(found.samples, 512);
  EXPECT_THAT(found.notes, testing::Not(doubt));
  EXPECT_NEAR(found.queues[0].length.value, 0.5155 + 0.25 * 2.023 / 0.4845, 0.2);
}

TEST(Pairs, RefuseUnstableModels) {
  const auto refusal = [](const Model& model) {
    return message_of<InputError>([&] { estimate(model, replicas(10, 0), lagged(1, 100)); });
  };
  EXPECT_THAT(refusal(general_model("erlang-queue", {"till.arrivals=1"})),
              HasSubstr("its load is at least 1,"));
  // Each server has time to spare, but the first spends it blocked.
  EXPECT_THAT(
      refusal(parse_model("[[queue]]\nname = 'a'\narrivals = 0.8\nrate = 1\nroute = { b = 1 }\n[[queue]]\n"
                          "name = 'b'\nrate = 1\ncapacity = 1\nwhen_full = 'wait'\nroute = { exit = 1 }")),
      HasSubstr("\"a\" grew steadily"));
}

TEST(Pairs, TakeQueuesThatOnlyLossesOrNegativeCustomersKeepStable) {
  const auto tandem = [](const std::string& capacity, const std::string& rate) {
    return example_model(
        "tandem", {"first.rate=4", "first.capacity=1", "second.capacity=" + capacity, "second.rate=" + rate});
  };
  const Estimate found = estimate(tandem("inf", "2.5"), replicas(256, 4096), on_cpu(1, Method::automatic));
  EXPECT_EQ(found.guarantee, Guarantee::unbiased);
  EXPECT_TRUE(holds(found.queues[1].length, solve(tandem("200", "2.5")).queues[1].length.value));
  EXPECT_THAT(message_of<InputError>([&] { estimate(tandem("inf", "1.6")); }), HasSubstr("unstable"));

  // Its length is geometric, with the ratio 1.2 / (1 + 0.6).
  const Model purged = parse_model(
      "queue = [{ name = 'q', arrivals = 1.2, negative_arrivals = 0.6, rate = 1, route.exit = 1 }]");
  EXPECT_TRUE(holds(estimate(purged, replicas(256, 4096), on_cpu(1, Method::automatic)).queues[0].length, 3));
}

TEST(Pairs, HoldTheSolutionBehindRandomLossyQueues) {
  std::mt19937_64 random(5);
  const auto between = [&](int least, int most) { return least + int(random() % (most - least + 1)); };
  int beyond_bounds = 0;
  for (uint64_t seed = 0; seed < 12; ++seed) {
    std::vector<std::string> settings = {
        "first.arrivals=" + std::to_string(between(4, 6)), "first.rate=" + std::to_string(between(4, 6)),
        "first.capacity=" + std::to_string(between(1, 2)), "second.capacity=300"};
    const double passed = solve(example_model("tandem", settings)).queues[0].throughput.value;
    settings.push_back("second.rate=" + std::to_string(passed / (0.01 * between(70, 85))));
    const Estimate truth = solve(example_model("tandem", settings));
    settings.emplace_back("second.capacity=inf");
    const Estimate found =
        estimate(example_model("tandem", settings), replicas(128, 4096), on_cpu(seed, Method::automatic));
    beyond_bounds += int(found.guarantee == Guarantee::unbiased);
    EXPECT_TRUE(holds(found.queues[1].length, truth.queues[1].length.value)) << seed;
  }
  EXPECT_GE(beyond_bounds, 6);
}

// A server that slows down under a crowd: the queue stays nearly empty, or nearly full.
constexpr const char* bistable =
    "[[queue]]\nname = 'q'\narrivals = 1\nrate = 1\nscv = 0.5\ncapacity = 60\nroute = { exit = 1 }\n"
    "speed = [4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 0.4]";

TEST(Pairs, SayWhenCopiesDoNotMeet) {
  EstimateOptions what;
  what.seconds = 0.2;
  EXPECT_THAT(
      message_of<LimitError>([&] { estimate(parse_model(bistable), what, on_cpu(1, Method::pairs)); }),
      HasSubstr("`method` warm-up"));
  RunOptions limited = lagged(1, 100);
  limited.max_steps = 10'000;
  EXPECT_THAT(message_of<LimitError>([&] { weighted(parse_model(bistable), 100, limited); }),
              HasSubstr("have not met after 10000 steps"));
}

TEST(WarmUp, IsLabelledAndWarnsOnlyIfStartsDisagree) {
  const Model line = general_model("erlang-line");
  const Estimate found = estimate(line, replicas(128, 2048), on_cpu(1, Method::warm_up));
  EXPECT_EQ(found.guarantee, Guarantee::approximate);
  EXPECT_EQ(found.caveats.size(), 1);
  expect_all_held(found, solve(line), line);

  RunOptions options = on_cpu(1, Method::warm_up);
  options.warm_up = 20'000;
  std::string warning;
  options.warn = [&](const std::string& text) { warning = text; };
  estimate(parse_model(bistable), replicas(32, 0), options);
  EXPECT_THAT(warning, HasSubstr("empty and crowded starts still disagree"));
}

TEST(Approximation, RunsOnlyOnRequestAndIsLabelled) {
  const Model model = parse_model(
      "[[queue]]\nname = 'q'\narrivals = 0.5\nrate = 1\ncapacity = 4\ndistribution = 'deterministic'\nroute "
      "= { exit = 1 }");
  EXPECT_THAT(message_of<InputError>([&] { estimate(model); }), HasSubstr("`approximate`"));
  EXPECT_THAT(message_of<InputError>([&] { sample(model, 1); }), HasSubstr("`approximate`"));
  EXPECT_THAT(message_of<InputError>([&] { solve(model); }), HasSubstr("`approximate`"));
  RunOptions options = on_cpu(1);
  options.approximate = true;
  for (const Estimate& found : {solve(model, {}, options), estimate(model, replicas(50, 0), options)}) {
    EXPECT_EQ(found.guarantee, Guarantee::approximate);
    EXPECT_THAT(found.caveats,
                testing::ElementsAre(HasSubstr("queue \"q\" has a deterministic distribution")));
  }
}

TEST(Sample, IsExactOrRefused) {
  EXPECT_THAT(message_of<InputError>([] { sample(general_model("erlang-queue"), 1); }),
              HasSubstr("`weighted`"));
  for (const Method method : {Method::pairs, Method::warm_up})
    EXPECT_THAT(message_of<InputError>([&] { sample(general_model("wait-merge"), 1, on_cpu(1, method)); }),
                HasSubstr("gives no exact samples"));
  EXPECT_EQ(sample(general_model("wait-merge"), 5, on_cpu(1)).run.method, Method::direct);
}

}  // namespace
}  // namespace exactq::test
