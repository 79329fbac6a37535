// Exact samples of general models, against the balance equations and against each other.
#include <sstream>

#include "host/methods/choice.hpp"
#include "host/methods/product_form/conditions.hpp"
#include "host/model/rules.hpp"
#include "host/statistics/convolved.hpp"
#include "host/statistics/solved.hpp"
#include "tests/support/plain_network.hpp"
#include "tests/support/random_exact.hpp"
#include "tests/support/runs.hpp"

namespace exactq::test {
namespace {

bool takes(const Model& model, Method method) { return std::ranges::count(methods_of(model), method) > 0; }

/// Every exact method that applies gives the samples of its family, and those fit the law.
void expect_exact_samples(const Model& model, const PlainNetwork& plain, uint64_t seed) {
  SCOPED_TRACE(to_toml(model));
  std::map<std::string, std::vector<std::int32_t>> by_family;
  for (const Method method : methods_of(model)) {
    const MethodSpec& spec = spec_of(method);
    if (!spec.exact() || method == Method::direct) continue;
    std::vector<std::int32_t>& first = by_family[spec.family];
    const std::vector<std::int32_t> few = sample(model, 40, on_cpu(seed, method, 1 + int(seed % 2))).lengths;
    if (first.empty()) first = few;
    ASSERT_EQ(few, first) << spec.name;
    if (method == Method::states) continue;
    EXPECT_GT(fit_of(plain.law(), sample(model, 2000, on_cpu(seed, method)).lengths), 1e-6) << spec.name;
  }
}

/// Short windows show it if the phases, orders and blocked customers that a sample hides are wrong.
void expect_steady_windows(const Model& model, const PlainNetwork& plain, Method method) {
  SCOPED_TRACE(to_toml(model));
  EstimateOptions what;
  what.samples = 4000;
  what.window = 8;
  what.confidence = 0.999999;
  const Estimate found = estimate(model, what, on_cpu(7, method));
  EXPECT_EQ(found.guarantee, Guarantee::exact);
  const int classes = class_count(model);
  for (int queue = 0; queue < std::ssize(model.queues); ++queue) {
    double length = 0;
    double throughput = 0;
    for (int column = queue * classes; column < (queue + 1) * classes; ++column) {
      length += plain.length(column);
      throughput += plain.throughput(column);
    }
    const auto expect_within = [](const Interval& interval, double value) {
      EXPECT_GE(value + 1e-9, interval.low);
      EXPECT_LE(value - 1e-9, interval.high);
    };
    expect_within(found.queues[queue].length, length);
    if (classes == 1) expect_within(found.queues[queue].throughput, throughput);
  }
}

TEST(ExactGeneral, CornersGiveTheSamplesOfStates) {
  RandomExact random(11);
  int lines = 0;
  for (uint64_t seed = 0; seed < 60 && !HasFailure(); ++seed) {
    const Model model = random.line(1 + int(seed % 3), 3, 3);
    if (!takes(model, Method::corners)) continue;
    ++lines;
    ASSERT_TRUE(takes(model, Method::states));
    const PlainNetwork plain(model);
    expect_exact_samples(model, plain, seed);
    EXPECT_EQ(coupling(model, 20, on_cpu(seed, Method::corners)).methods[0].mean,
              coupling(model, 20, on_cpu(seed, Method::states)).methods[0].mean);
    if (seed % 2 == 0) expect_steady_windows(model, plain, Method::corners);
  }
  EXPECT_GT(lines, 45);
}

TEST(ExactGeneral, CornersMeetAtABottleneckThatIsNeverIdle) {
  const Model model = parse_model(R"(queue = [
    { name = "feed", arrivals = 20, rate = 10, capacity = 9, route = { neck = 1 } },
    { name = "neck", rate = 1, scv = 0.25, capacity = 9, when_full = "wait", route = { exit = 1 } }])");
  EXPECT_LT(coupling(model, 20, on_cpu(1, Method::corners)).methods[0].mean, 5000);
}

TEST(ExactGeneral, BoundsTakeSpeedsImpatienceAndRandomTies) {
  RandomExact random(12);
  std::map<Method, int> used;
  for (uint64_t seed = 0; seed < 90 && !HasFailure(); ++seed) {
    const Model model = random.monotone(seed % 3 != 0, seed % 3 == 1);
    const Method bound = seed % 3 == 0   ? Method::implication
                         : seed % 3 == 1 ? Method::dominated
                                         : Method::envelope;
    if (!takes(model, bound)) continue;
    ++used[bound];
    const PlainNetwork plain(model);
    expect_exact_samples(model, plain, seed);
    if (seed % 4 == 0) expect_steady_windows(model, plain, bound);
  }
  for (const Method bound : {Method::implication, Method::dominated, Method::envelope})
    EXPECT_GT(used[bound], 22);
}

TEST(ExactGeneral, ImpatienceMakesAnOverloadedUnlimitedQueueExact) {
  const Model model = parse_model(R"(queue = [
    { name = "agents", arrivals = 3, rate = 1, servers = 2, patience = 0.5, route = { expert = 0.2, exit = 0.8 } },
    { name = "expert", rate = 1, speed = [1, 2], route = { agents = 0.25, exit = 0.75 } }])");
  ASSERT_EQ(inspect(model).method, Method::dominated);
  const PlainNetwork plain(model, {.open_customers = 20});
  EXPECT_GT(fit_of(plain.law(), sample(model, 50'000, on_cpu(1)).lengths), 1e-4);
}

TEST(ExactGeneral, ProductFormsStartSteadyWindows) {
  RandomExact random(13);
  int judged = 0;
  while (judged < 40 && !HasFailure()) {
    const Model model = random.near_product_form(judged % 4 == 0);
    if (has_open_class(model) || !takes(model, Method::product_form)) continue;
    ++judged;
    expect_steady_windows(model, PlainNetwork(model), Method::product_form);
  }
}

/// The same text, but for rounding in its numbers.
void expect_same_figures(const std::string& found, const std::string& expected) {
  std::istringstream one(found);
  std::istringstream other(expected);
  for (std::string word, wanted; other >> wanted;) {
    one >> word;
    if (word == wanted) continue;
    ASSERT_TRUE(std::isdigit(word[0]) && std::isdigit(wanted[0]))
        << word << " for " << wanted << " in " << found;
    ASSERT_NEAR(std::stod(word), std::stod(wanted), 1e-9 * (1 + std::stod(wanted))) << found << expected;
  }
}

TEST(ExactGeneral, ConvolutionGivesEveryFigureOfTheSolver) {
  RandomExact random(14);
  RandomNetworks basic(15);
  const SolveOptions what = {
      {{QueryKind::probability, "q0 > q1 or q1 == 1"}, {QueryKind::mean, "3 * q0 - q1 + 9"}}, true};
  int judged = 0;
  int open = 0;
  for (int turn = 0; turn < 1200 && !HasFailure(); ++turn) {
    Model model = turn % 8 == 0 ? basic.any(turn / 8 % 2) : random.near_product_form(false);
    for (Queue& queue : model.queues)
      if (has_open_class(model) && !queue.service[0].routes.empty() && queue.servers != unlimited)
        queue.capacity = 2;
    if (model.queues.size() < 2 || !product_form_obstacle(model).empty()) continue;
    const Chain chain(model, 1 << 30);
    if (!chain.finite()) continue;
    SCOPED_TRACE(to_toml(model));
    const std::optional<Estimate> found = convolved_figures(chain, what, 1 << 30, Persistence::full, [] {});
    ASSERT_TRUE(found);
    expect_same_figures(to_json(*found),
                        to_json(solved_figures(chain, what, 1 << 30, Persistence::full, [] {})));
    ++judged;
    open += int(has_open_class(model));
  }
  EXPECT_GT(judged, 200);
  EXPECT_GT(open, 4);
}

std::string reason_against(const Model& model, Method method) {
  const std::vector<RuledOut> all = inspect(model).ruled_out;
  const auto found = std::ranges::find(all, method, &RuledOut::method);
  return found == all.end() ? "it applies" : found->reason;
}

TEST(ExactGeneral, InspectSaysWhatRulesAMethodOut) {
  using testing::HasSubstr;
  const auto line = [](const std::string& setting) { return bench_model("line-10", {setting}); };
  EXPECT_EQ(inspect(bench_model("line-10")).method, Method::corners);
  EXPECT_THAT(reason_against(line("m3.servers=2"), Method::corners), HasSubstr("\"m3\" has several servers"));
  EXPECT_THAT(reason_against(line("m3.scv=0.4"), Method::corners),
              HasSubstr("\"m3\" has times that are not Erlang"));
  EXPECT_THAT(reason_against(line("m3.when_full=drop"), Method::corners), HasSubstr("\"m3\" does not make"));
  EXPECT_THAT(reason_against(line("m3.arrivals=1"), Method::states), HasSubstr("neither one line"));
  EXPECT_THAT(
      reason_against(bench_model("closed-5", {"q1.speed=1,0.5", "q1.servers=1"}), Method::implication),
      HasSubstr("\"q1\" slows down"));
}

TEST(ExactGeneral, ANamedLawIsExactWhereOnlyItsMeanMatters) {
  const Model model = parse_model(R"(queue = [
    { name = "cpu", arrivals = 1, rate = 1.25, distribution = "pareto", scv = 9, discipline = "sharing", route = { lines = 1 } },
    { name = "lines", mean_time = 2, distribution = "deterministic", servers = 2, capacity = 2, route = { exit = 1 } }])");
  const Estimate solved = solve(model);
  EXPECT_EQ(solved.guarantee, Guarantee::solved);
  EXPECT_NEAR(solved.queues[0].length.value, 4, 1e-12);
  EXPECT_NEAR(solved.queues[1].loss_rate.value, 0.4, 1e-12);
  EstimateOptions what;
  what.samples = 200;
  const Estimate sampled = estimate(model, what, on_cpu(1));
  EXPECT_EQ(std::pair(sampled.guarantee, sampled.run.method),
            std::pair(Guarantee::exact, Method::product_form));
}

}  // namespace
}  // namespace exactq::test
