#include "host/statistics/expression.hpp"

#include "tests/support/runs.hpp"

namespace exactq::test {
namespace {

using testing::HasSubstr;

class Expressions : public testing::Test {
 protected:
  int64_t value(const std::string& text, std::vector<Length> lengths = {3, 5, 2}) const {
    const Code code = parse_expression({QueryKind::mean, text}, state_).value.code;
    return evaluate({code.data(), uint32_t(code.size())}, lengths.data());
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

TEST_F(Expressions, MistakesAreShownByPosition) {
  const std::pair<const char*, const char*> cases[] = {
      {"né + cpv",
       "position 6 of the expression: no queue is named \"cpv\"; did you mean \"cpu\"?\n  né + cpv\n       "
       "^"},
      {"cpu +", "position 6"},
      {"(cpu", "expected \")\""},
      {"cpu / 2", "no division"},
      {"cpu > 0.5", "must be whole"},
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
  EXPECT_THAT(refusal(std::string(50'000, '-') + "cpu"), HasSubstr("nested"));
}

}  // namespace
}  // namespace exactq::test
