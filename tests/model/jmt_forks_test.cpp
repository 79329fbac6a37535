// JMT's forks and joins.
#include "tests/model/jmt_documents.hpp"
#include "tests/model/support.hpp"
#include "tests/support/plain_network.hpp"

namespace exactq::jmt_documents {
namespace {

std::string fork_node(int tasks, int capacity = -1, const std::string& chosen = "") {
  return "<node name='f'>" + buffer() + section("ServiceTunnel") +
         section("Fork", values({{"jobsPerLink", tasks}, {"block", capacity}}, "parameter") +
                             value("parameter", "isSimplifiedFork", chosen.empty() ? "true" : "false") +
                             by_class("ForkStrategy", {chosen})) +
         "</node>\n";
}

std::string join_node(const std::string& chosen = strategy("NormalJoin")) {
  return node("j", section("Join", by_class("JoinStrategy", {chosen})) + section("ServiceTunnel"));
}

/// Customers who are split again as soon as they are joined, with a task of mean 1 on each branch.
std::string split_for_ever(int customers, const std::string& fork, const std::string& join = join_node(),
                           const std::string& more = "") {
  return archive(closed_class("A", customers, "f") + fork + delay("a", 1) + delay("b", 1) + join +
                 path({"f", "a", "j", "f"}) + path({"f", "b", "j"}) + more);
}

/// The first column is the fork's, which is the reference station.
double cycles(const std::string& text) { return test::PlainNetwork(read(text)).throughput(0); }

std::string chance_of(const std::string& name, const std::string& item, double probability) {
  return strategy("EmpiricalEntry",
                  value("subParameter", name, item) + values({{"probability", probability}}));
}

std::string by_numbers(const Numbers& tasks) {
  std::string classes;
  for (const auto& [name, count] : tasks) classes += value("subParameter", "class", name);
  return list("Classes", classes) + list("Numbers", values(tasks));
}

TEST(JmtForks, SendTheirTasksDownEveryLink) {
  EXPECT_NEAR(cycles(split_for_ever(1, fork_node(1))), 1 / 1.5, 1e-12);
  EXPECT_NEAR(cycles(split_for_ever(1, fork_node(2))), 12 / 25.0, 1e-12);
}

TEST(JmtForks, LimitTheCustomersNotYetJoined) {
  EXPECT_NEAR(cycles(split_for_ever(3, fork_node(1, 2))), 2 / 1.5, 1e-12);
  const std::string around = delay("d", 1) + region({"f", "a", "b", "j"}, 1);
  const Model model = read(edited(split_for_ever(2, fork_node(1), join_node(), around),
                                  path({"f", "a", "j", "f"}), path({"f", "a", "j", "d", "f"})));
  EXPECT_THAT(model.regions.at(0).forks, ElementsAre(0));
  EXPECT_THAT(model.regions[0].queues, ElementsAre(0));
  EXPECT_THAT(refusal(split_for_ever(2, fork_node(1), join_node(), region({"f", "a", "b"}, 1))),
              HasSubstr("holds only part of a fork"));
}

TEST(JmtForks, DrawTheirBranches) {
  const auto branch = [](const char* name, double chosen, const std::string& counts) {
    return strategy("OutPath", chance_of("stationName", name, chosen) + list("JobsPerLinkDis", counts));
  };
  const std::string one = chance_of("numbers", "1", 1);
  const std::string one_or_two = chance_of("numbers", "1", 0.5) + chance_of("numbers", "2", 0.5);
  const std::string independent =
      strategy("ProbabilitiesFork", list("paths", branch("a", 1, one_or_two) + branch("b", 0.5, one)));
  EXPECT_NEAR(cycles(split_for_ever(1, fork_node(9, -1, independent))),
              1 / (0.25 * 1 + 0.5 * 1.5 + 0.25 * 11 / 6), 1e-12);
  EXPECT_NEAR(cycles(split_for_ever(1, fork_node(9, -1, strategy("CombFork", list("counts", one_or_two))))),
              1 / 1.25, 1e-12);
  const std::string perhaps_none = strategy("ProbabilitiesFork", list("paths", branch("a", 0.5, one)));
  EXPECT_THAT(refusal(split_for_ever(1, fork_node(1, -1, perhaps_none))), HasSubstr("may send no task"));
}

TEST(JmtForks, SendTasksOfOtherClassesAndGetTheCustomerBack) {
  const auto link = [](const char* name, const Numbers& tasks) {
    return strategy("ClassJobNum", value("subParameter", "stationName", name) + by_numbers(tasks));
  };
  const std::string fork =
      fork_node(1, -1,
                strategy("MultiBranchClassSwitchFork",
                         list("links", link("a", {{"A", 0}, {"B", 2}}) + link("b", {{"C", 1}}))));
  const std::string classes = "<userClass name='B' type='open'/><userClass name='C' type='open'/>";
  const std::string text = split_for_ever(1, fork, join_node(), classes);
  EXPECT_THAT(to_toml(read(text)), HasSubstr("tasks = [2, 1]\nclasses = [\"B\", \"C\"]"));
  EXPECT_NEAR(cycles(text), 6 / 11.0, 1e-12);
  const std::string guard = join_node(strategy("GuardJoin", by_numbers({{"A", 0}, {"B", 1}, {"C", 1}})));
  EXPECT_THAT(read(split_for_ever(1, fork, guard, classes)).joins[0].class_quorum, ElementsAre(0, 1, 1));
}

TEST(JmtForks, AScalerJoinsAndSplitsAgain) {
  const std::string scaler = edited(edited(fork_node(3), "'f'", "'s'"), buffer(), section("Join"));
  const std::string text = archive(closed_class("A", 1, "f") + fork_node(2) + delay("a", 1) + scaler +
                                   delay("b", 1) + join_node() + path({"f", "a", "s", "b", "j", "f"}));
  EXPECT_NEAR(cycles(text), 1 / (1.5 + 11.0 / 6), 1e-12);
}

TEST(JmtForks, AQuorumLeavesTasksBehind) {
  const std::string text =
      split_for_ever(1, fork_node(1), join_node(strategy("PartialJoin", values({{"numRequired", 1}}))));
  EXPECT_EQ(read(text).joins[0].quorum, 1);
  EXPECT_THAT(refusal(edited(text, "numRequired'><value>1", "numRequired'><value>3")),
              HasSubstr("sends only 2"));
}

TEST(JmtForks, TasksMayEndAtSinksButNotInTwoPlaces) {
  const std::string nodes =
      open_class + source(1) + fork_node(1) + queue("a", 2) + queue("b", 2) + sink + join_node();
  const Model model = read(archive(nodes + path({"in", "f", "a", "out"}) + path({"f", "b", "out"})));
  EXPECT_THAT(model.columns(), ElementsAre("a", "b", "f end"));
  EXPECT_THAT(model.warnings, ElementsAre(HasSubstr("node \"f\" has no join")));
  EXPECT_THAT(refusal(archive(nodes + path({"in", "f", "a", "j", "out"}) + path({"f", "b", "out"}))),
              HasSubstr("to a join and a sink"));
  // A whole customer passes a join at once.
  EXPECT_THAT(read(archive(nodes + path({"in", "a", "j", "b", "out"}))).joins, IsEmpty());
}

}  // namespace
}  // namespace exactq::jmt_documents
