#include "tests/model/support.hpp"

namespace exactq {
namespace {

TEST(Refusal, KeysAndNames) {
  expect_refusals(
      fixture("closed"),
      {
          {"servers = 2", "severs = 2", R"(m:15: unknown key "severs" in a queue; did you mean "servers"?)"},
          {"customers", "custmers", R"(m:3: unknown key "custmers"; did you mean "customers"?)"},
          {"[[queue]]", "[[queues]]", R"(did you mean "queue"?)"},
          {"disk = 0.625", "Disk = 0.625", R"(m:18: unknown destination "Disk"; did you mean "disk"?)"},
          {"\"block\"", "\"blok\"",
           R"(m:17: when_full is "blok", but the choices are "block", "drop", "wait")"},
          {"\"disk\"", "\"users\"", R"(m:21: the name "users" is used twice)"},
          {"\"disk\"", "\" \"", "m:21: the name of this queue is empty"},
          {"\"disk\"", R"("di\nsk")", "control code"},
          {"\"disk\"", "true", "a truth value is not a name"},
          {"name = \"disk\"", "", "m:20: this queue has no name"},
          {"rate = 1.5", "rate = 1.5\nRate = 2", "`rate` is given twice"},
          {"disk = 0.625", "disk = 0.5, ' disk' = 0.125", "\"disk\" is given twice"},
          {"disk = 0.625", "disk.a = 0.625", "put quotes around a name that holds a dot"},
          {"rate = 1.5", "customers = 2", "m:22: `customers` is not a key of a queue; move it to the top"},
          {"format = 1", "rate = 1", "put it below a [[queue]] line"},
          {"format = 1", "format = 2\nnovelty = 1", "m:2: the file is in format 2"},
      });
  EXPECT_THAT(refusal(""), HasSubstr("m: the model has no queue"));
  EXPECT_THAT(refusal("[queue]\nname = 'a'"), HasSubstr("begin it with [[queue]]"));
  EXPECT_THAT(refusal("queue = [1]"), HasSubstr("1 is not a queue"));
}

TEST(Refusal, Numbers) {
  expect_refusals(
      fixture("closed"),
      {
          {"rate = 1.5", "rate = 0", R"(m:22: the rate of queue "disk" is 0; give a positive rate)"},
          {"rate = 1.5", "rate = -1", "is -1; give a positive rate"},
          {"rate = 1.5", "rate = nan", "is nan; give a positive rate"},
          {"rate = 1.5", "rate = inf", "is inf; give a positive rate"},
          {"rate = 1.5", "rate = 1e31", "from 1e-30 to 1e+30"},
          {"rate = 1.5", "rate = 'fast'", "rate is \"fast\", not a number"},
          {"rate = 1.5", "rate = '1/0'", "not a number"},
          {"rate = 1.5", "", "m:20: queue \"disk\" has neither"},
          {"rate = 1.5", "rate = 1.5\nmean_time = 1", "m:23: queue \"disk\" has both"},
          {"rate = 1.5", "mean_time = 0", "m:22: mean_time is 0"},
          {"mean_time = 4.0", "mean_time = -1", "m:7: mean_time is -1"},
          {"capacity = 2", "capacity = 0", "m:23: queue \"disk\" has capacity 0"},
          {"capacity = 2", "capacity = 2.5", "give a whole number"},
          {"capacity = 2", "capacity = -1", "not negative, or \"inf\""},
          {"capacity = 2", "capacity = 2147483647", "above the limit of 1000000000"},
          {"servers = 2", "servers = 0", "has servers 0"},
          {"servers = 2", "servers = 1000001", "above the limit of 1000000"},
          {"customers = 7", "customers = 1e7", "above the limit of 1000000"},
          {"customers = 7", "customers = inf", "m:3: `customers` is out of range"},
          {"users = 0.25", "users = -0.25", "has the probability -0.25"},
          {"users = 0.25", "users = 25", "has the probability 25"},
          {"users = 0.25", "users = nan", "has the probability nan"},
          {"0.25, \"Web server\" = 0.125", "0.375, \"Web server\" = 1e-40", "below the limit of 1e-30"},
      });
}

TEST(Refusal, ClosedNetworks) {
  expect_refusals(edited(fixture("closed"), "capacity = \"inf\"", "capacity = 1"),
                  {
                      {"customers = 7", "customers = 9", "m:3: 9 customers do not fit in the 8 places"},
                      {"\"block\"", "\"drop\"", "m:17: queue \"Web server\" drops customers"},
                      {"rate = 1.5", "rate = 1.5\narrivals = 1",
                       "m:23: queue \"disk\" has `arrivals`, but `customers` makes"},
                      {"rate = 1.5", "rate = 1.5\nnegative_route = {}", "has `negative_route`"},
                      {"rate = 1.5", "rate = 1.5\npriority = ['a']", "there is no [[class]]"},
                      {"disk = 0.625", "exit = 0.625", "leads to `exit`"},
                      {"customers = 7", "customers = 7\n[[source]]\nname = 's'", "\"s\" is a source"},
                      {"2\nroute = { \"Web server\" = 1.0 }", "2", "m:20: queue \"disk\" has no route"},
                      {"2\nroute = { \"Web server\" = 1.0 }", "2\nroute = 'users'", "not a table"},
                      {"2\nroute = { \"Web server\"", "2\nroute = { disk", R"(from queue "disk" to "users")"},
                      {"0.125, disk = 0.625", "0.75", R"(from queue "users" to "disk")"},
                      {"customers = 7", "", "no customer ever arrives"},
                  });
}

TEST(Refusal, OpenNetworks) {
  expect_refusals(
      fixture("open"),
      {
          {"name = \"store\"", "name = \"exit\"", "m:35: \"exit\" is the way out"},
          {"name = \"back\"", "name = \"left\"", "used twice; rename this router"},
          {"arrivals = 0.5", "arrivals = -1", "m:22: `arrivals` of queue \"left\" is -1"},
          {"arrivals = 1.25", "arrivals = inf", "m:8: `arrivals` of router \"front\" is inf"},
          {"exit = 0.25", "exit = 0.125", "with its negative_route, sums to 0.875"},
          {"exit = 0.25", "exti = 0.25", "did you mean \"exit\"?"},
          {"{ right = 0.25 }", "{ back = 0.25 }",
           "m:24: queue \"left\" sends negative customers to a router"},
          {"policy = \"shortest\"", "", "m:4: router \"front\" has no policy"},
          {R"(["right", "left"])", "[]", "lists no queue"},
          {R"(["right", "left"])", "['left', 'left']", "lists \"left\" twice"},
          {R"(["right", "left"])", "['back']", "takes queues only"},
          {R"(["right", "left"])", "['rigth']", R"(m:7: unknown queue "rigth"; did you mean "right"?)"},
      });
}

TEST(Refusal, MulticlassNetworks) {
  expect_refusals(
      fixture("multiclass"),
      {
          {"format = 1", "customers = 1", "counts its customers by class"},
          {"customers = 2", "arrivals = 2", "leave out `customers` to make the class open"},
          {"customers = 2", "customers = 999999", "m:10: `customers` of class \"bulk\" is out of range"},
          {"servers = 1", "arrivals = 1", "every class is closed"},
          {"servers = 1", "negative_arrivals = 1", "negative customers have no class"},
          {"\"block\"", "\"drop\"", "drops customers"},
          {"name = \"bulk\"", "name = \"gold\"", "used twice; rename this class"},
          {"gold = 4.0, ", "", R"(class "gold" visits queue "cpu" but is missing from its `rate`)"},
          {"gold = 4.0", "gold = 0", R"(the rate of queue "cpu" for class "gold" is 0)"},
          {"gold = 4.0", "glod = 4.0", R"(unknown class "glod"; did you mean "gold"?)"},
          {R"(["bulk", "gold"])", "['bulk']", "missing from its priority"},
          {R"(["bulk", "gold"])", "['bulk', 'gold', 'bulk']", "lists \"bulk\" twice"},
          {R"(["bulk", "gold"])", "[]", "`priority` is empty"},
          {"route.bulk = { think = 1.0 }", "route.think = 1.0", "each class needs a route of its own"},
          {"think = 0.5, disk", "think = 0.5, tape", R"(m:27: queue "cpu" sends class "gold" to "tape")"},
          {"route.bulk = { think", "route.bulk = { disk",
           R"(takes class "bulk" from queue "cpu" to "think")"},
          {"format = 1", "[[class]]\nname = 'idle'\ncustomers = 0", "class \"idle\" visits no queue"},
      });
}

TEST(Refusal, ColumnsMustDiffer) {
  const std::string text =
      edited(edited(fixture("multiclass"), "\"bulk\"", "'x.gold'"), "\"tape\"", "'cpu.x'");
  EXPECT_THAT(refusal(text), HasSubstr("make two columns alike"));
}

constexpr const char* two_queue_loop = R"(
[[router]]
name = "r"
policy = "overflow"
to = ["b", "c"]
when_full = "block"
[[queue]]
name = "a"
rate = 1
capacity = 2
when_full = "block"
arrivals = 1
route = { b = 1 }
[[queue]]
name = "b"
rate = 1
capacity = 2
when_full = "block"
route = { a = 1 }
[[queue]]
name = "c"
rate = 1
capacity = 2
arrivals = 1
route = { exit = 1 })";

TEST(Topology, OpenNetworksMustBeAbleToEmpty) {
  EXPECT_THAT(refusal(two_queue_loop), HasSubstr(R"(m:13: queues "a" and "b" can deadlock)"));
  EXPECT_THAT(refusal(two_queue_loop, {"a.route={r=1}", "c.route={a=1}"}),
              HasSubstr(R"("a", "b" and "c" can deadlock)"));
  EXPECT_THAT(refusal(two_queue_loop, {"b.when_full=drop"}), HasSubstr("queue \"a\" has no way out"));
  EXPECT_THAT(refusal(two_queue_loop, {"b.capacity=inf"}), HasSubstr("queue \"a\" has no way out"));
  EXPECT_THAT(refusal(two_queue_loop, {"a.route={r=1}"}), HasSubstr("always sends to its first queue"));
  EXPECT_EQ(refusal(two_queue_loop, {"a.route={r=1}", "r.to=c,b"}), "accepted");
  EXPECT_EQ(refusal(two_queue_loop, {"b.route={a=0.5,c=0.5}"}), "accepted");
}

TEST(Topology, NegativeCustomersAreAWayOutIfTheyEverCome) {
  EXPECT_EQ(refusal(two_queue_loop, {"b.negative_arrivals=1"}), "accepted");
  Settings settings{"c.route={}", "c.negative_route={a=1}"};
  EXPECT_EQ(refusal(two_queue_loop, settings), "accepted");
  settings.emplace_back("c.arrivals=0");
  EXPECT_THAT(refusal(two_queue_loop, settings), HasSubstr("can deadlock"));
}

TEST(Topology, AQueueThatNobodyReachesDrawsAWarning) {
  EXPECT_THAT(read(two_queue_loop, {"b.route={exit=1}", "c.arrivals=0"}).warnings,
              ElementsAre(HasSubstr("m:20: no customer reaches queue \"c\"")));
}

TEST(Topology, AClassMayStarveAtOneQueueOnly) {
  const std::string text = R"(
    class = [{ name = "x", customers = 2 }, { name = "y", customers = 2 }, { name = "z", customers = 1 }]
    queue = [{ name = "a", rate = 1, route.x.a = 1, route.z.b = 1 },
             { name = "b", rate = 1, route.y.b = 1, route.z.a = 1 }])";
  EXPECT_THAT(refusal(text), HasSubstr(R"(class "z" wait for ever at "a" and "b")"));
  EXPECT_THAT(refusal(text, {"a.discipline=longest", "b.discipline=longest"}),
              HasSubstr("no single steady state"));
  EXPECT_EQ(refusal(text, {"a.discipline=longest", "b.discipline=longest", "z.customers=2"}), "accepted");
  EXPECT_THAT(read(text, {"a.discipline=sharing"}).warnings,
              ElementsAre(HasSubstr("wait for ever at \"b\"")));
  EXPECT_THAT(read(text, {"a.priority=z,x", "y.customers=0"}).warnings, IsEmpty());
}

