// The keys that JMT files need: reading, settings, checks, and their plain rules against known results.
#include <set>

#include "host/model/features.hpp"
#include "host/model/laws.hpp"
#include "tests/model/support.hpp"
#include "tests/support/plain_network.hpp"
#include "tests/support/random_imported.hpp"

namespace exactq {
namespace {

TEST(ImportedKeys, SurviveToml) {
  const Model stated = read(fixture("imported"));
  EXPECT_EQ(dump(read(to_toml(stated))), dump(stated));
  test::RandomImported random(5);
  std::set<ModelFeature> seen{ModelFeature::caveats, ModelFeature::distribution};
  for (int trial = 0; trial < 2000; ++trial) {
    Model model = random.next();
    const std::string normal_form = dump(model);
    validate(model);
    ASSERT_EQ(dump(model), normal_form);
    ASSERT_EQ(dump(read(to_toml(model))), normal_form) << to_toml(model);
    for (const FeatureUse& use : features_used(model)) seen.insert(use.feature);
  }
  EXPECT_EQ(seen.size(), static_cast<int>(ModelFeature::caveats) + 1);
}

TEST(ImportedKeys, TakeSettings) {
  const auto expect_setting = [](const std::string& setting, const std::string& old,
                                 const std::string& replacement) {
    EXPECT_EQ(dump(read(fixture("imported"), {setting})),
              dump(read(edited(fixture("imported"), old, replacement))))
        << setting;
  };
  expect_setting("left.start_speed.plain=2,3", "1.5] }", "1.5], plain = [2, 3] }");
  expect_setting("left.start_speed=2,3", "{ gold = [1, 1.5] }", "[2, 3]");
  expect_setting("left.priority=[['plain', 'gold'], 'copy']", "\"plain\"]]", "\"plain\"], \"copy\"]");
  expect_setting("write.tasks=2", "[1, 3]", "2");
  expect_setting("write.classes=gold,copy", "[\"\", \"copy\"]", "['gold', 'copy']");
  expect_setting("done.quorum.copy=3", "copy = 2", "copy = 3");
  expect_setting("done.quorum=inf", "quorum = { copy = 2 }", "");
  expect_setting("writers.limits.gold=2", "{ plain = 1 }", "{ plain = 1, gold = 2 }");
  expect_setting("writers.when_full.plain=queue", "{ gold = \"queue\" }",
                 "{ gold = 'queue', plain = 'queue' }");
  expect_setting("arrival_scale=2", "gold = 0.25, plain = 0.5", "gold = 0.5, plain = 1");
  expect_setting("gold.arrival_scale=2", "gold = 0.25", "gold = 0.5");
  const Model usual = read(fixture("general"));
  const Model brisk = read(fixture("general"), {"arrival_scale=1.25"});
  for (std::size_t s = 0; s < usual.sources.size(); ++s)
    EXPECT_DOUBLE_EQ(arrival_rate(brisk.sources[s]), 1.25 * arrival_rate(usual.sources[s]));
  EXPECT_THAT(refusal(fixture("closed"), {"arrival_scale=2"}), HasSubstr("no arrivals"));
}

TEST(ImportedKeys, AreChecked) {
  expect_refusals(
      fixture("imported"),
      {{"[1, 1.5]", "[1, 0]", "has the start_speed 0"},
       {"\"head-of-line\"", "\"lcfs\"", "classes of the same priority"},
       {"shares = \"class\"\nweights.gold = 2", "shares = \"class\"\nservers = 2",
        "divides one shared server"},
       {"\"fcfs\"", "\"sharing\"", "can be overfilled, and so needs"},
       {"gold.write = 1, plain.exit", "gold.check = 1, plain.exit", "gives a customer no server of its own"},
       {"capacity = 3", "capacity = 3\nwhen_full = 'wait'", "cannot then wait for it"},
       {"skips = \"none\"", "skips = \"none\"\nwhen_full = 'block'", "cannot have this `when_full`"},
       {"[1, 3]", "[1, 3, 1]", "has 2 branches and 3 entries in `tasks`"},
       {"[1, 3]", "[1, 1000]", "`tasks` of fork \"write\" is out of range"},
       {"name = \"copy\"", "name = \"copy\"\ncustomers = 0", "the class is closed"},
       {"copy = 2", "copy = 5", "waits for 5 tasks, and fork \"write\" sends only 4"},
       {"copy = 2", "copy = 4", "could wait for ever"},
       {"copy = 2", "copy = 0", "quorum is 0"},
       {"forks = [\"write\"]", "forks = ['write']\nqueues = ['log']", "would count its tasks again"},
       {"{ plain = 1 }", "{ plain = 0 }", "has limits 0"},
       {"{ gold = 2 }", "{ gold = 5 }", "has the weight 5"},
       {"disks' times", "\\n", "must be one line"}});
  const std::string loop = R"(customers = 3
    queue = [{ name = "a", rate = 1, capacity = 1, when_full = "overfill", route.b = 1 },
             { name = "b", rate = 1, capacity = 2, when_full = "overfill", route.a = 1 }])";
  EXPECT_THAT(refusal(loop), HasSubstr("can deadlock"));
}

TEST(ImportedKeys, ASpeedThatIsFixedAtTheStart) {
  // The next service begins alone if nobody came back during the last one, which has the rate 1 or 3.
  const test::PlainNetwork network(read(R"(customers = 2
    queue = [{ name = "q", rate = 1, start_speed = [1, 3], route = { q = 0.5, d = 0.5 } },
             { name = "d", rate = 1, route.q = 1 }])"));
  // The balance of the states 0, 1, 2 slow and 2 quick gives them the weights 2, 4, 4 and 4/3.
  EXPECT_NEAR(network.length(0), (4 + 2 * (4 + 4.0 / 3)) / (10 + 4.0 / 3), 1e-12);
}

TEST(ImportedKeys, ClassesShareAsWholes) {
  const test::PlainNetwork network(read(R"(
    class = [{ name = "a", customers = 3 }, { name = "b", customers = 1 }]
    queue = [{ name = "q", rate = 1, discipline = "sharing", shares = "class", weights.b = 3, route = { a.q = 1, b.q = 1 } }])"));
  EXPECT_NEAR(network.feedback_rate(0), 0.25, 1e-12);
}

TEST(ImportedKeys, AQuorumDoesNotSpareTheLateTasksTheirService) {
  const test::PlainNetwork network(read(R"(customers = 1
    fork = [{ name = "f", to = "q", tasks = 3, join = "j" }]
    queue = [{ name = "q", rate = 1, route.j = 1 }]
    join = [{ name = "j", quorum = 2, route.f = 1 }])"));
  EXPECT_NEAR(network.throughput(1), 1.0 / 3, 1e-12);
  EXPECT_NEAR(network.length(0), 3, 1e-12);
  EXPECT_NEAR(network.length(1), 1.0 / 3, 1e-12);
}

TEST(ImportedKeys, WeightsInARegionGiveTheLawOfKaufmanAndRoberts) {
  const test::PlainNetwork network(read(R"(class = [{ name = "a" }, { name = "b" }]
    queue = [{ name = "q", rate = 1, servers = inf, arrivals = 1, route = { a.exit = 1, b.exit = 1 } }]
    region = [{ name = "r", queues = "q", capacity = 3, weights.b = 2, limits.a = 2 }])"));
  // (a, b) is (0, 0), (1, 0), (2, 0), (0, 1) or (1, 1), with the weights 1, 1, 1/2, 1 and 1.
  EXPECT_NEAR(network.region_loss_rate(0, 0), 1.5 / 4.5, 1e-12);
  EXPECT_NEAR(network.region_loss_rate(0, 1), 2.5 / 4.5, 1e-12);
}

}  // namespace
}  // namespace exactq
