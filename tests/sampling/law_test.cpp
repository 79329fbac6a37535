// Samples against laws that were found another way.
#include <cmath>
#include <stdexcept>
#include <tuple>

#include "tests/support/exact_law.hpp"
#include "tests/support/random_networks.hpp"
#include "tests/support/runs.hpp"

namespace exactq::test {
namespace {

using testing::HasSubstr;

// Some hundreds of fits are made, so a true sampler fails one about once in a thousand seeds.
constexpr double least_fit = 1e-5;

void expect_law(const Model& model, const ExactLaw& law, Method method) {
  const uint64_t count = std::max<uint64_t>(8000, law.enough_samples());
  ASSERT_LE(count, 1'000'000) << "one state is too likely for a quick test\n" << to_toml(model);
  EXPECT_GT(law.fit(sample(model, count, on_cpu(law.size(), method))), least_fit) << to_string(method) << "\n"
                                                                                  << to_toml(model);
}

/// The methods that couple from the past draw the same samples, as the equality tests show, so one of them
/// stands for all. The dominated and product-form methods draw their own.
void expect_law(const Model& model) {
  const ExactLaw law(model);
  const std::vector<Method> methods = methods_of(model);
  bool coupled = false;
  for (auto method = methods.rbegin(); method != methods.rend(); ++method)
    if (*method == Method::dominated || *method == Method::product_form || !std::exchange(coupled, true))
      expect_law(model, law, *method);
}

/// Within four standard errors of the mean lengths.
void expect_lengths(const Model& model, Method method, const std::vector<double>& lengths,
                    uint64_t count = 20'000) {
  const Samples samples = sample(model, count, on_cpu(1, method, 2));
  for (size_t column = 0; column < lengths.size(); ++column) {
    double sum = 0;
    double squares = 0;
    for (size_t row = 0; row < count; ++row) {
      sum += samples[row][column];
      squares += std::pow(samples[row][column] - lengths[column], 2);
    }
    EXPECT_NEAR(sum / double(count), lengths[column], 4 * std::sqrt(squares) / double(count))
        << to_string(method) << " " << column;
  }
}

/// A queue with one place, which is taken with the probability arrivals / (arrivals + 1).
Model one_place(double arrivals) {
  return parse_model(fmt::format(
      "queue = [{{ name = 'q', arrivals = {}, rate = 1, capacity = 1, route.exit = 1 }}]", arrivals));
}

/// Samples of one queue, with `counts[length]` of each length.
Samples with_counts(const std::vector<size_t>& counts) {
  Samples samples;
  samples.columns = {"q"};
  for (size_t length = 0; length < counts.size(); ++length)
    samples.lengths.insert(samples.lengths.end(), counts[length], int32_t(length));
  return samples;
}

TEST(ExactLaw, TheFitRefusesTooFewSamples) {
  EXPECT_THROW(std::ignore = ExactLaw(one_place(1)).fit(with_counts({10, 10})), std::invalid_argument);
  const ExactLaw lopsided(one_place(0.001));
  EXPECT_THROW(std::ignore = lopsided.fit(with_counts({7992, 8})), std::invalid_argument);
  EXPECT_THROW(std::ignore = lopsided.fit(with_counts({0, 8000})), std::invalid_argument);
  EXPECT_GT(lopsided.fit(with_counts({lopsided.enough_samples() - 40, 40})), 0.5);
}

TEST(ExactLaw, TheFitRejectsAWrongLaw) {
  const ExactLaw law(one_place(1));
  EXPECT_GT(law.fit(with_counts({4010, 3990})), 0.5);
  EXPECT_LT(law.fit(with_counts({4300, 3700})), least_fit);
  EXPECT_EQ(law.fit(with_counts({4000, 4000, 1})), 0);
  EXPECT_LT(ExactLaw(one_place(0.001)).fit(with_counts({100'000, 0})), least_fit);
}

TEST(ExactLaw, EverySampleOfASingleStateMustBeThatState) {
  const ExactLaw law(parse_model("customers = 1\nqueue = [{ name = 'q', rate = 1, route.q = 1 }]"));
  EXPECT_EQ(law.fit(with_counts({0, 3})), 1);
  EXPECT_EQ(law.fit(with_counts({1, 8000})), 0);
  EXPECT_THROW(std::ignore = law.fit(with_counts({})), std::invalid_argument);
}

TEST(ExactLaw, LossesAreThoseOfErlangsFormula) {
  // A load of 2 loses 2/3 of its customers at one server, and 2/5 at two.
  Model queue = one_place(2);
  for (const WhenFull when_full : {WhenFull::drop, WhenFull::block}) {
    queue.queues[0].when_full = when_full;
    EXPECT_NEAR(ExactLaw(queue).loss_rate(0), 2 * 2.0 / 3, 1e-12);
  }
  const ExactLaw routed(parse_model(R"(
    router = [{ name = "r", policy = "overflow", to = ["a", "b"], arrivals = 2 }]
    queue = [{ name = "a", rate = 1, capacity = 1, route.exit = 1 },
             { name = "b", rate = 1, capacity = 1, route.exit = 1 }])"));
  EXPECT_NEAR(routed.router_loss_rate(0), 2 * 2.0 / 5, 1e-12);
  EXPECT_EQ(routed.loss_rate(0), 0);
}

TEST(ExactLaw, ADroppedCustomerIsLostAndABlockedOneIsNot) {
  const char* text = R"(
    queue = [{ name = "a", arrivals = 1, rate = 2, capacity = 2, route.b = 1 },
             { name = "b", rate = 1, capacity = 1, route.exit = 1 }])";
  const ExactLaw dropping(parse_model(text));
  EXPECT_NEAR(dropping.loss_rate(1), dropping.throughput(0) - dropping.throughput(1), 1e-12);
  const ExactLaw blocking(parse_model(text, "m", {"b.when_full=block"}));
  EXPECT_EQ(blocking.loss_rate(1), 0);
  EXPECT_NEAR(blocking.loss_rate(0), 1 - blocking.throughput(1), 1e-12);
}

TEST(ExactLaw, AClassHoldsAServerForItsThroughputTimesItsServiceTime) {
  const char* text = R"(
    class = [{ name = "x", customers = 2 }, { name = "y", customers = 3 }]
    queue = [{ name = "a", rate = 1, servers = "inf", route.x.b = 1, route.y.b = 1 },
             { name = "b", rate = { x = 4, y = 2 }, route.x.a = 1, route.y.a = 1 }])";
  for (const std::string discipline : {"priority", "longest", "sharing"}) {
    const ExactLaw law(parse_model(text, "m", {"b.discipline=" + discipline}));
    EXPECT_EQ(law.utilization(0), 0);
    EXPECT_NEAR(law.utilization(2), law.throughput(0) / 4, 1e-12) << discipline;
    EXPECT_NEAR(law.utilization(3), law.throughput(1) / 2, 1e-12) << discipline;
  }
}

TEST(Law, TheFitRejectsAWrongRate) {
  const Model model = bench_model("closed-5");
  Model wrong = model;
  wrong.queues[0].service[0].rate *= 1.15;
  EXPECT_LT(ExactLaw(model).fit(sample(wrong, 8000, on_cpu(1))), least_fit);
}

TEST(Law, ClosedNetworks) {
  RandomNetworks random(11);
  for (int round = 0; round < 40; ++round) expect_law(random.closed(2 + round % 4, random.between(1, 7)));
}

TEST(Law, MulticlassNetworks) {
  RandomNetworks random(12);
  for (int round = 0; round < 24; ++round) {
    Model model = random.multiclass(round % 3 == 0);
    if (std::stod(inspect(model).states) > 400) continue;
    for (Queue& queue : model.queues)
      if (round % 3 == 1)
        queue = {queue.name, queue.service,       queue.servers,
                 unlimited,  WhenFull::block,     0,
                 0,          Discipline::sharing, {}};
    validate(model);
    expect_law(model);
  }
}

TEST(Law, OpenNetworks) {
  RandomNetworks random(13);
  for (int round = 0; round < 60; ++round) expect_law(random.open(round % 2 == 0));
}

TEST(Law, UnlimitedQueuesBesideAnUnstableOne) {
  const char* text = R"(
    queue = [{ name = "a", arrivals = 3, rate = 1, capacity = 3, route = { b = 0.8 }, negative_route = { b = 0.2 } },
             { name = "b", rate = 1.5, servers = 2, route = { a = 0.25, exit = 0.75 } }])";
  // A length of 60 has a probability below 1e-30.
  expect_law(parse_model(text), ExactLaw(parse_model(text, "cut", {"b.capacity=60"})), Method::dominated);
}

TEST(Law, AJacksonNetworkWithADelayStation) {
  const char* text = R"(
    queue = [{ name = "a", arrivals = 1, rate = 0.5, servers = "inf", route = { b = 1 } },
             { name = "b", rate = 4, route = { a = 0.2, exit = 0.8 } }])";
  const ExactLaw law(parse_model(text, "cut", {"a.capacity=25", "b.capacity=25"}));
  EXPECT_EQ(inspect(parse_model(text)).method, Method::product_form);
  for (const Method method : {Method::product_form, Method::dominated})
    expect_law(parse_model(text), law, method);
}

// From the queueing package of Octave: qsmmmk, and qnmarkov after example 7.5 of Bolch and others.
TEST(Published, Octave) {
  const Model queue = parse_model(
      R"(queue = [{ name = "q", arrivals = 3, rate = 2, servers = 2, capacity = 5, route = { exit = 1 } }])");
  EXPECT_NEAR(ExactLaw(queue).length(0), 2.00595, 1e-5);
  for (const Method method : methods_of(queue)) expect_lengths(queue, method, {2.00595});
  const Model network = parse_model(R"(
    customers = 3
    queue = [{ name = "a", rate = 0.8, route = { a = 0.6, b = 0.3, c = 0.1 } },
             { name = "b", rate = 0.6, route = { a = 0.2, b = 0.3, c = 0.5 } },
             { name = "c", rate = 0.4, route = { a = 0.4, b = 0.1, c = 0.5 } }])");
  for (const Method method : methods_of(network)) expect_lengths(network, method, {0.873, 0.541, 1.585});
}

// JMT's example 2cl_3stat_closed.
TEST(Published, JmtTwoClasses) {
  const Model model = parse_model(R"(
    class = [{ name = "x", customers = 10 }, { name = "y", customers = 10 }]
    queue = [{ name = "a", discipline = "sharing", mean_time = { x = 1, y = 4 }, route = { x = { b = 1 }, y = { b = 1 } } },
             { name = "b", discipline = "sharing", mean_time = { x = 6, y = 1 }, route = { x = { c = 1 }, y = { c = 1 } } },
             { name = "c", discipline = "sharing", mean_time = { x = 2, y = 5 }, route = { x = { a = 1 }, y = { a = 1 } } }])");
  const std::vector<double> lengths = {0.461273, 1.783529, 6.371940, 1.281751, 3.166787, 6.934720};
  expect_lengths(model, Method::automatic, lengths, 400'000);
  expect_lengths(model, Method::diagram, lengths, 300);
}

// LINE's example of a G-network.
TEST(Published, NegativeCustomers) {
  const Model model = parse_model(R"(
    queue = [{ name = "a", arrivals = 1, negative_arrivals = 0.3, rate = 2, route = { b = 1 } },
             { name = "b", rate = 3, route = { exit = 1 } }])");
  expect_lengths(model, Method::automatic, {0.76923, 0.40816}, 200'000);
}

TEST(ProductForm, AgreesWithImplicationOnALargeReversibleNetwork) {
  Model model;
  model.customers = 60;
  for (int index = 0; index < 30; ++index) {
    Queue& queue = model.queues.emplace_back();
    queue.name = fmt::format("q{}", index);
    queue.capacity = 3 + index % 3;
    queue.service = {{1 + 0.25 * (index % 4), {}}};
    for (const int hop : {1, 7, 23, 29})
      queue.service[0].routes.push_back({Target::queue, (index + hop) % 30, 0.25});
  }
  EstimateOptions what;
  what.samples = 100'000;
  const Estimate direct = estimate(model, what, on_cpu(1));
  ASSERT_EQ(direct.run.method, Method::product_form);
  std::vector<double> lengths;
  lengths.reserve(direct.queues.size());
  for (const QueueEstimate& queue : direct.queues) lengths.push_back(queue.length.value);
  expect_lengths(model, Method::implication, lengths, 2000);
}

TEST(ProductForm, TenThousandCustomersDoNotOverflow) {
  const Model model = parse_model(R"(
    customers = 10000
    queue = [{ name = "think", rate = 1e-3, servers = "inf", route = { fast = 1 } },
             { name = "fast", rate = 4, route = { slow = 1 } },
             { name = "slow", rate = 2, route = { think = 1 } }])");
  // The slow queue never idles, so the others are an open network fed at its rate.
  expect_lengths(model, Method::product_form, {2000, 1, 7999});
}

TEST(ProductForm, NearlyReversibleIsNot) {
  const char* text = R"(
    customers = 3
    queue = [{ name = "a", rate = 1, capacity = 2, route = { b = 0.5, c = 0.5 } },
             { name = "b", rate = 2, capacity = 2, route = { a = 0.5, c = 0.5 } },
             { name = "c", rate = 3, capacity = 2, route = { a = 0.5, b = 0.5 } }])";
  EXPECT_EQ(inspect(parse_model(text)).method, Method::product_form);
  expect_law(parse_model(text));
  const Model nearly = parse_model(text, "m", {"a.route={b=0.500000001,c=0.499999999}"});
  EXPECT_THAT(message_of<InputError>([&] { sample(nearly, 1, on_cpu(1, Method::product_form)); }),
              HasSubstr("not reversible"));
}

}  // namespace
}  // namespace exactq::test
