#include "tests/model/jmt_documents.hpp"
#include "tests/model/support.hpp"

namespace exactq::jmt_documents {
namespace {

/// Arrivals at rate 1 to two servers of rate 3.
std::string one_queue(int size = 4, const std::string& more = "") {
  return archive(
      open_class + source(1) +
      node("q", buffer(size) + server("Server", {exponential(3)}, value("parameter", "maxJobs", "2"))) +
      sink + path({"in", "q", "out"}) + more);
}

constexpr const char* one_queue_toml =
    "queue = [{ name = 'q', rate = 3, servers = 2, capacity = 4, arrivals = 1, route.exit = 1 }]";

/// Two classes that alternate between a delay and the given station.
std::string two_classes(const std::string& station, const std::string& more = "") {
  return archive(closed_class("A", 2, "think", 1) + closed_class("B", 3, "think", 5) +
                 node("think", buffer() + server("Delay", {exponential(1), exponential(2)})) +
                 node("cpu", station) + path({"think", "cpu", "think"}) + more);
}

std::string two_classes_toml(const std::string& cpu) {
  return "class = [{ name = 'A', customers = 2 }, { name = 'B', customers = 3 }]\n"
         "queue = [{ name = 'think', servers = inf, rate = { A = 1, B = 2 }, route.A.cpu = 1, route.B.cpu = "
         "1 },"
         "{ name = 'cpu', route.A.think = 1, route.B.think = 1, " +
         cpu + " }]";
}

const Strings unequal_times{exponential(4), exponential(5)};
const Strings equal_times(2, exponential(4));

TEST(Jmt, ReadsAQueueInEveryDialect) {
  const std::string text = one_queue();
  expect_same_model(text, one_queue_toml);
  EXPECT_THAT(read(text).warnings, IsEmpty());
  EXPECT_EQ(read(text).queues[0].line, 4);
  const std::vector<std::pair<std::string, std::string>> dialects{
      {"jmt.engine.", ""},
      {"name='ServiceStrategy'", "name='ServerStrategy'"},
      {"name='QueuePutStrategy'", "name='NetStrategy'"},
      {"TailStrategy", "HeadStrategyPriority"},
      {"RandomStrategy", "RoundRobinStrategy"},
      {"'Server'", "'PSServer'"},
      {"'Queue'>", "'Queue'>" + by_class("Impatience", {value("subParameter", "Impatience", "null")})},
      {"\n", "\r\n"}};
  for (const auto& [old, replacement] : dialects)
    expect_same_model(edited(text, old, replacement), one_queue_toml);
  expect_same_model(text.substr(text.find("<sim>"), text.find("<results>") - text.find("<sim>")),
                    one_queue_toml);
}

TEST(Jmt, TakesSettings) { EXPECT_EQ(read(one_queue(), {"q.mean_time=0.125"}).queues[0].service[0].rate, 8); }

TEST(Jmt, HonoursEncodings) {
  const auto name_read = [](const std::string& encoding, const std::string& name) {
    return read(edited(edited(one_queue(), "ISO-8859-1", encoding), "'q'", "'" + name + "'")).queues[0].name;
  };
  EXPECT_EQ(name_read("ISO-8859-1", "M/M/2 \xE9"), "M/M/2 é");
  EXPECT_EQ(name_read("ISO-8859-1", "é &amp; &#x3B1;"), "é & α");
  EXPECT_EQ(name_read("KOI8-R", "\xC4\xC1"), "да");
  EXPECT_EQ(name_read("UTF-8", "\x80"), "€");
  EXPECT_THAT(refusal_of([&] { name_read("Klingon", "\xE9"); }),
              HasSubstr("the encoding \"Klingon\" is unknown"));
}

TEST(Jmt, MultipliesOutNodesThatTakeNoTime) {
  const std::string queue = buffer() + server("Server", {exponential(3)});
  const std::string text = archive(
      open_class + source(2) + junction("split", {probabilities({{"a", 0.25}, {"log", 0.75}, {"gone", 0}})}) +
      node("log", buffer() + section("LogTunnel", value("parameter", "logfileName", "x.csv"))) +
      node("instant", buffer() + server("Delay", {strategy("ZeroServiceTimeStrategy")})) + node("a", queue) +
      node("b", queue) + sink + path({"in", "split", "log", "instant", "b", "out"}) +
      path({"split", "a", "split"}) + path({"a", "out"}));
  expect_same_model(
      text,
      "queue = [{ name = 'a', rate = 3, arrivals = 0.5, route = { a = 0.125, b = 0.375, exit = 0.5 } },"
      "{ name = 'b', rate = 3, arrivals = 1.5, route.exit = 1 }]");
  EXPECT_THAT(read(text).warnings, ElementsAre(HasSubstr("node \"instant\" is left out")));
  expect_refusals(text,
                  {{"0.75", "0.5", "m:4: node \"split\" has probabilities for class \"A\" that sum to 0.75"},
                   {">a<", ">b<", "routes to \"b\" without a connection"},
                   {"'instant' target='b'", "'instant' target='split'", "on a loop that takes no time"}});
}

TEST(Jmt, LimitsChainsOfRouters) {
  std::string chain = path({"q", "0"}) + junction("100") + path({"100", "out"});
  for (int k = 0; k < 100; ++k)
    chain += junction(std::to_string(k)) + path({std::to_string(k), std::to_string(k + 1)});
  EXPECT_THAT(refusal(one_queue(4, chain)), HasSubstr("limit of 16 routers"));
}

TEST(Jmt, RefusesByNodeAndFeature) {
  expect_refusals(
      one_queue(),
      {
          {".Exponential'", ".Pareto'", "m:3: node \"in\" has Pareto interarrival times for class \"A\""},
          {"ServiceTimeStrategy", "LoadDependentStrategy", "load-dependent"},
          {">3<", ">0<", "m:4: node \"q\" has no positive lambda"},
          {">3<", ">3,5<", "m:4: lambda is \"3,5\", which may hold a decimal comma"},
          {">drop<", ">BAS blocking<", "node \"q\" uses blocking after service"},
          {">drop<", ">retrial<", "has the drop rule \"retrial\""},
          {"TailStrategy", "SJFStrategy", "node \"q\" serves by SJF"},
          {"'Router'", "'Fork'", "is a fork"},
          {"'Server'", "'ClassSwitch'", "node \"q\" is a class switch"},
          {"'Server'", "'Cache'", "of the kind \"Cache\""},
          {"'JobSink'", "'Queue'", "node \"out\" lacks the sections"},
          {"maxJobs", "setupTimes", "node \"q\" uses \"setupTimes\""},
          {"QueuePutStrategy", "Impatience", "uses impatience"},
          {"RandomStrategy", "ClassSwitchRoutingStrategy", "routes class \"A\" by"},
          {"RandomStrategy", "DisabledRoutingStrategy", "sends class \"A\" nowhere"},
          {"target='q'", "target='Q'", "m:6: unknown node \"Q\"; did you mean \"q\"?"},
          {"target='q'", "target='out'", "no source sends class \"A\" to a queue"},
          {"target='out'", "target='in'", "a connection leads into it"},
          {"name='out'", "name='q'", "shares its name"},
          {"<sim>", "<sim><userClass name='B' type='open'/>", "open classes are not supported"},
          {"userClass", "other", "no customer class"},
          {"sim>", "jmva>", "not a JMT simulation"},
          {"</sim>", "", "m:7: not valid XML"},
      });
  const std::string choice = one_queue(4, path({"q", "q"}));
  EXPECT_THAT(refusal(edited(choice, "RandomStrategy", "RoundRobinStrategy")),
              HasSubstr("node \"q\" routes class"));
  EXPECT_THAT(refusal(edited(choice, "RandomStrategy", "ShortestQueueLengthRoutingStrategy")),
              HasSubstr("ties at random"));
}

TEST(Jmt, ARegionAroundOneQueueIsACapacity) {
  const std::string region =
      "<blockingRegion name='R'><regionNode nodeName='q'/><globalConstraint maxJobs='9'/>"
      "<classConstraint jobClass='A' maxJobsPerClass='4'/><globalMemoryConstraint maxMemory='-1'/>"
      "<dropRules jobClass='A' dropThisClass='true'/><classWeight weight='1'/></blockingRegion>";
  expect_same_model(one_queue(-1, region), one_queue_toml);
  EXPECT_EQ(read(one_queue(3, region)).queues[0].capacity, 3);
  expect_refusals(one_queue(-1, region),
                  {
                      {"<globalC", "<regionNode nodeName='out'/><globalC",
                       "m:7: region \"R\" has a limit over several nodes"},
                      {"Class='true'", "Class='false'", "customers who wait outside"},
                      {"maxMemory='-1'", "maxMemory='5'", "a limit on memory"},
                      {"weight='1'", "weight='2'", "a class weight"},
                      {"classWeight", "groupConstraint", "the setting \"groupConstraint\""},
                  });
  const std::string closed =
      two_classes(buffer() + server("PSServer", unequal_times), edited(region, "'q'", "'cpu'"));
  EXPECT_THAT(read(closed).warnings, ElementsAre(HasSubstr("region \"R\" is left out")));
  EXPECT_THAT(refusal(edited(closed, "'9'", "'4'")), HasSubstr("a limit on a closed class"));
}

TEST(Jmt, ACapacityThatTurnsNobodyAwayIsLeftOutWithAWarning) {
  const Model waiting = read(edited(one_queue(), ">drop<", ">waiting queue<"));
  EXPECT_EQ(waiting.queues[0].capacity, unlimited);
  EXPECT_THAT(waiting.warnings, ElementsAre(HasSubstr("node \"q\" is taken as unlimited")));
  EXPECT_THAT(read(two_classes(buffer(5) + server("PSServer", unequal_times))).warnings,
              ElementsAre(HasSubstr("holds every customer")));
  EXPECT_THAT(refusal(two_classes(buffer(4) + server("PSServer", unequal_times))),
              HasSubstr("drops customers of a closed class"));
}

TEST(Jmt, OneClosedClassSkipsSinksAndStartsWhereItIsLoaded) {
  const std::string preload =
      "<preload><stationPopulations stationName='cpu'><classPopulation refClass='A' "
      "population='1'/></stationPopulations></preload>";
  std::string text =
      two_classes(buffer() + server("Server", unequal_times), sink + path({"cpu", "out"}) + preload);
  text = edited(edited(text, closed_class("B", 3, "think", 5), ""), "Source='think'", "Source='out'");
  expect_same_model(text,
                    "customers = 2\nqueue = [{ name = 'think', rate = 1, servers = inf, route.cpu = 1 },"
                    "{ name = 'cpu', rate = 4, route.think = 1 }]");
  EXPECT_THAT(read(text).warnings, ElementsAre(HasSubstr("its initial state places 1")));
  EXPECT_THAT(refusal(edited(text, preload, "")), HasSubstr("node \"out\" cannot take the closed class"));
}

TEST(Jmt, SharingAndPreemptivePriority) {
  const std::string weights =
      by_class("serviceWeights", {value("subParameter", "w", "1.0"), value("subParameter", "w", "1.00")});
  const std::string sharing =
      two_classes(buffer() + server("PSServer", unequal_times,
                                    by_class("PSStrategy", Strings(2, strategy("DPSStrategy"))) + weights));
  expect_same_model(sharing, two_classes_toml("rate = { A = 4, B = 5 }, discipline = 'sharing'"));
  expect_refusals(sharing,
                  {{"1.00", "2", "several classes by DPS"}, {"DPS", "GPS", "several classes by GPS"}});

  const std::string priority =
      two_classes(buffer(-1, "FCFSPRStrategyPriority") + server("PreemptiveServer", unequal_times));
  expect_same_model(priority, two_classes_toml("rate = { A = 4, B = 5 }, priority = ['B', 'A']"));
  expect_refusals(priority, {{"FCFSPR", "Tail", "by FCFS with priorities and no preemption"},
                             {"priority='5'", "priority='1'", "at different rates"}});
}

TEST(Jmt, SeveralClassesInLineOnlyWhereSharingHasTheSameLaw) {
  const std::string line = buffer() + server("Server", equal_times);
  expect_same_model(two_classes(line), two_classes_toml("rate = 4, discipline = 'sharing'"));
  EXPECT_THAT(read(two_classes(line)).warnings,
              ElementsAre(HasSubstr("by FCFS and is read as processor sharing")));
  expect_same_model(two_classes(buffer(-1, "LCFSPRStrategy") + server("PreemptiveServer", unequal_times)),
                    two_classes_toml("rate = { A = 4, B = 5 }, discipline = 'sharing'"));

  EXPECT_THAT(refusal(two_classes(buffer() + server("Server", unequal_times))),
              HasSubstr("by FCFS at different rates"));
  EXPECT_THAT(refusal(edited(two_classes(line), "B</refClass>" + strategy("TailStrategy"),
                             "B</refClass>" + strategy("HeadStrategy"))),
              HasSubstr("mixed with another order"));
  const std::string urgent =
      node("urgent", buffer(-1, "FCFSPRStrategyPriority") + server("PreemptiveServer", equal_times));
  EXPECT_THAT(refusal(two_classes(line, urgent + path({"cpu", "urgent", "think"}))),
              HasSubstr("beside a priority queue"));
  const std::string ring =
      closed_class("A", 2, "a") + closed_class("B", 2, "a") + node("a", line) + node("b", line);
  EXPECT_THAT(refusal(archive(ring + path({"a", "b", "a"}))), HasSubstr("never overtake"));
}

TEST(Jmt, WhatAClassNeverMeetsDoesNotMatter) {
  const std::string text =
      archive(closed_class("A", 1, "a") + closed_class("B", 1, "b") +
              node("a", buffer() + server("Server", {exponential(1), strategy("Pareto")}),
                   {at_random[0], probabilities({})}) +
              node("b", buffer() + server("Server", unequal_times)) + path({"a", "a"}) + path({"b", "b"}));
  expect_same_model(
      text,
      "class = [{ name = 'A', customers = 1 }, { name = 'B', customers = 1 }]\n"
      "queue = [{ name = 'a', rate = 1, route.A.a = 1 }, { name = 'b', rate = 5, route.B.b = 1 }]");
}

TEST(Jmt, AWhatIfAnalysisDrawsAWarning) {
  EXPECT_THAT(
      read(edited(one_queue(), "</sim>", "</sim><jmodel><parametric enabled='true'/></jmodel>")).warnings,
      ElementsAre(HasSubstr("`setting`")));
}

}  // namespace
}  // namespace exactq::jmt_documents
