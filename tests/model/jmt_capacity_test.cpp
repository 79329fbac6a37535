// JMT's capacities, blocking and regions.
#include "tests/model/jmt_documents.hpp"
#include "tests/model/support.hpp"
#include "tests/support/plain_network.hpp"

namespace exactq::jmt_documents {
namespace {

const std::string blocking = buffer(1, "TailStrategy", "BAS blocking");

TEST(JmtCapacity, OneThatTurnsNobodyAwayIsLeftOutWithAWarning) {
  const Model waiting = read(edited(one_queue(), ">drop<", ">waiting queue<"));
  EXPECT_EQ(waiting.queues[0].capacity, unlimited);
  EXPECT_THAT(waiting.warnings, ElementsAre(HasSubstr("node \"q\" is taken as unlimited")));
  EXPECT_THAT(waiting.caveats, IsEmpty());
  EXPECT_THAT(read(two_classes(buffer(5) + server("PSServer", unequal_times))).warnings,
              ElementsAre(HasSubstr("holds every customer")));
  EXPECT_THAT(
      read(two_classes(buffer(2, "TailStrategy", "waiting queue") + server("PSServer", unequal_times)))
          .caveats,
      ElementsAre(HasSubstr("beyond its capacity")));
  EXPECT_THAT(refusal(two_classes(buffer(4) + server("PSServer", unequal_times))),
              HasSubstr("drops customers of a closed class"));
}

TEST(JmtCapacity, BlockingHoldsAServerAndCountsAhead) {
  const std::string text =
      archive(closed_class("A", 3, "a") + queue("a", 1) + queue("b", 1, blocking) + path({"a", "b", "a"}));
  EXPECT_EQ(read(text).queues[1].when_full, WhenFull::overfill);
  // It has 0, 1 or 2 customers, all as likely.
  EXPECT_NEAR(test::PlainNetwork(read(text)).length(1), 1, 1e-12);
}

TEST(JmtCapacity, NodesWithoutAServerStoreTheBlocked) {
  const auto behind = [](const std::string& sender) {
    return read(archive(closed_class("A", 4, "a") + delay("a", 1) + sender + queue("b", 1, blocking) +
                        path({"a", "x", "b", "a"})));
  };
  const Model delayed = behind(delay("x", 1));
  EXPECT_EQ(delayed.queues[2].when_full, WhenFull::wait);
  EXPECT_EQ(delayed.queues[2].capacity, 2);
  const Model routed = behind(junction("x"));
  EXPECT_EQ(routed.regions.at(0).capacity, 2);
  const Model switched = behind(class_switch("x", {{1}}));
  EXPECT_EQ(switched.queues[1].capacity, unlimited);
  for (const Model& model : {delayed, routed, switched}) EXPECT_THAT(model.caveats, IsEmpty());
}

TEST(JmtCapacity, ASharingSenderIsHeldIfItHasALimit) {
  const auto sharing = [](int size, double running) {
    const std::string limit = values({{"maxRunning", running}}, "parameter");
    return archive(closed_class("A", 3, "a") +
                   node("a", buffer(size, "TailStrategy", "waiting queue") +
                                 server("PSServer", {exponential(1)}, limit)) +
                   queue("b", 1, blocking) + path({"a", "b", "a"}));
  };
  EXPECT_NEAR(test::PlainNetwork(read(sharing(-1, 1))).length(1), 1, 1e-12);
  for (const double running : {-1, 3}) EXPECT_EQ(read(sharing(-1, running)).queues[1].capacity, unlimited);
  for (const std::string& text : {sharing(-1, 2), sharing(2, -1)})
    EXPECT_THAT(refusal(text), HasSubstr("node \"b\" blocks after service"));
}

TEST(JmtCapacity, ABlockedSourceMakesOneMoreCustomerAndStops) {
  const std::string text =
      archive(open_class + source(1) + queue("b", 1, blocking) + sink + path({"in", "b", "out"}));
  EXPECT_THAT(read(text).caveats, IsEmpty());
  const test::PlainNetwork network(read(text));
  EXPECT_NEAR(network.length(0), (0 + 1 + 2 + 2) / 4.0, 1e-12);
  EXPECT_NEAR(network.throughput(0), 0.75, 1e-12);
  EXPECT_THAT(refusal(edited(text, "</sim>", queue("c", 1) + path({"b", "c", "b"}) + "</sim>")),
              HasSubstr("node \"b\" blocks after service"));
}

TEST(JmtRegions, OneThatDropsAroundOneQueueIsACapacity) {
  const std::string limits =
      "<classConstraint jobClass='A' maxJobsPerClass='9'/><globalMemoryConstraint maxMemory='-1'/>"
      "<dropRules jobClass='A' dropThisClass='true'/><classWeight jobClass='A' weight='2'/>";
  expect_same_model(one_queue(-1, region({"q"}, 20, limits)), one_queue_toml);
  expect_same_model(
      one_queue(-1, region({"q"}, -1,
                           "<globalMemoryConstraint maxMemory='13'/><classSize jobClass='A' size='3'/>")),
      one_queue_toml);
  EXPECT_EQ(read(one_queue(3, region({"q"}, 4))).queues[0].capacity, 3);
  expect_refusals(one_queue(-1, region({"q"}, 20, limits)),
                  {{"classWeight", "groupConstraint", "m:7: region \"R\" has limits on groups"},
                   {"PerClass='9'", "PerClass='1'", "has no room"}});
}

TEST(JmtRegions, HaveTermsByClass) {
  const std::string station = buffer() + server("PSServer", unequal_times);
  const std::string limits =
      "<classConstraint jobClass='A' maxJobsPerClass='1'/><classWeight jobClass='B' weight='2'/>";
  Model imported = read(two_classes(station, region({"cpu"}, 4, limits)));
  imported.caveats.clear();
  EXPECT_EQ(
      dump(imported),
      dump(read(two_classes_toml("rate = { A = 4, B = 5 }, discipline = 'sharing'") +
                "\nregion = [{ name = 'R', queues = 'cpu', capacity = 4, when_full = 'queue', limits.A = 1, "
                "weights.B = 2, priority = ['B', 'A'] }]")));
  EXPECT_THAT(read(two_classes(station, region({"cpu"}, 5))).warnings,
              ElementsAre(HasSubstr("region \"R\" is left out")));
}

TEST(JmtRegions, KeepWhicheverLimitBinds) {
  constexpr int customers = 5;
  for (const int jobs : {-1, 7, 12, 40}) {
    for (const int memory : {-1, 6, 13, 60}) {
      for (const auto& [weight, size] : {std::pair(1, 4), {4, 1}, {3, 3}}) {
        const Model model = read(archive(
            closed_class("A", customers, "a") + delay("a", 1) + delay("b", 1) + path({"a", "b", "a"}) +
            region({"b"}, jobs,
                   fmt::format("<globalMemoryConstraint maxMemory='{}'/><classSize jobClass='A' size='{}'/>"
                               "<classWeight jobClass='A' weight='{}'/>",
                               memory, size, weight))));
        EXPECT_EQ(model.regions.empty() ? customers : model.regions[0].capacity,
                  std::min({customers, jobs < 0 ? customers : jobs / weight,
                            memory < 0 ? customers : memory / size}));
      }
    }
  }
}

TEST(JmtRegions, SayWhereJmtDiffers) {
  const std::string station = buffer() + server("PSServer", unequal_times);
  const std::string heavy = "<classWeight jobClass='B' weight='2'/>";
  EXPECT_THAT(read(two_classes(station, region({"cpu"}, 4))).caveats, IsEmpty());
  EXPECT_THAT(read(two_classes(station, region({"cpu"}, 4, heavy))).caveats,
              ElementsAre(HasSubstr("JMT lets in one")));
  const std::string reneging =
      by_class("Impatience", {strategy("Reneging", distribution("Exponential", {{"lambda", 4}}))});
  EXPECT_THAT(read(edited(one_queue(-1, region({"q"}, 4)), "'Queue'>", "'Queue'>" + reneging)).warnings,
              ElementsAre(HasSubstr("customers who renege")));
}

TEST(JmtRegions, KeepTheRoutersAtTheirBorders) {
  // Whoever goes round by "again" has left, and "door" picks a queue only for those who are inside.
  const Model model =
      read(archive(closed_class("A", 3, "a") + junction("door", {strategy("RoundRobinStrategy")}) +
                   queue("a", 1) + queue("b", 1) + junction("again") + path({"door", "a", "again", "door"}) +
                   path({"door", "b", "again"}) + region({"door", "a", "b"}, 1)));
  EXPECT_THAT(model.columns(), ElementsAre("door", "a", "b", "again", "R"));
  EXPECT_THAT(model.regions[0].queues, ElementsAre(0, 1, 2));
  EXPECT_NEAR(test::PlainNetwork(model).length(4), 2, 1e-12);
}

}  // namespace
}  // namespace exactq::jmt_documents
