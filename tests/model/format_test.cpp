#include "host/model/text/messages.hpp"
#include "host/model/text/spelling.hpp"
#include "tests/model/support.hpp"

namespace exactq {
namespace {

TEST(FormatOne, ClosedOpensWhole) {
  const Model model = read(fixture("closed"));
  EXPECT_EQ(model.kind(), NetworkKind::closed);
  EXPECT_THAT(model.columns(), ElementsAre("users", "Web server", "disk"));
  EXPECT_THAT(model.warnings, IsEmpty());
  EXPECT_EQ(where(model, model.queues[1].line), "m:12");
  EXPECT_EQ(dump(model), R"(customers 7
queue users: servers inf, capacity inf, block, arrivals 0 and 0, discipline 0, order
  rate 0.25 q1=1
queue Web server: servers 2, capacity 5, block, arrivals 0 and 0, discipline 0, order
  rate 3 q0=0.25 q1=0.125 q2=0.625
queue disk: servers 1, capacity 2, block, arrivals 0 and 0, discipline 0, order
  rate 1.5 q1=1
)");
}

TEST(FormatOne, OpenOpensWhole) {
  const Model model = read(fixture("open"));
  EXPECT_EQ(model.kind(), NetworkKind::open);
  EXPECT_THAT(model.warnings, IsEmpty());
  EXPECT_EQ(dump(model), R"(router front: policy 0, drop, arrivals 1.25, to 1 0
router back: policy 1, block, arrivals 0, to 2 0
queue left: servers 3, capacity 4, drop, arrivals 0.5 and 0, discipline 0, order
  rate 2 -q1=0.25 r1=0.5 exit0=0.25
queue right: servers 1, capacity 6, drop, arrivals 0 and 0.125, discipline 0, order
  rate 4 q2=1
queue store: servers inf, capacity 2, block, arrivals 0 and 0, discipline 0, order
  rate 1 exit0=1
)");
}

TEST(FormatOne, MulticlassOpensWhole) {
  const Model model = read(fixture("multiclass"));
  EXPECT_EQ(model.kind(), NetworkKind::multiclass);
  EXPECT_THAT(model.columns(), ElementsAre("think.gold", "think.bulk", "cpu.gold", "cpu.bulk", "disk.gold",
                                           "disk.bulk", "tape.gold", "tape.bulk"));
  EXPECT_THAT(model.warnings, IsEmpty());
  EXPECT_EQ(dump(model), R"(class gold: 2
class bulk: 3
queue think: servers inf, capacity inf, block, arrivals 0 and 0, discipline 0, order 0 1
  rate 0.5 q1=1
  rate 0.25 q1=1
queue cpu: servers 1, capacity inf, block, arrivals 0 and 0, discipline 0, order 1 0
  rate 4 q0=0.5 q2=0.5
  rate 1.5 q2=0.25 q3=0.75
queue disk: servers 1, capacity inf, block, arrivals 0 and 0, discipline 1, order 0 1
  rate 2 q1=1
  rate 2 q0=1
queue tape: servers 1, capacity inf, block, arrivals 0 and 0, discipline 2, order 0 1
  rate 0
  rate 0.5 q1=1
)");
}

TEST(Format, EdgeCasesLoad) {
  const std::string single =
      "customers = 2\n[[queue]]\nname = 'q'\nrate = 1\ncapacity = 2\nroute = { q = 1 }";
  EXPECT_EQ(read(single).customers, 2);
  EXPECT_EQ(read(edited(single, "customers = 2", "customers = 0")).kind(), NetworkKind::closed);
  EXPECT_EQ(read(edited(edited(single, "'q'", "'exit'"), "q = 1", "exit = 1")).queues[0].name, "exit");
  EXPECT_EQ(read(edited(fixture("multiclass"), "customers = 3", "customers = 0")).classes[1].customers, 0);
}

TEST(Format, PriorityIsCompletedByClassesThatDoNotVisit) {
  const Model model = read(edited(fixture("multiclass"), "rate = 0.5", "rate = 0.5\npriority = ['bulk']"));
  EXPECT_THAT(model.queues[3].priority, ElementsAre(1, 0));
}

TEST(Format, LayoutDoesNotMatter) {
  const std::string text = fixture("multiclass");
  for (const char* layout :
       {"route.bulk = { tape = 0.75, think = 0, disk = 0.25 }",
        "route.bulk.tape = 0.75\nroute.bulk.disk = 0.25", "route.bulk = {\n  tape = 0.75,\n  disk = 0.25,\n}",
        "[queue.route.bulk]\ntape = 0.75\ndisk = 0.25"}) {
    expect_same_model(edited(text, "route.bulk = { disk = 0.25, tape = 0.75 }", layout), text);
  }
}

TEST(Format, RoutesNearOneAreRescaled) {
  const auto with_thirds = [](const std::string& third) {
    return edited(edited(edited(fixture("closed"), "0.25", third), "0.125", third), "0.625", third);
  };
  const Model silent = read(with_thirds("0.3333333"));
  EXPECT_THAT(silent.warnings, IsEmpty());
  EXPECT_DOUBLE_EQ(silent.queues[1].service[0].routes[0].probability, 1.0 / 3);
  const Model warned = read(with_thirds("0.33"));
  EXPECT_THAT(warned.warnings,
              ElementsAre(HasSubstr("m:18: the route of queue \"Web server\" sums to 0.99")));
  EXPECT_DOUBLE_EQ(warned.queues[1].service[0].routes[0].probability, 1.0 / 3);
  EXPECT_EQ(read(with_thirds("0.337")).warnings.size(), 1);
  EXPECT_THAT(refusal(with_thirds("0.329")), HasSubstr("sums to 0.987, not 1"));
}

TEST(Format, FilesAreNamedInMessages) {
  const std::string folder = EXACTQ_SOURCE_DIR "/tests/model/fixtures";
  EXPECT_EQ(load_model(folder + "/format-1-open.toml").source, folder + "/format-1-open.toml");
  EXPECT_THAT(refusal_of([&] { load_model(folder); }), HasSubstr("fixtures: this is a directory"));
  EXPECT_THAT(refusal_of([&] { load_model(folder + "/absent"); }), HasSubstr("absent: cannot open"));
  EXPECT_THAT(refusal_of([&] { load_model(""); }), HasSubstr("path is empty"));
}

TEST(Spelling, FindsTheNearestWord) {
  const std::vector<std::string> words{"rate", "route", "Web server", "disk1", "disk12"};
  EXPECT_EQ(nearest_spelling("rtae", words), "rate");
  EXPECT_EQ(nearest_spelling("routes", words), "route");
  EXPECT_EQ(nearest_spelling("WEB_SERVER", words), "Web server");
  EXPECT_EQ(nearest_spelling("disk2", words), "disk1");
  EXPECT_EQ(nearest_spelling("A", {"a", "A"}), "A");
  EXPECT_EQ(nearest_spelling("rate", {}), "");
}

}  // namespace
}  // namespace exactq
