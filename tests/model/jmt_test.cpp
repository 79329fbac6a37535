#include <sstream>

#include "tests/model/jmt_documents.hpp"
#include "tests/model/support.hpp"
#include "tests/support/plain_network.hpp"

namespace exactq::jmt_documents {
namespace {

TEST(Jmt, ReadsAQueueInEveryDialect) {
  const std::string text = one_queue();
  expect_same_model(text, one_queue_toml);
  EXPECT_THAT(read(text).warnings, IsEmpty());
  EXPECT_EQ(read(text).queues[0].line, 4);
  const std::vector<std::pair<std::string, std::string>> dialects{
      {"jmt.engine.", ""},
      {"name='ServiceStrategy'", "name='ServerStrategy'"},
      {"name='QueuePutStrategy'", "name='NetStrategy'"},
      {"TailStrategy", "TailStrategyPriority"},
      {"refClass>", "unused>"},
      {by_class("dropStrategies", Strings(3, value("subParameter", "dropStrategy", "drop"))),
       value("parameter", "drop", "true")},
      {"RandomStrategy", "RoundRobinStrategy"},
      {"'Server'>",
       "'Server'>" + by_class("classParallelism", {values({{"serverParallelism", 1}})}) +
           by_class("serverNames", {value("subParameter", "serverTypesNames", "q - Server Type 1")}) +
           by_class("serversPerServerType", {values({{"serverTypesNumOfServers", 2}})}) +
           by_class("serverCompatibilities",
                    {list("row", value("subParameter", "compatibilities", "true"))}) +
           value("parameter", "schedulingPolicy", "ALIS (Assign Longest Idle Server)")},
      {"<section className='Queue'>", "<classSoftDeadlines/><section className='Queue'>"},
      {"'Queue'>", "'Queue'>" + by_class("Impatience", {value("subParameter", "Impatience", "null")})},
      {"\n", "\r\n"}};
  for (const auto& [old, replacement] : dialects)
    expect_same_model(edited(text, old, replacement), one_queue_toml);
  expect_same_model(text.substr(text.find("<sim>"), text.find("<results>") - text.find("<sim>")),
                    one_queue_toml);
}

TEST(Jmt, ConvertsWithoutLoss) {
  const Model model = load_model(EXACTQ_SOURCE_DIR "/tests/model/fixtures/shop.jsimg");
  EXPECT_THAT(model.caveats, ElementsAre(HasSubstr("unequal weights")));
  EXPECT_EQ(model.forks.size(), 4U);
  EXPECT_EQ(dump(read(to_toml(model))), dump(model));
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
  const std::string text = archive(
      open_class + source(2) + junction("split", {probabilities({{"a", 0.25}, {"log", 0.75}, {"gone", 0}})}) +
      node("log", buffer() + section("LogTunnel", value("parameter", "logfileName", "x.csv"))) +
      node("instant", buffer() + server("Delay", {no_time})) + queue("a", 3) + queue("b", 3) + sink +
      path({"in", "split", "log", "instant", "b", "out"}) + path({"split", "a", "split"}) +
      path({"a", "out"}));
  expect_same_model(
      text,
      "queue = [{ name = 'a', rate = 3, arrivals = 0.5, route = { a = 0.125, b = 0.375, exit = 0.5 } },"
      "{ name = 'b', rate = 3, arrivals = 1.5, route.exit = 1 }]");
  EXPECT_THAT(read(text).warnings, ElementsAre(HasSubstr("node \"instant\" is left out")));
  expect_refusals(
      text, {{"0.75", "0.5", "m:4: node \"split\" has probabilities for its customers that sum to 0.75"},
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
  expect_refusals(one_queue(),
                  {
                      {".Exponential'", ".Replayer'",
                       "line 3: node \"in\" replays its times between arrivals from a trace"},
                      {">3<", ">0<",
                       "m:4: node \"q\" has service times with a parameter that is missing or out of range"},
                      {">3<", ">3,5<", "m:4: lambda is \"3,5\", which may hold a decimal comma"},
                      {">drop<", ">retrial<", "has the drop rule \"retrial\""},
                      {"TailStrategy", "SJFStrategy", "node \"q\" serves by SJF"},
                      {"'Server'", "'Storage'", "node \"q\" is part of a Petri net"},
                      {"'Server'", "'Oracle'", "of the kind \"Oracle\""},
                      {"'JobSink'", "'Queue'", "node \"out\" lacks the sections"},
                      {"maxJobs", "setUpTime", "node \"q\" uses setup times"},
                      {"QueuePutStrategy", "Impatience", "has balking"},
                      {"RandomStrategy", "DisabledRoutingStrategy", "sends its customers nowhere"},
                      {"target='q'", "target='Q'", "m:6: unknown node \"Q\"; did you mean \"q\"?"},
                      {"target='q'", "target='out'", "class \"A\" never comes to a queue"},
                      {"target='out'", "target='in'", "a connection leads into it"},
                      {"name='out'", "name='q'", "shares its name"},
                      {"userClass", "other", "no customer class"},
                      {"sim>", "jmva>", "not a JMT simulation"},
                      {"</sim>", "", "m:7: not valid XML"},
                  });
}

TEST(Jmt, ListsEveryObstacleAtOnceAndEachOnce) {
  const std::string text =
      archive(open_class + source(1) + queue("a", 1, buffer(-1, "SJFStrategy")) +
              queue("b", 1, buffer(-1, "SJFStrategy")) +
              node("c", buffer(2, "TailStrategy", "retrial") + server("Server", {timed("Replayer", {})})) +
              sink + path({"in", "a", "b", "c", "out"}));
  const std::string message = refusal(text);
  EXPECT_THAT(message,
              testing::StartsWith(
                  "m:4: 3 things stand in the way:\n  (1) line 4: node \"a\" (like \"b\") serves by SJF"));
  EXPECT_THAT(message, HasSubstr("(2) line 6: node \"c\" replays"));
  EXPECT_THAT(message, HasSubstr("(3) line 6: node \"c\" has the drop rule"));
  EXPECT_THAT(message, testing::Not(HasSubstr("Strategy")));
}

TEST(Jmt, ClosedCustomersSkipSinksAndComeFromTheInitialState) {
  const std::string preload =
      "<preload><stationPopulations stationName='cpu'><classPopulation refClass='A' "
      "population='1'/></stationPopulations></preload>";
  const std::string text = archive(closed_class("A", 2, "cpu") + delay("think", 1) + queue("cpu", 4) + sink +
                                   path({"think", "cpu", "think"}) + path({"cpu", "out"}) + preload);
  expect_same_model(text,
                    "customers = 1\nreference = 'cpu'\nqueue = [{ name = 'think', rate = 1, servers = inf, "
                    "route.cpu = 1 }, { name = 'cpu', rate = 4, route.think = 1 }]");
  EXPECT_THAT(read(text).warnings, ElementsAre(HasSubstr("its initial state places 1")));
  EXPECT_EQ(read(edited(text, preload, "")).customers, 2);
  EXPECT_THAT(refusal(edited(text, "stationName='cpu'", "stationName='out'")),
              HasSubstr("node \"out\" cannot take the closed class"));
}

TEST(Jmt, AStationThatOneClassCrossesInNoTimeStillCountsIt) {
  const test::PlainNetwork network(read(two_classes(buffer() + server("Delay", {no_time, exponential(2)}))));
  EXPECT_NEAR(network.throughput(2), 2, 1e-12);
  EXPECT_NEAR(network.throughput(3), 3, 1e-12);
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

TEST(Jmt, ClassSwitchesBecomeRoutes) {
  // B declares itself closed, but only open customers turn into it; C never occurs.
  const std::string classes =
      open_class + closed_class("B", 0, "ClassSwitch") + "<userClass name='C' type='open'/>";
  const Strings to_sink(2, probabilities({{"out", 1}}));
  const std::string nodes =
      classes + source(1) + class_switch("s", {{1, 3, 0}}) + queue("q", 2, buffer(), to_sink) + sink;
  const std::string text = archive(nodes + path({"in", "s", "q", "out"}));
  expect_same_model(text, R"(class = [{ name = "A" }, { name = "B" }]
    source = [{ name = "in", class = "A", rate = 1, route.q = { A = 0.25, B = 0.75 } }]
    queue = [{ name = "q", rate = 2, discipline = "fcfs", route.A.exit = 1, route.B.exit = 1 }])");
  EXPECT_THAT(read(text).warnings, ElementsAre(HasSubstr("class \"C\" is left out")));
}

TEST(Jmt, ASinkIsKeptToCountThoseWhoSwitchOnTheWayToIt) {
  const std::string text =
      archive(open_class + "<userClass name='B' type='open'/>" + source(1) + queue("q", 2) +
              class_switch("s", {{0, 1}}) + sink + path({"in", "q", "s", "out"}));
  expect_same_model(text, R"(class = [{ name = "A" }, { name = "B" }]
    queue = [{ name = "q", rate = 2, arrivals = 1, discipline = "fcfs", route.A.out.B = 1 },
             { name = "out", mean_time = 0, servers = inf, route.B.exit = 1 }])");
}

std::string balanced(const std::string& routing, const std::string& second = queue("b", 2)) {
  return archive(open_class + source(1) + junction("r", {routing}) + queue("a", 2) + second + sink +
                 path({"in", "r", "a", "out"}) + path({"r", "b", "out"}));
}

TEST(Jmt, RoutingByStateOrInTurnBecomesARouter) {
  const auto expect_router = [](const std::string& text, const std::string& keys) {
    EXPECT_THAT(to_toml(read(text)), HasSubstr("[[router]]\nname = \"r\"\n" + keys + "arrivals = 1.0\n"));
  };
  const std::string both = "to = [\"a\", \"b\"]\n";
  const std::string shortest = "policy = \"shortest\"\n" + both + "ties = \"random\"\n";
  expect_router(balanced(strategy("RoundRobinStrategy")), "policy = \"round-robin\"\n" + both);
  expect_router(balanced(strategy("ShortestQueueLengthRoutingStrategy")), shortest);
  expect_router(balanced(strategy("ShortestQueueLengthRoutingStrategy"), queue("b", 2, buffer(3))),
                shortest + "skips = \"none\"\n");
  expect_router(balanced(strategy("PowerOfKRoutingStrategy", values({{"k", 1}}))),
                shortest + "choices = 1\n");
  EXPECT_THAT(read(balanced(strategy("PowerOfKRoutingStrategy", values({{"k", 1}})))).warnings,
              ElementsAre(HasSubstr("looks at all")));
  expect_router(balanced(strategy("LeastUtilizationRoutingStrategy")),
                edited(shortest, "shortest", "least-busy"));
  const auto weight = [](const char* name, double turns) {
    return strategy("WeightEntry", value("subParameter", "stationName", name) + values({{"weight", turns}}));
  };
  expect_router(
      balanced(strategy("WeightedRoundRobinStrategy", list("entries", weight("b", 6) + weight("a", 4)))),
      "policy = \"round-robin\"\nto = [\"b\", \"a\", \"b\", \"a\", \"b\"]\n");

  const Model junction_kept = read(balanced(strategy("RoundRobinStrategy"), junction("b")));
  EXPECT_TRUE(junction_kept.queues.at(1).service[0].instant);
  EXPECT_THAT(junction_kept.caveats, IsEmpty());
  EXPECT_THAT(read(balanced(strategy("ShortestResponseTimeRoutingStrategy"))).caveats,
              ElementsAre(HasSubstr("node \"r\" routes by the last response times")));
}

TEST(Jmt, AWhatIfAnalysisBecomesASweep) {
  const auto advice = [](const std::string& text, const std::string& type, const std::string& fields) {
    std::string analysis =
        "</sim><jmodel><parametric enabled='true' classPath='jmt." + type + "ParametricAnalysis'>";
    std::istringstream words(fields);
    for (std::string name, content; std::getline(words, name, '=') && std::getline(words, content, ';');)
      analysis += fmt::format("<field name='{}' value='{}'/>", name, content);
    return read(edited(text, "</sim>", analysis + "</parametric></jmodel>")).warnings.at(0);
  };
  using testing::EndsWith;
  const std::string closed = two_classes(buffer() + server("PSServer", unequal_times));
  EXPECT_THAT(advice(one_queue(), "ArrivalRate", "Class=A;To=2;Steps=5"),
              EndsWith("`setting` q.arrivals=1:2:0.25"));
  EXPECT_THAT(advice(one_queue(), "ArrivalRate", "Is single class=false;To=150;Steps=3"),
              EndsWith("`setting` arrival_scale=1,1.25,1.5"));
  EXPECT_THAT(
      advice(edited(one_queue(), "'q'", "\"Bob's till\""), "ArrivalRate", "Class=A;From=3;To=2;Steps=2"),
      EndsWith("`setting` 'Bob'\\''s till.arrivals=3,2'"));
  EXPECT_THAT(advice(one_queue(), "NumberOfServers", "Station=q;To=5;Steps=10"),
              EndsWith("`setting` q.servers=2:5:1"));
  EXPECT_THAT(advice(closed, "ServiceTimes", "Station=cpu;Class=B;To=0.4;Steps=2"),
              EndsWith("`setting` cpu.mean_time.B=0.2,0.4"));
  EXPECT_THAT(advice(closed, "ServiceTimes", "Station=cpu;Is single class=false;To=200;Steps=2"),
              EndsWith("`setting` cpu.speed=1,0.5"));
  EXPECT_THAT(advice(closed, "NumberOfCustomer", "Class=B;To=11;Steps=4"),
              EndsWith("`setting` B.customers=3:9:2"));
  EXPECT_THAT(advice(closed, "NumberOfCustomer", "Is single class=false;To=10;Steps=2"),
              EndsWith("to `settings` A.customers=4 `settings` B.customers=6"));
  EXPECT_THAT(advice(closed, "Other", "To=1;Steps=2"), HasSubstr("the what-if analysis is left out"));
}

}  // namespace
}  // namespace exactq::jmt_documents
