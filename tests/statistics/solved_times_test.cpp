// Solved times of customers, against formulas and a plain reference; and sampled ones against those.
#include <cstdlib>

#include "tests/statistics/times_support.hpp"
#include "tests/support/plain_times.hpp"
#include "tests/support/random_general.hpp"

namespace exactq::test {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;

/// EXACTQ_MORE_TIMES=1 tries many more, and larger ones.
const int thoroughness =
    std::getenv("EXACTQ_MORE_TIMES") != nullptr ? 15 : 1;  // NOLINT(concurrency-mt-unsafe)

RunOptions approximating(uint64_t seed = 1, Method method = Method::automatic) {
  RunOptions options = on_cpu(seed, method);
  options.approximate = true;
  return options;
}

std::vector<double> solved(const Model& model, const std::vector<Query>& queries) {
  std::vector<double> values;
  for (const QueryEstimate& found : solve(model, {queries}, approximating()).estimates)
    values.push_back(found.interval.value);
  return values;
}

auto near(double value) { return DoubleNear(value, 1e-8 * value); }

/// Calls `use(model, network)` for generated models of at most so many states.
template <class Use>
void for_small_models(uint64_t seed, int count, size_t states, Use use) {
  RandomGeneral generator(seed);
  for (int done = 0; done < count && !testing::Test::HasFailure();) {
    Model model = generator.next();
    validate(model);
    std::optional<PlainNetwork> network;
    try {
      network.emplace(model, PlainNetwork::Limits{states});
    } catch (const std::logic_error&) {
      continue;
    }
    SCOPED_TRACE(to_toml(model));
    use(model, *network);
    ++done;
  }
}

/// A queue, and one class at it or, for -1, all.
struct Visitors {
  int queue;
  int class_index;
  std::string name;
  double length = 0;
  double entering = 0;
  bool return_there = false;
  bool pass_at_once = false;
};

std::vector<Visitors> visitors_of(const Model& model, const PlainNetwork& network) {
  const int classes = std::max(1, int(model.classes.size()));
  std::vector<Visitors> found;
  for (int queue = 0; queue < std::ssize(model.queues); ++queue) {
    for (int asked = -1; asked < (classes > 1 ? classes : 0); ++asked) {
      Visitors some = {queue, asked,
                       model.queues[queue].name + (asked < 0 ? "" : "." + model.classes[asked].name)};
      for (int own = std::max(asked, 0); own < (asked < 0 ? classes : asked + 1); ++own) {
        const int column = queue * classes + own;
        some.length += network.length(column);
        some.entering += network.throughput(column) + network.abandonment_rate(column);
        some.return_there |= network.feedback_rate(column) > 0;
        some.pass_at_once |= model.queues[queue].service[own].instant;
      }
      if (some.entering > 0) found.push_back(some);
    }
  }
  return found;
}

TEST(SolvedTimes, KeepTheDigitsOfBothTails) {
  const Model model = lone_queue("arrivals = 1\nrate = 2\ncapacity = 400");
  EXPECT_THAT(solved(model, {share("response(q) > 100"), share("response() < 1e-12"), share("wait(q) > 3"),
                             quantile("0.99:response(q)"), quantile("0.4:wait(q)"), average("wait(q)"),
                             share("wait(q) > 1e300")}),
              ElementsAre(near(std::exp(-100.0)), near(1e-12), near(std::exp(-3.0) / 2),
                          near(std::log(100.0)), 0, near(0.5), DoubleNear(0, 1e-290)));
}

TEST(SolvedTimes, MeetErlangsFormula) {
  const Model model = lone_queue("arrivals = '10/3'\nmean_time = 3\nservers = 14\ncapacity = 120");
  EXPECT_THAT(solved(model, {share("wait(q) > 0"), share("wait(q) <= 20 / 60")}),
              ElementsAre(near(erlang_late(14, 10, 0)), near(1 - erlang_late(14, 10, 1.0 / 9))));
}

TEST(SolvedTimes, ACycleOfEqualQueuesIsErlang) {
  const Model model = parse_model(R"(
      customers = 3
      queue = [{ name = "a", rate = 1, route = { b = 1 } }, { name = "b", rate = 1, route = { a = 1 } }])");
  EXPECT_THAT(solved(model, {share("response() > 2")}),
              ElementsAre(near(std::exp(-2.0) * (1 + 2 + 2 + 4.0 / 3))));
}

TEST(SolvedTimes, TheLongestClassServesItsEarliestFirst) {
  const Model model = parse_model(R"(
      class = [{ name = "many", customers = 2 }, { name = "one", customers = 1 }]
      [[queue]]
      name = "q"
      rate = 1
      discipline = "longest"
      route = { many = { away = 1 }, one = { away = 1 } }
      [[queue]]
      name = "away"
      rate = 1
      servers = "unlimited"
      route = { many = { q = 1 }, one = { q = 1 } })");
  const Estimate found =
      solve(model, {{average("response(q.many)"), share("wait(q.many) > 0"), share("wait(q.many) > 1"),
                     average("q.many == 1"), average("away.many")}});
  const auto value = [&](int index) { return found.estimates[index].interval.value; };
  EXPECT_THAT(value(0), near(found.queues[0].classes[0].response_time.value));
  // It waits only behind its like, and the two then have the server.
  EXPECT_THAT(value(1), near(value(3) / value(4)));
  EXPECT_THAT(value(2), near(value(1) * std::exp(-1.0)));
}

TEST(SolvedTimes, MeetAPlainReferenceOnGeneratedModels) {
  for_small_models(1, 60 * thoroughness, thoroughness > 1 ? 400 : 120,
                   [](const Model& model, const PlainNetwork& network) {
                     const PlainTimes times(model, network);
                     std::vector<Query> queries;
                     std::vector<double> truths;
                     const auto expect = [&](const Query& query, double truth) {
                       queries.push_back(query);
                       truths.push_back(truth);
                     };
                     for (const Visitors& some : visitors_of(model, network)) {
                       expect(average("response(" + some.name + ")"), some.length / some.entering);
                       if (some.pass_at_once) continue;
                       expect(share("response(" + some.name + ") > 1.5"),
                              times.stay_over(some.queue, some.class_index, 1.5));
                       if (!some.return_there)
                         expect(share("wait(" + some.name + ") > 0.5"),
                                times.wait_over(some.queue, some.class_index, 0.5));
                     }
                     const std::vector<double> values = solved(model, queries);
                     for (size_t index = 0; index < queries.size(); ++index)
                       EXPECT_NEAR(values[index], truths[index], 1e-6 * truths[index] + 1e-12)
                           << queries[index].expression;
                   });
}

bool counts_cycles_of_tasks(const Model& model) {
  return message_of<InputError>([&] {
           solve(model, {{average("response()")}}, approximating());
         }).find("only the tasks of a fork") != std::string::npos;
}

TEST(SolvedTimes, PassagesMeetLittlesLawAndAPlainReference) {
  for_small_models(2, 60 * thoroughness, 150, [](const Model& model, const PlainNetwork& network) {
    if (counts_cycles_of_tasks(model)) return;
    const Estimate found = solve(model, {{average("response()"), share("response() > 2")}}, approximating());
    EXPECT_THAT(found.estimates[0].interval.value, near(found.system->response_time.value));
    if (!model.customers && std::ranges::all_of(model.classes, &CustomerClass::open)) {
      EXPECT_NEAR(found.estimates[1].interval.value, PlainTimes(model, network).passage_over(2), 1e-6);
    }
  });
}

TEST(SolvedTimes, HoldSampledOnesOnGeneratedModels) {
  uint64_t seed = 0;
  int pinned = 0;
  for_small_models(3, 20 * thoroughness, 150, [&](const Model& model, const PlainNetwork& network) {
    std::vector<Query> queries = {share("response() > 2"), average("response()")};
    for (const Visitors& some : visitors_of(model, network))
      queries.insert(queries.end(),
                     {share("wait(" + some.name + ") > 0.3"), quantile("0.8:response(" + some.name + ")")});
    EstimateOptions what = asking(queries, 64, 1024);
    what.confidence = 1 - 1e-6;
    ++seed;
    const Estimate found =
        estimate(model, what, approximating(seed, seed % 2 == 0 ? Method::pairs : Method::direct));
    const std::vector<double> truths = solved(model, queries);
    for (size_t index = 0; index < queries.size(); ++index) {
      const Interval interval = found.estimates[index].interval;
      EXPECT_LE(interval.low, truths[index]) << queries[index].expression;
      EXPECT_GE(interval.high, truths[index]) << queries[index].expression;
      pinned += int(interval.high - interval.low < 0.3 * truths[index]);
    }
  });
  EXPECT_GT(pinned, 60 * thoroughness);
}

TEST(SolvedTimes, AnEstimateSolvesThemUnlessThatIsSlow) {
  EstimateOptions what;
  what.queries = {share("response(q) > 1")};
  what.relative_error = 0.5;
  what.window = 256;
  EXPECT_EQ(
      estimate(lone_queue("arrivals = 1\nrate = 2\nservers = 2\nscv = 0.5\ncapacity = 5"), what, on_cpu(1))
          .guarantee,
      Guarantee::solved);

  const Model large = lone_queue("arrivals = 1\nrate = 2\nscv = 0.5\ncapacity = 300\ndiscipline = 'lcfs'");
  RunOptions options = on_cpu(1);
  options.max_memory = 8'000'000;
  EXPECT_THAT(message_of<LimitError>([&] { solve(large, {what.queries}, options); }),
              HasSubstr("estimate would sample"));
  EXPECT_EQ(estimate(large, what, options).guarantee, Guarantee::exact);
}

}  // namespace
}  // namespace exactq::test
