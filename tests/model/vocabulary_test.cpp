#include "tests/model/support.hpp"

namespace exactq {
namespace {

TEST(Vocabulary, KnowsTheWordsOfTheField) {
  for (const auto& [setting, advice] : std::vector<std::pair<std::string, std::string>>{
           {"cpu.when_full=BAS", "blocking after service is \"wait\""},
           {"cpu.when_full=rs-rd", "is \"block\""},
           {"cpu.when_full=bbs", "not offered"},
           {"pool.when_full=wait", "\"queue\" makes customers wait outside"},
           {"cpu.discipline=fifo", "that is \"fcfs\""},
           {"cpu.discipline=LIFO", "that is \"lcfs\""},
           {"cpu.discipline=lcfs-pr", "never interrupts"},
           {"cpu.discipline=ps", "is \"sharing\""},
           {"cpu.discipline=siro", "is \"random\""},
           {"cpu.discipline=hol", "is \"head-of-line\""},
           {"cpu.discipline=Head of Line", "accepted"},
           {"front.policy=jsq", "that is \"shortest\""},
           {"left.distribution=erlang", "scv = \"1/k\""},
           {"left.distribution=hyper-exponential", "`scv` above 1"},
           {"cpu.reneging=1", "use `patience`"},
           {"cpu.abandonment_rate=1", "the inverse"},
           {"cpu.cv=1", "the square of"},
           {"cpu.buffer=1", "counts those in service too"},
           {"clients.arrivals=1", "use `rate`"},
           {"cpu.join=1", "a key of a [[fork]]"},
       }) {
    EXPECT_THAT(refusal(fixture("general"), {setting}), HasSubstr(advice));
  }
  EXPECT_THAT(refusal(edited(fixture("general"), "patience", "Abandonment")),
              HasSubstr("m:59: unknown key \"Abandonment\" in a queue; use `patience`"));
}

TEST(Vocabulary, GuessesOnlyFromNearSpellings) {
  for (const char* setting :
       {"cpu.when_full=wiat", "cpu.pateince=1", "cpu.discipline=sharng", "sprae.rate=1"}) {
    EXPECT_THAT(refusal(fixture("general"), {setting}), HasSubstr("did you mean"));
  }
  for (const char* setting : {"cpu.when_full=stop", "cpu.cost=1", "cpu.discipline=polling", "disk.rate=1",
                              "seed=1", "cpu.route.web={tape=1}", "cpu.rate.batch=1"}) {
    const std::string message = refusal(fixture("general"), {setting});
    EXPECT_NE(message, "accepted");
    EXPECT_THAT(message, testing::Not(HasSubstr("did you mean")));
  }
}

}  // namespace
}  // namespace exactq
