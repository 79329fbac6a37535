// The times and disciplines of JMT's stations.
#include <cmath>
#include <numbers>

#include "host/model/jmt/formula.hpp"
#include "host/model/laws.hpp"
#include "tests/model/jmt_documents.hpp"
#include "tests/model/support.hpp"
#include "tests/support/plain_network.hpp"

namespace exactq::jmt_documents {
namespace {

Model served_in(const std::string& time) { return read(edited(one_queue(), exponential(3), time)); }

std::string rows(const std::string& name, const std::vector<std::vector<double>>& matrix) {
  std::string text;
  for (const std::vector<double>& row : matrix) {
    std::string entries;
    for (const double entry : row) entries += values({{"entry", entry}});
    text += list("vector", entries);
  }
  return list(name, text);
}

TEST(JmtTimes, HaveTheMomentsOfTheirDistributions) {
  struct Case {
    std::string time;
    double mean;
    double scv;
    Distribution named = Distribution::none;
  };
  using std::numbers::pi;
  const std::vector<Case> cases{
      {timed("Erlang", {{"alpha", 8}, {"r", 4}}), 0.5, 0.25},
      {timed("Erlang", {{"alpha", 100}, {"r", 100}}), 1, 0.01, Distribution::gamma},
      {timed("GammaDistr", {{"alpha", 2}, {"beta", 3}}), 6, 0.5},
      {timed("GammaDistr", {{"alpha", 2.5}, {"beta", 2}}), 5, 0.4, Distribution::gamma},
      {timed("HyperExp", {{"p", 0.2}, {"lambda1", 0.4}, {"lambda2", 1.6}}), 1, 2.125},
      {timed("ConstantDistr", {{"t", 2}}), 2, 0, Distribution::deterministic},
      {timed("Uniform", {{"min", 1}, {"max", 3}}), 2, 1.0 / 12, Distribution::uniform},
      {timed("Normal", {{"mean", 0}, {"standardDeviation", 1}}), std::sqrt(2 / pi), pi / 2 - 1,
       Distribution::normal},
      {timed("Weibull", {{"alpha", 2}, {"r", 2}}), std::sqrt(pi), 4 / pi - 1, Distribution::weibull},
      {timed("Pareto", {{"alpha", 3}, {"k", 2}}), 3, 1.0 / 3, Distribution::pareto},
      {timed("Lognormal", {{"mu", 0.5}, {"sigma", 1}}), std::numbers::e, std::numbers::e - 1,
       Distribution::lognormal},
      // The rest have phases, and so the scv of 1 that goes with them.
      {timed("HyperExp", {{"p", 0.25}, {"lambda1", 1}, {"lambda2", 0.5}}), 1.75, 1},
      {timed("CoxianDistr", {{"lambda0", 4}, {"lambda1", 0.5}, {"phi0", 0.875}}), 0.5, 1},
      {timed("PhaseTypeDistr", {}, rows("alpha", {{0.5, 0.5}}) + rows("T", {{-1, 1}, {0, -2}})), 1, 1}};
  for (const Case& each : cases) {
    const Model model = served_in(each.time);
    const Service& service = model.queues[0].service[0];
    EXPECT_NEAR(mean_of(service), each.mean, 1e-12) << each.time;
    EXPECT_NEAR(service.scv, each.scv, 1e-12) << each.time;
    EXPECT_EQ(service.distribution, each.named) << each.time;
    EXPECT_THAT(model.caveats, IsEmpty());
  }
  EXPECT_THAT(refusal_of([] { served_in(timed("Pareto", {{"alpha", 1.5}, {"k", 1}})); }),
              HasSubstr("infinite variance"));
}

TEST(JmtTimes, BurstsAreExactAtASourceAndNotAtAServer) {
  const std::string bursts =
      timed("MMPP2Distr", {{"lambda0", 3}, {"lambda1", 0}, {"sigma0", 2}, {"sigma1", 1}});
  const std::string same =
      timed("MAPDistr", {}, rows("D0", {{-5, 2}, {1, -1}}) + rows("D1", {{3, 0}, {0, 0}}));
  const Model arriving = read(edited(one_queue(), exponential(1), bursts));
  EXPECT_NEAR(arrival_rate(arriving.sources.at(0)), 1, 1e-12);
  EXPECT_THAT(arriving.caveats, IsEmpty());
  EXPECT_EQ(dump(read(edited(one_queue(), exponential(1), same))), dump(arriving));
  EXPECT_NEAR(mean_of(served_in(bursts).queues[0].service[0]), 1, 1e-12);
  EXPECT_THAT(served_in(bursts).caveats, ElementsAre(HasSubstr("taken as independent")));
}

std::string load_dependent(const std::vector<std::pair<double, std::string>>& ranges) {
  std::string text;
  for (const auto& [from, formula] : ranges) {
    text += strategy("LDParameter", values({{"from", from}}) + distribution("Exponential", {{"lambda", 1}}) +
                                        value("subParameter", "function", formula));
  }
  return strategy("LoadDependentStrategy", list("LDParameter", text));
}

TEST(JmtTimes, LoadDependenceIsTabulated) {
  const std::string time = load_dependent({{3, "1/(2n)"}, {1, "0.5"}});
  const Model finite = served_in(time);
  EXPECT_EQ(finite.queues[0].service[0].rate, 2);
  EXPECT_THAT(finite.queues[0].service[0].start_speed, ElementsAre(1, 1, 3, 4));
  EXPECT_THAT(finite.caveats, IsEmpty());
  EXPECT_THAT(read(edited(one_queue(-1), exponential(3), time)).caveats,
              ElementsAre(HasSubstr("stop changing at 256")));
  EXPECT_THAT(read(edited(one_queue(-1), exponential(3), load_dependent({{1, "2"}, {2, "1"}}))).caveats,
              IsEmpty());
  EXPECT_EQ(dump(served_in(load_dependent({{1, "1/3"}}))), dump(read(one_queue_toml)));
  EXPECT_THAT(refusal_of([] { served_in(load_dependent({{1, "3-n"}})); }),
              HasSubstr("not a positive time at n = 3"));
  EXPECT_THAT(refusal_of([] { served_in(load_dependent({{1, "exec(n)"}})); }),
              HasSubstr("not arithmetic in n"));
}

TEST(JmtTimes, FormulasAreOnlyArithmetic) {
  const std::vector<std::pair<const char*, double>> sound{
      {"1 + 2*n - 3", 6}, {"2^3^2", 512}, {"-n^2", -16},         {"1/2n", 2},        {"12/7%n", 4},
      {"1e-1*n", 0.4},    {"N/n/2", 0.5}, {"2SQRT(n)+ln(e)", 5}, {"log(100)*.5", 1}, {"log2(abs(0-n))", 2}};
  for (const auto& [text, result] : sound)
    EXPECT_DOUBLE_EQ(jmt::formula_value(text, 4).value_or(0), result) << text;
  for (const char* text :
       {"", "n+", "(n", "n)", "m", "rand(n)", "sqrt n", "n;1", "1,5", "--1", "System.exit(0)"})
    EXPECT_FALSE(jmt::formula_value(text, 4)) << text;
  EXPECT_FALSE(jmt::formula_value(std::string(400, '(') + "n" + std::string(400, ')'), 4));
}

TEST(JmtTimes, RenegingIsPatience) {
  const std::string reneging =
      by_class("Impatience", {strategy("Reneging", distribution("Exponential", {{"lambda", 4}}))});
  expect_same_model(edited(one_queue(), "'Queue'>", "'Queue'>" + reneging),
                    edited(one_queue_toml, "rate", "patience = 0.25, rate"));
}

TEST(JmtDisciplines, OfSeveralClasses) {
  const auto expect_cpu = [](const std::string& order, const std::string& type, const std::string& keys) {
    expect_same_model(two_classes(buffer(-1, order) + server(type, unequal_times)),
                      two_classes_toml("rate = { A = 4, B = 5 }, " + keys));
  };
  expect_cpu("TailStrategy", "Server", "discipline = 'fcfs'");
  expect_cpu("HeadStrategy", "Server", "discipline = 'lcfs'");
  expect_cpu("RandStrategy", "Server", "discipline = 'random'");
  expect_cpu("TailStrategyPriority", "Server", "discipline = 'head-of-line', priority = ['B', 'A']");
  expect_cpu("SEPTStrategy", "Server", "discipline = 'head-of-line', priority = ['B', 'A']");
  expect_cpu("LEPTStrategy", "Server", "discipline = 'head-of-line', priority = ['A', 'B']");
  expect_cpu("FCFSPRStrategyPriority", "PreemptiveServer", "priority = ['B', 'A']");
  expect_cpu("FCFSPRStrategy", "PreemptiveServer", "discipline = 'fcfs'");
  expect_cpu("LCFSPRStrategy", "PreemptiveServer", "discipline = 'sharing'");
  expect_cpu("TailStrategy", "PSServer", "discipline = 'sharing'");
}

TEST(JmtDisciplines, Weights) {
  const std::string text = two_classes(
      buffer() + server("PSServer", unequal_times,
                        by_class("PSStrategy", Strings(2, strategy("DPSStrategy"))) +
                            by_class("serviceWeights", {values({{"w", 1}}), values({{"w", 2}})})));
  const std::string shared = "rate = { A = 4, B = 5 }, discipline = 'sharing'";
  expect_same_model(text, two_classes_toml(shared + ", weights.B = 2"));
  expect_same_model(edited(text, "DPS", "GPS"),
                    two_classes_toml(shared + ", weights.B = 2, shares = 'class'"));
  expect_same_model(edited(text, "DPS", "EPS"), two_classes_toml(shared));
}

TEST(JmtDisciplines, EqualPrioritiesKeepTheOrderOfArrival) {
  const std::string text =
      archive(closed_class("A", 1, "d") + closed_class("B", 1, "d", 2) + closed_class("C", 1, "d") +
              delay("d", 1) + queue("q", 1, buffer(-1, "TailStrategyPriority")) + path({"d", "q", "d"}));
  EXPECT_THAT(read(text).queues[1].ranks, ElementsAre(1, 0, 1));
}

TEST(JmtDisciplines, StandInsAreCaveats) {
  const std::string latest = buffer(-1, "LCFSPRStrategy") + server("PreemptiveServer", unequal_times);
  const std::string line =
      node("line", buffer() + server("Server", unequal_times)) + path({"cpu", "line", "think"});
  EXPECT_THAT(read(two_classes(latest, line)).caveats, ElementsAre(HasSubstr("processor sharing stands in")));
  EXPECT_THAT(read(two_classes(buffer() + server("Server", {no_time, exponential(2)}))).caveats,
              ElementsAre(HasSubstr("no service time")));
  const Strings varying{load_dependent({{1, "2/n"}}), exponential(1)};
  EXPECT_THAT(read(two_classes(buffer(-1, "SEPTStrategy") + server("Server", varying))).caveats,
              ElementsAre(HasSubstr("ranks a load-dependent class")));
  EXPECT_THAT(read(two_classes(buffer() + server("PSServer", {no_time, exponential(2)}))).caveats, IsEmpty());
}

}  // namespace
}  // namespace exactq::jmt_documents
