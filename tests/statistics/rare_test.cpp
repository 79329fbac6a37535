#include <filesystem>

#include "tests/general/support.hpp"
#include "tests/support/rare_cases.hpp"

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

double solved(const Model& model, const std::string& condition) {
  SolveOptions what;
  what.queries = {{QueryKind::probability, condition}};
  return solve(model, what).estimates[0].interval.value;
}

void expect_solution(const Model& model, Method method, const std::string& condition) {
  expect_found(model, method, condition, solved(model, condition), 200, 1.5);
}

/// Two classes at one rate, so that the length is that of an M/M/1 queue at load 0.25.
Model unlimited_line() {
  return parse_model(R"(class = [{name = "a"}, {name = "b"}]
    [[queue]]
    name = "q"
    discipline = "fcfs"
    rate = 12
    arrivals = {a = 1, b = 2}
    route = {a = {exit = 1}, b = {exit = 1}})");
}

TEST(GeneralRare, PhasesAndBlocking) {
  const Model line = bench_model("rare-erlang-line", {"saw.capacity=4", "drill.capacity=3"});
  for (const Method method : {Method::pairs, Method::direct}) expect_solution(line, method, "full(paint)");
}

TEST(GeneralRare, ClassesInOrderOfArrival) {
  const Model desk = bench_model("rare-two-classes", {"desk.capacity=10"});
  for (const Method method : {Method::pairs, Method::direct}) expect_solution(desk, method, "full(desk)");
  // The whole way to the event is then a class that hardly ever comes.
  expect_solution(
      bench_model("rare-two-classes", {"desk.capacity=10", "desk.arrivals.long=1e-8", "desk.rate.long=0.1"}),
      Method::pairs, "full(desk)");
}

TEST(GeneralRare, AnUnlikelyFirstPhase) {
  expect_solution(parse_model(R"([[queue]]
    name = "q"
    arrivals = 0.1
    phases = {start = [0.999999999, 1e-9], rates = [[-1, 0], [0, -0.01]]}
    capacity = 20
    route = {exit = 1})"),
                  Method::pairs, "full(q)");
}

TEST(GeneralRare, ABasicModelByPairs) {
  expect_found(bench_model("or-tandem"), Method::pairs, "full(a) or full(b)", 2.7302e-10);
  expect_found(bench_model("disks"), Method::pairs, "up <= 7", 9.9461e-9);
}

TEST(GeneralRare, ListsOutgrowTheirRoom) {
  const Model model = unlimited_line();
  ASSERT_LT(Chain(model, 1 << 30).general->first_room, 70);
  expect_found(model, Method::pairs, "q >= 70", std::pow(0.25, 70), 400, 2);
}

TEST(GeneralRare, CorrectionsRemoveTheBiasOfAShortLag) {
  // Each search begins where the slow source has not yet forgotten its start.
  const Model model = parse_model(R"([[source]]
    name = "s"
    modulation = {silent = [[-0.010001, 1e-6], [9e-6, -0.200009]], arriving = [[0.01, 0], [0, 0.2]]}
    route = {q = 1}
    [[queue]]
    name = "q"
    rate = 1
    capacity = 10
    route = {exit = 1})");
  const double exact = solved(model, "full(q)");
  RunOptions options = on_cpu(1, Method::pairs, 2);
  options.lag = 100'000;
  const Estimate found = estimate(model, searching(600, "full(q)"), options);
  EXPECT_GT(found.corrected, 0.1);
  expect_near(found.estimates[0].interval, exact, 8);
}

TEST(GeneralRare, WithoutQueriesFindsEveryOverflow) {
  const std::string pair_of_queues = R"(
    class = [{name = "a"}, {name = "b"}]
    [[queue]]
    name = "left"
    rate = {a = 1, b = 2}
    capacity = 5
    route = {a = {exit = 1}, b = {exit = 1}}
    [[queue]]
    name = "right"
    rate = 1.5
    capacity = 4
    route = {a = {exit = 1}, b = {exit = 1}}
    [[router]]
    name = "front"
    to = ["left", "right"]
    arrivals = {a = 0.05, b = 0.1}
    )";
  for (const char* rest :
       {"policy = 'round-robin'", "policy = 'shortest'\nchoices = 1",
        "policy = 'overflow'\n[[region]]\nname = 'both'\nqueues = ['left', 'right']\ncapacity = 7"}) {
    SCOPED_TRACE(rest);
    const Model model = parse_model(pair_of_queues + rest);
    const auto found = named_figures(estimate(model, searching(160), on_cpu(1, Method::pairs, 2)));
    for (const auto& [name, exact] : named_figures(solve(model))) {
      SCOPED_TRACE(name);
      const bool by_class = name.starts_with("system a") || name.starts_with("system b");
      if ((name.ends_with("full") || name.ends_with("loss_rate")) && !by_class && exact.value > 0)
        expect_near(found.at(name), exact.value, name.starts_with("system") ? INFINITY : 1.5);
    }
  }
}

TEST(GeneralRare, AJobResumesWithItsPlan) {
  const Model model = bench_model("rare-two-classes", {"desk.capacity=6"});
  const std::string whole = figures(estimate(model, searching(70), on_cpu(3, Method::pairs)));
  RunOptions options = on_cpu(3, Method::pairs, 2);
  options.job = testing::TempDir() + "general-rare-" + std::to_string(getpid());
  estimate(model, searching(32), options);
  EXPECT_EQ(figures(estimate(model, searching(70), options)), whole);
  std::filesystem::remove_all(options.job);
}

TEST(GeneralRare, AShortRunOnRoughCellsIsNotTrusted) {
  const Model model = bench_model("rare-two-classes", {"desk.capacity=6"});
  EXPECT_THAT(estimate(model, searching(100, "full(desk)"), on_cpu(1, Method::pairs)).estimates[0].note,
              testing::HasSubstr("cannot be trusted"));
}

TEST(GeneralRare, GeneratedEvents) {
  for (uint64_t seed = 0; seed < 10; ++seed) {
    const RareCase rare = RareCases(seed).next_general();
    SCOPED_TRACE(to_toml(rare.model));
    expect_found(rare.model, rare.method, rare.condition, rare.probability, 256, 2);
  }
}

}  // namespace
}  // namespace exactq::test