TEST(Refusal, ModelsBuiltInCode) {
  const auto refusal_after = [](const std::string& fixture_name, void (*change)(Model&)) {
    Model model = read(fixture(fixture_name));
    change(model);
    return refusal_of([&] { validate(model); });
  };
  EXPECT_THAT(refusal_after("closed", [](Model& m) { m.queues[0].service[0].routes[0].index = 3; }),
              HasSubstr("m:5: the route of queue \"users\" has the index 3"));
  EXPECT_THAT(refusal_after("closed", [](Model& m) { m.queues[0].service.clear(); }),
              HasSubstr("0 service entries"));
  EXPECT_THAT(refusal_after("closed", [](Model& m) { m.queues[0].arrivals = 1; }),
              HasSubstr("has `arrivals`"));
  EXPECT_THAT(refusal_after("closed", [](Model& m) { m.queues[0].name = "\xFF"; }),
              HasSubstr("is not UTF-8"));
  EXPECT_THAT(refusal_after("closed", [](Model& m) { m.queues[0].name = "a "; }),
              HasSubstr("ends with a space"));
  EXPECT_THAT(refusal_after("open", [](Model& m) { m.routers[0].to = {-1}; }), HasSubstr("an unknown queue"));
  EXPECT_THAT(refusal_after("multiclass", [](Model& m) { m.queues[0].priority = {2}; }),
              HasSubstr("an unknown class"));
}

}  // namespace
}  // namespace exactq
