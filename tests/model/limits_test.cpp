#include "host/model/checks/limits.hpp"

#include "tests/model/support.hpp"

namespace exactq {
namespace {

std::string repeated(const std::string& part, std::size_t times) {
  std::string text;
  for (std::size_t k = 0; k < times; ++k) text += part;
  return text;
}

/// Two classes on a ring, each route with that probability.
std::string ring_of(int queues, double probability = 1) {
  std::string text = "class = [{ name = 'a', customers = 1 }, { name = 'b', customers = 1 }]\n";
  for (int k = 0; k < queues; ++k) {
    text += fmt::format("[[queue]]\nname = 'q{0}'\nrate = 1\nroute.a.q{1} = {2}\nroute.b.q{1} = {2}\n", k,
                        (k + 1) % queues, probability);
  }
  return text;
}

TEST(Limit, Queues) {
  EXPECT_EQ(read(ring_of(limits::queues)).queues.size(), limits::queues);
  EXPECT_THAT(refusal(ring_of(limits::queues + 1)), HasSubstr("limit of 16000 queues"));
}

TEST(Limit, AQueueMayMakeManyTablesWithDottedKeys) {
  constexpr int spokes = 1000;
  std::string hub =
      "class = [{ name = 'a' }, { name = 'b' }]\n[[queue]]\nname = 'hub'\nrate = 2\narrivals.a = 1\n";
  std::string rest;
  for (int k = 0; k < spokes; ++k) {
    hub += fmt::format("route.a.q{}.b = {}\n", k, 1.0 / spokes);
    rest += fmt::format("[[queue]]\nname = 'q{}'\nrate = 1\nroute.b.exit = 1\n", k);
  }
  EXPECT_EQ(read(hub + rest).queues[0].service[0].routes.size(), spokes);
}

TEST(Limit, RoutersClassesAndNames) {
  EXPECT_THAT(refusal(repeated("[[router]]\n", limits::routers + 1)), HasSubstr("limit of 16000 routers"));
  EXPECT_THAT(refusal(repeated("[[class]]\n", limits::classes + 1)), HasSubstr("limit of 64 classes"));
  const std::string longest(limits::name_bytes, 'x');
  EXPECT_EQ(refusal(edited(fixture("closed"), "disk", longest)), "accepted");
  EXPECT_THAT(refusal(edited(fixture("closed"), "disk", longest + "x")), HasSubstr("limit of 200 bytes"));
  EXPECT_THAT(refusal("name = '" + repeated(longest, 100)), HasSubstr("m:1: a string is longer"));
  EXPECT_THAT(refusal(repeated(longest, 100) + " = 1"), HasSubstr("m:1: a key or number is longer"));
}

TEST(Limit, FileSizeAndValues) {
  EXPECT_THAT(refusal(std::string(limits::file_bytes + 1, '#')), HasSubstr("limit of 16 MiB"));
  EXPECT_THAT(refusal_of([] { load_model("/dev/zero"); }), HasSubstr("limit of 16 MiB"));
  EXPECT_THAT(refusal("a = [" + repeated("1,", limits::file_values)), HasSubstr("limit of 1000000 values"));
  EXPECT_THAT(refusal(repeated("<a>", limits::file_values + 1)), HasSubstr("limit of 1000000 tags"));
}

TEST(Limit, Nesting) {
  const std::string dotted = repeated("a.", 100'000) + "a";
  for (const std::string& text :
       {"a = " + repeated("[", 100'000), repeated("a={", 100'000), dotted + " = 1", "[" + dotted + "]",
        repeated("'a'.", 100'000) + "a = 1", "a = { b = '''x'''', " + dotted + " = 1 }",
        R"(a = { b = "\\", )" + dotted + " = 1 }"}) {
    EXPECT_THAT(refusal(text), HasSubstr("m:1: brackets or dotted keys nest deeper"));
  }
  EXPECT_THAT(refusal(fixture("closed"), {"disk.route=" + repeated("{a=", 100'000)}),
              HasSubstr("nest deeper"));
  EXPECT_THAT(refusal(repeated("<a>", 100'000) + repeated("</a>", 100'000)),
              HasSubstr("not a JMT simulation"));
}

TEST(Limit, StringsAndCommentsDoNotNest) {
  const std::string name = repeated("[{.", 30);
  const std::string text =
      edited(edited(fixture("closed"), "\"disk\"", "'''" + name + "'''"), "disk =", '"' + name + "\" =");
  EXPECT_EQ(read("# it's " + name + "\n" + text).queues[2].name, name);
}

TEST(Limit, ARunOfQuotesIsScreenedInOnePass) {
  EXPECT_THAT(refusal(std::string(limits::file_bytes / 2, '"')), HasSubstr("not valid TOML"));
}

TEST(Limit, WarningsAndMessagesStayShort) {
  const Model model = read(ring_of(100, 0.995));
  EXPECT_EQ(model.warnings.size(), limits::warnings + 1);
  EXPECT_THAT(model.warnings.back(), HasSubstr("left out"));
  EXPECT_LT(refusal(repeated("é", 1'000) + " = 1").size(), 400);
}

TEST(Limit, TheEndsOfTheRateRangeLoadAsTimesToo) {
  for (const char* end : {"rate=1e30", "rate=1e-30", "mean_time=1e30", "mean_time=1e-30"}) {
    EXPECT_EQ(refusal(fixture("closed"), {std::string("disk.") + end}), "accepted");
  }
}

}  // namespace
}  // namespace exactq
