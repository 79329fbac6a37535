#include "host/model/text/argument_names.hpp"

#include "host/model/settings/sweep_values.hpp"
#include "tests/model/support.hpp"

namespace exactq {
namespace {

TEST(ArgumentNames, EachCallerHasItsOwn) {
  const std::string message = "`samples` or `relative_error`, `seconds`; raise `max_steps` or change `seed`";
  EXPECT_EQ(in_words_of(Caller::command, message),
            "-n or --rel-error, --time; raise --max-steps or change --seed");
  EXPECT_EQ(in_words_of(Caller::python, message),
            "`n` or `rel_error`, `time`; raise `max_steps` or change `seed`");
  EXPECT_EQ(in_words_of(Caller::command, "`approximate` `lag` `warm_up` `weighted`"),
            "--approximate --lag --warm-up --weighted");
  EXPECT_EQ(in_words_of(Caller::command, "`settings``setting`"), "--set--sweep");
  EXPECT_EQ(in_words_of(Caller::python, "`settings``setting`"), "`set``values`");
}

TEST(ArgumentNames, OtherTextIsLeftAlone) {
  for (const char* message : {"", "`", "``", "\"", "`seed", "seed`", "the seed", "`seeds`",
                              "`rate` or `mean_time`", "\"`count`\"", "queue \"my `count` queue\" is full"}) {
    for (const Caller caller : {Caller::command, Caller::python})
      EXPECT_EQ(in_words_of(caller, message), message);
  }
  EXPECT_THAT(
      in_words_of(Caller::command, refusal(fixture("closed"), {"disk.route={'`seed`'=1, '`job`'=0}"})),
      HasSubstr("\"`job`\""));
}

TEST(ArgumentNames, StrayQuotesAndBackticksHideNone) {
  EXPECT_EQ(in_words_of(Caller::command, "a ` and `seed`"), "a ` and --seed");
  EXPECT_EQ(in_words_of(Caller::command, R"(a " and `seed`)"), R"(a " and --seed)");
  EXPECT_EQ(in_words_of(Caller::command, R"(a " and `seed` of "b")"), R"(a " and --seed of "b")");
  EXPECT_EQ(in_words_of(Caller::command, R"("3" disk" and `seed` of "b")"), R"("3" disk" and --seed of "b")");
}

TEST(ArgumentNames, SettingsAndSweepsAreNamedForTheCaller) {
  const std::string setting = refusal(fixture("closed"), {"disk.rate="});
  EXPECT_THAT(in_words_of(Caller::command, setting), HasSubstr("m: --set disk.rate=: the value is missing"));
  EXPECT_THAT(in_words_of(Caller::python, setting), HasSubstr("m: `set` disk.rate=: the value is missing"));
  const std::string sweep = refusal_of([] { parse_sweep("customers"); });
  EXPECT_THAT(in_words_of(Caller::command, sweep), HasSubstr("--sweep customers: it must be KEY=VALUES"));
  EXPECT_THAT(in_words_of(Caller::python, sweep), HasSubstr("`values` customers: it must be KEY=VALUES"));
}

}  // namespace
}  // namespace exactq
