#include "host/statistics/expression.hpp"

#include <cmath>
#include <random>

#include "tests/support/runs.hpp"

namespace exactq::test {
namespace {

using testing::HasSubstr;

class Expressions : public testing::Test {
 protected:
  double value(const std::string& text, std::vector<Length> lengths = {3, 5, 2}) const {
    const Expression parsed = parse_expression({QueryKind::mean, text}, state_);
    const Code& code = parsed.value.code;
    return double(evaluate({code.data(), uint32_t(code.size())}, lengths.data())) / parsed.parts;
  }

  std::string refusal(const std::string& text, QueryKind kind = QueryKind::mean) const {
    return message_of<InputError>([&] { parse_expression({kind, text}, state_); });
  }

 private:
  Chain chain_{parse_model(R"(
    queue = [{ name = "cpu", arrivals = 1, rate = 2, capacity = 9, route = { "Web server" = 1 } },
             { name = "Web server", rate = 2, capacity = 5, route = { "né" = 1 } },
             { name = "né", rate = 2, capacity = 9, route = { exit = 1 } }])"),
               1 << 30};
  StateTerms state_{chain_};
};

TEST_F(Expressions, Values) {
  const std::pair<const char*, int> cases[] = {{"cpu + 2 * né - 1", 6},
                                               {"(cpu + 2) * -né", -10},
                                               {"10 - cpu - né", 5},
                                               {"\"Web server\" * 'Web server'", 25},
                                               {"min(cpu, né, 7) + max(cpu, 4)", 6},
                                               {"full(\"Web server\") + 2 * full(cpu)", 1},
                                               {"cpu >= 3 and not né > 2", 1},
                                               {"cpu < 3 or né != 2", 0},
                                               {"cpu == 0 and né == 0 or cpu == 3", 1},
                                               {"2 <= né < cpu", 1},
                                               {"2 < né < cpu", 0},
                                               {"NOT cpu = 3 OR né ≥ 3", 0}};
  for (const auto& [text, expected] : cases) EXPECT_EQ(value(text), expected) << text;
}

TEST_F(Expressions, FractionsAndLimits) {
  const std::pair<const char*, double> cases[] = {{"cpu / 2", 1.5},
                                                  {"0.1 * cpu + .2 == 1 / 2", 1},
                                                  {"cpu > 2.5 and cpu < 35e-1", 1},
                                                  {"cpu * 0.3333333333333333 == 1", 1},
                                                  {"cpu * 0.7071067811865476", 3 * std::sqrt(0.5)},
                                                  {"cpu / capacity(cpu) + servers(né)", 4.0 / 3},
                                                  {"cpu / -(né + 5)", -3.0 / 7},
                                                  {"cpu / max(né, 1) >= 1.5", 1},
                                                  {"(cpu > 1) / 4", 0.25}};
  for (const auto& [text, expected] : cases) EXPECT_NEAR(value(text), expected, 1e-11) << text;
}

TEST_F(Expressions, RandomArithmeticEqualsThatOfDoubles) {
  std::mt19937 random(1);
  const std::function<std::pair<std::string, double>(int)> draw = [&](int depth) {
    const std::pair<std::string, double> leaves[] = {
        {"cpu", 3}, {"né", 2}, {"0.75", 0.75}, {"-1.2", -1.2}, {"4", 4}};
    if (depth == 0) return leaves[random() % std::size(leaves)];
    const auto [left, a] = draw(depth - 1);
    const auto [right, b] = draw(int(random() % depth));
    const std::pair<std::string, double> results[] = {
        {"(" + left + " + " + right + ")", a + b},
        {"(" + left + " - " + right + ")", a - b},
        {"(" + left + " * " + right + ")", a * b},
        {"(" + left + " / max(" + right + ", 0.5))", a / std::max(b, 0.5)},
        {"min(" + left + ", " + right + ")", std::min(a, b)}};
    return results[random() % std::size(results)];
  };
  for (int trial = 0; trial < 500; ++trial) {
    const auto [text, expected] = draw(1 + trial % 2);
    EXPECT_NEAR(value(text), expected, 1e-7) << text;
    EXPECT_EQ(value(text + " < 1.01"), expected < 1.01) << text;
  }
}

TEST_F(Expressions, MistakesAreShownByPosition) {
  const std::pair<const char*, const char*> cases[] = {
      {"né + cpv",
       "position 6 of the expression: no queue is named \"cpv\"; did you mean \"cpu\"?\n  né + cpv\n       "
       "^"},
      {"cpu +", "position 6"},
      {"(cpu", "expected \")\""},
      {"cpu / né", "could be 0"},
      {"cpu / (1 - 1)", "could be 0"},
      {"cpu > 1e19", "over 1e18"},
      {"cpu > 1e-400", "1e-18"},
      {"1 / (cpu + 1) / 1e15", "too few digits"},
      {"Web server", "with its quotes"},
      {"cpu and né", "need conditions"},
      {"cpu.gold", "no classes"},
      {"sqrt(cpu)", "unknown function"},
      {"\"cpu", "never closed"},
      {"", "position 1"},
      {"cpu * 1000000000000000000", "could pass"}};
  for (const auto& [text, expected] : cases) EXPECT_THAT(refusal(text), HasSubstr(expected)) << text;
  EXPECT_THAT(refusal("cpu", QueryKind::probability), HasSubstr("needs a condition"));
}

TEST_F(Expressions, LongOnesWorkAndDeepOnesAreRefused) {
  std::string sum = "cpu";
  for (int term = 1; term < 10'000; ++term) sum += " + cpu";
  EXPECT_EQ(value(sum), 30'000);
  EXPECT_THAT(refusal(std::string(50'000, '(') + "cpu" + std::string(50'000, ')')), HasSubstr("nested"));
  std::string continued = "cpu + 1";
  for (int level = 0; level < 80; ++level) continued.insert(0, "1 + 1 / (").append(")");
  EXPECT_THAT(refusal(continued), HasSubstr("simplify"));
  EXPECT_THAT(refusal(std::string(50'000, '-') + "cpu"), HasSubstr("nested"));
}

}  // namespace
}  // namespace exactq::test
