#include <filesystem>

#include "host/model/features.hpp"
#include "host/model/placement.hpp"
#include "host/model/rules.hpp"
#include "tests/model/support.hpp"

namespace exactq {
namespace {

std::vector<std::string> clauses(const Model& model) {
  std::vector<std::string> all;
  for (const FeatureUse& use : features_used(model)) all.push_back(use.clause);
  return all;
}

std::vector<std::string> placements(const Model& model) {
  std::vector<std::string> all;
  for (const StartingPlace& p : starting_places(model)) {
    all.push_back(fmt::format("{} of {} {} {}", p.customers, p.class_index, p.is_outside ? "before" : "at",
                              name_of(model, p.target, p.index)));
  }
  return all;
}

TEST(General, OpensWhole) {
  const Model model = read(fixture("general"));
  EXPECT_THAT(model.warnings, IsEmpty());
  EXPECT_EQ(model.kind(), NetworkKind::multiclass);
  ASSERT_EQ(model.columns().size(), 24);
  EXPECT_EQ(model.columns()[18], "done.web");
  EXPECT_EQ(model.columns()[23], "pool.write");
  EXPECT_EQ(dump(read(to_toml(model))), dump(model));
  for (const char* part : {
           "class web: 0 open\nclass read: 3 start 0\nclass write: 0 reference 0\n",
           "router front: policy 0, drop, arrivals 0 0.25 0 0, to 1 2 random ties choices 2\n",
           "  rate 0.5 q1=0.75 q1=0.25 as 2\n  rate 0 instant q5=1 as 1\n",
           ("queue cpu: servers 2, capacity 5, wait, arrivals 0 and 0, discipline 6, order 0 1 2\n"
            "  rate 2 scv 0.5 patience 8 arrivals 1 exit0=1\n  rate 1.5 q5=1\n  rate 2 phases 1 0 [ -4 1] [ "
            "0 "
            "-1] f0=1\n"),
           "speed 1 1.5\n",
           "  rate 3 scv 0 distribution 1 j0=1\n",
           "  rate 4 scv 3 distribution 5 j0=1\n",
           "  rate 9 weight 2 q0=1\n  rate 9 q0=1\n",
           "source clients: class 0\n  rate 0.5 scv 2 r0=1\n",
           "source bursts: class 0 [ -3 1] [ 0.5 -0.5] [ 2 0] [ 0 0]\n",
           "fork mirror: join 0, to q3 q4\n",
           "region pool: capacity 2, queue, queues 5\n reference 0\n",
       }) {
    EXPECT_THAT(dump(model), HasSubstr(part));
  }
}

TEST(General, TheExamplesRead) {
  for (const auto& file : std::filesystem::directory_iterator(EXACTQ_SOURCE_DIR "/examples")) {
    if (file.path().extension() != ".toml") continue;
    EXPECT_THAT(load_model(file.path()).warnings, IsEmpty());
  }
}

TEST(General, ASettingDoesWhatAnEditDoes) {
  const std::string text = fixture("general");
  const auto expect = [&](const Settings& settings, const char* old, const char* replacement) {
    EXPECT_EQ(dump(read(text, settings)), dump(read(edited(text, old, replacement)))) << settings[0];
  };
  expect({"cpu.scv.read=2"}, "web = 0.5 }", "web = 0.5, read = 2 }");
  expect({"cpu.scv=2"}, "scv = { web = 0.5 }", "scv = { web = 2, read = 2 }");
  expect({"pool.capacity=5"}, "capacity = 2\nwhen", "capacity = 5\nwhen");
  expect({"pool.queues=log,left"}, "[\"log\"]", "['log', 'left']");
  expect({"clients.rate=3"}, "rate = 0.5", "rate = 3");
  expect({"clients.route.front=0.5", "clients.route.spare=0.5"}, "front = 1", "front = 0.5, spare = 0.5");
  expect({"spare.speed=1,1/2,2"}, "[1, 1.5]", "[1, 0.5, 2]");
  expect({"cpu.patience.web=inf"}, "patience = 8", "");
  expect({"cpu.arrivals=3"}, "web = 1 }", "web = 3 }");
  expect({"front.arrivals.web=2"}, "web = 0.25", "web = 2");
  expect({"front.choices=inf"}, "choices = 2", "");
  expect({"log.weights.write=3"}, "{ read = 2 }", "{ read = 2, write = 3 }");
  expect({"log.weights=none"}, "weights = { read = 2 }", "");
  expect({"log.mean_time.read=0.5"}, "rate = 9", "rate = { read = 2, write = 9 }");
  expect({"think.rate.read=4"}, "read = 2, write = 0", "read = 0.25, write = 0");
  expect({"right.phases={start=[1],rates=[[-2]]}"}, "rate = 4\ndistribution = \"lognormal\"\nscv = 3",
         "phases = { start = [1], rates = [[-2]] }");
  expect({"cpu.phases.write=none", "cpu.rate.write=5"},
         "phases.write = { start = [1, 0], rates = [[-4, 1], [0, -1]] }", "mean_time.write = 0.2");
  expect({"bursts.modulation=none", "bursts.rate=2"}, "modulation = {", "rate = 2 #");
  expect({"think.route.read.cpu.read=0.5", "think.route.read.cpu.write=0.5"}, "0.75, write = 0.25",
         "0.5, write = 0.5");
  expect({"mirror.to=right,left"}, R"(["left", "right"])", "['right', 'left']");
  expect({"read.start=log"}, "start = \"think\"", "start = 'log'");
  expect({"reference=cpu"}, "have.\nreference = \"think\"", "\nreference = 'cpu'");
  EXPECT_THAT(refusal(text, {"bursts.rate=2"}), HasSubstr("first remove them with bursts.modulation=none"));
  EXPECT_THAT(refusal(text, {"cpu.scv.web=0"}), HasSubstr("m: `settings` cpu.scv.web=0: the scv of"));
}

TEST(Features, AreListedWithTheirPlaces) {
  const Model model = read(fixture("closed"), {"customers=6", "disk.scv=2", "disk.when_full=wait"});
  EXPECT_THAT(clauses(model),
              ElementsAre("queue \"disk\" has phases", "queue \"disk\" makes customers wait for room"));
  EXPECT_EQ(features_used(model)[0].line, 20);
  EXPECT_THAT(clauses(read(fixture("multiclass"), {"disk.discipline=lcfs"})),
              ElementsAre("queue \"disk\" has the discipline lcfs"));
}

TEST(Features, KeysThatChangeNothingAreNone) {
  for (const char* setting :
       {"disk.scv=1", "disk.discipline=fcfs", "disk.discipline=lcfs", "disk.discipline=sharing",
        "disk.speed=1,1", "users.when_full=wait", "reference=disk", "disk.phases={start=[1],rates=[[-2]]}"}) {
    EXPECT_FALSE(needs_general_chain(read(fixture("closed"), {setting}))) << setting;
  }
  for (const char* setting : {"think.discipline=random", "tape.weights.bulk=2", "gold.start=cpu",
                              "disk.route.gold={cpu={gold=1}}"}) {
    EXPECT_FALSE(needs_general_chain(read(fixture("multiclass"), {setting}))) << setting;
  }
  EXPECT_FALSE(needs_general_chain(read(fixture("open"), {"front.choices=2", "front.ties=first"})));
  EXPECT_THAT(read(fixture("open"), {"store.patience=1"}).warnings, ElementsAre(HasSubstr("no effect")));
}

TEST(Rules, ClosedCustomersAreNeverDropped) {
  const Model model = read(fixture("general"));
  EXPECT_EQ(when_full_for(model, model.queues[2].when_full, 0), WhenFull::drop);
  EXPECT_EQ(when_full_for(model, model.queues[2].when_full, 1), WhenFull::block);
  EXPECT_EQ(when_full_for(model, model.queues[1].when_full, 1), WhenFull::wait);

  Model built = read(fixture("closed"));
  built.routers.push_back({"pick", RouterPolicy::shortest, {1, 2}});
  built.queues[0].service[0].routes = {{Target::router, 0, 1}};
  validate(built);
  EXPECT_EQ(built.routers[0].when_full, WhenFull::block);
}

TEST(Rules, GroupsAndReferences) {
  EXPECT_THAT(class_groups(read(fixture("general"))), ElementsAre(0, 1, 1));
  EXPECT_THAT(reference_queues(read(fixture("general"), {"write.reference=left"})), ElementsAre(-1, 3, 3));
  EXPECT_THAT(reference_queues(read(fixture("multiclass"), {"reference=tape"})), ElementsAre(0, 3));
  EXPECT_THAT(reference_queues(read(fixture("closed"), {"users.servers=1", "disk.servers=inf"})),
              ElementsAre(2));
}

TEST(Placement, OverflowsFromTheStart) {
  EXPECT_THAT(placements(read(fixture("general"), {"read.start=log", "write.customers=1"})),
              ElementsAre("2 of 1 at log", "1 of 1 at think", "1 of 2 at cpu"));
  EXPECT_THAT(placements(load_model(EXACTQ_SOURCE_DIR "/examples/tiers.toml",
                                    {"users.capacity=5", "web.capacity=5"})),
              ElementsAre("5 of 0 at users", "5 of 0 at web", "4 of 0 at app", "6 of 0 before app"));
  EXPECT_THAT(placements(read(R"(customers = 3
    fork = [{ name = "f", to = ["a", "b"], join = "j" }]
    join = [{ name = "j", route.f = 1 }]
    queue = [{ name = "a", rate = 1, capacity = 3, route.j = 1 }, { name = "b", rate = 1, route.j = 1 }])")),
              ElementsAre("3 of 0 at f"));
}

}  // namespace
}  // namespace exactq
