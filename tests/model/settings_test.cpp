#include "tests/model/support.hpp"

namespace exactq {
namespace {

/// A setting must do what the same edit of the file does.
void expect_like_edit(const std::string& fixture_name, const Settings& settings, const char* old,
                      const char* replacement) {
  EXPECT_EQ(dump(read(fixture(fixture_name), settings)),
            dump(read(edited(fixture(fixture_name), old, replacement))))
      << settings[0];
}

TEST(Setting, ChangesAClosedNetwork) {
  expect_like_edit("closed", {"customers=1e1"}, "customers = 7", "customers = 10");
  expect_like_edit("closed", {"disk.rate=9", " disk.Rate = 3 "}, "rate = 1.5", "rate = 3");
  expect_like_edit("closed", {"disk.mean_time=1/4"}, "rate = 1.5", "rate = 4");
  expect_like_edit("closed", {"users.rate=.5"}, "mean_time = 4.0", "rate = 0.5");
  expect_like_edit("closed", {"disk.capacity=inf"}, "capacity = 2", "");
  expect_like_edit("closed", {"Web server.servers=\"inf\""}, "servers = 2", "servers = inf");
  expect_like_edit("closed", {"'Web server'.route={users=0.5,disk=0.5}"},
                   "0.25, \"Web server\" = 0.125, disk = 0.625", "0.5, disk = 0.5");
  expect_like_edit("closed", {"Web server.route.Web server=0", "Web server.route.users=0.375"},
                   "0.25, \"Web server\" = 0.125", "0.375");
}

TEST(Setting, ChangesAnOpenNetwork) {
  expect_like_edit("open", {"left.arrivals=0"}, "arrivals = 0.5", "");
  expect_like_edit("open", {"left.when_full=BLOCK"}, "servers = 3", "servers = 3\nwhen_full = 'block'");
  expect_like_edit("open", {"front.arrivals=2"}, "1.25", "2");
  expect_like_edit("open", {"front.policy=overflow"}, "shortest", "overflow");
  for (const char* list :
       {"front.to=left,store", "front.to=[left, store]", R"(front.to=["left", 'store'])"}) {
    expect_like_edit("open", {list}, R"(["right", "left"])", "['left', 'store']");
  }
}

TEST(Setting, ChangesAMulticlassNetwork) {
  expect_like_edit("multiclass", {"gold.customers=4"}, "customers = 2", "customers = 4");
  expect_like_edit("multiclass", {"cpu.rate.gold=2"}, "gold = 4.0", "gold = 2");
  expect_like_edit("multiclass", {"cpu.rate=2"}, "{ gold = 4.0, bulk = 1.5 }", "2");
  expect_like_edit("multiclass", {"disk.mean_time.gold=4"}, "rate = 2.0", "rate = { gold = 0.25, bulk = 2 }");
  expect_like_edit("multiclass", {"think.rate.gold=8"}, "gold = 2.0", "gold = 0.125");
  expect_like_edit("multiclass", {"cpu.discipline=sharing"}, "\"priority\"", "'sharing'");
  expect_like_edit("multiclass", {"cpu.priority=gold,bulk"}, R"(priority = ["bulk", "gold"])", "");
  expect_like_edit("multiclass", {"disk.route.gold={think=1}"}, "\"longest\"\nroute.gold = { cpu",
                   "'longest'\nroute.gold = { think");
  expect_like_edit("multiclass", {"cpu.route.bulk.disk=0.5", "cpu.route.bulk.tape=0.5"}, "0.25, tape = 0.75",
                   "0.5, tape = 0.5");
}

TEST(Setting, NamesMayHoldDotsAndQuotes) {
  const auto disk_rate = [](const std::string& name, const std::string& setting) {
    const std::string text = edited(edited(fixture("closed"), "\"disk\"", name), "disk =", name + " =");
    return read(text, {setting}).queues[2].service[0].rate;
  };
  EXPECT_EQ(disk_rate("'v1.2'", "v1.2.rate=7"), 7);
  EXPECT_EQ(disk_rate("'users.rate'", "users.rate.rate=7"), 7);
  EXPECT_EQ(disk_rate("'a=b'", "\"a=b\".rate=7"), 7);
  EXPECT_EQ(disk_rate("\"l'été\"", "l'été.rate=7"), 7);
}

TEST(Setting, MayRepairAFile) {
  EXPECT_EQ(refusal(edited(fixture("closed"), "rate = 1.5", "rate = 0"), {"disk.rate=1"}), "accepted");
}

TEST(Setting, ErrorsNameIt) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"cpu", "a setting is KEY=VALUE"},
      {"cpu.rate=", "the value is missing"},
      {"custmers=1", "unknown setting \"custmers\""},
      {"customers=1", "a multiclass network counts its customers by class"},
      {"cup.rate.gold=1", R"(nothing in the model is named "cup"; did you mean "cpu"?)"},
      {"cpu.rtae=1", R"(unknown key "rtae" of queue "cpu"; did you mean "rate"?)"},
      {"gold.rate=1", R"(unknown key "rate" of class "gold")"},
      {"cpu.name=x", "a setting cannot change a name"},
      {"cpu.servers.gold=1", "`servers` has no parts"},
      {"cpu.rate=1,5", "rate is \"1,5\", which may hold a decimal comma"},
      {"cpu.rate.gold=0", "the rate of queue \"cpu\" for class \"gold\" is 0"},
      {"cpu.rate.glod=1", "unknown class \"glod\""},
      {"cpu.route.gold={cpu=1", "not valid TOML"},
      {"cpu.route.gold.disk=0.1", "the route of class \"gold\" at queue \"cpu\" sums to 0.6"},
  };
  for (const auto& [setting, message] : cases) {
    EXPECT_THAT(refusal(fixture("multiclass"), {setting}),
                HasSubstr(fmt::format("m: `settings` {}: {}", setting, message)));
  }
  EXPECT_THAT(refusal(fixture("closed"), {"users.capacity=1", "disk.capacity=1", "Web server.capacity=1"}),
              HasSubstr("raise a capacity (with `settings` users.capacity=1 `settings` disk.capacity=1"));
  EXPECT_THAT(refusal(fixture("closed"), {"caf\xE9.rate=1"}), HasSubstr("setting 1 is not UTF-8"));
}

}  // namespace
}  // namespace exactq
