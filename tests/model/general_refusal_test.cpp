#include "tests/model/support.hpp"

namespace exactq {
namespace {

/// Settings that spoil a sound file, and part of the message that they must draw.
void expect_after(const std::string& sound, std::initializer_list<std::pair<Settings, const char*>> cases) {
  ASSERT_EQ(refusal(sound), "accepted");
  for (const auto& [settings, message] : cases) EXPECT_THAT(refusal(sound, settings), HasSubstr(message));
}

std::string example(const std::string& name) {
  return read_model_bytes(EXACTQ_SOURCE_DIR "/examples/" + name + ".toml");
}

TEST(GeneralRefusal, Times) {
  expect_refusals(
      fixture("general"),
      {
          {"scv = 2", "scv = 0",
           "m:21: the scv of class \"web\" at source \"clients\" is 0; for a time that does not vary"},
          {"scv = 2", "scv = 0.01", "more than the limit of 64 phases"},
          {"scv = 2", "scv = nan", "give a positive number"},
          {"scv = 3", "", "m:80: the distribution \"lognormal\" of queue \"right\" needs `scv`"},
          {"\"lognormal\"", "'uniform'", "has at most 1/3"},
          {"\"lognormal\"", "'deterministic'", "does not vary"},
          {"{ web = 0.5 }", "{ write = 0.5 }", "has both `phases` and `scv`"},
          {"read = 1.5", "read = 1.5, write = 1", "has both `rate` and `phases`"},
          {"rate = 0.5", "mean_time = 0", "mean_time is 0 at source"},
          {"rate = 9", "mean_time = 0\ncapacity = 9", "only a delay or sharing station"},
          {"[1, 1.5]", "[1, 0]", "m:67: queue \"spare\" has the speed 0"},
          {"patience = 8", "patience = 0", "patience is 0"},
          {"patience = 8", "patience = -1", "give a mean time"},
      });
}

TEST(GeneralRefusal, Matrices) {
  expect_refusals(fixture("general"),
                  {
                      {"start = [1, 0]", "start = [1, 1]",
                       "m:58: in `phases` of class \"write\" at queue \"cpu\", `start` sums to 2"},
                      {"start = [1, 0]", "start = [2, -1]", "has the probability -1"},
                      {"start = [1, 0]", "start = []", "there are 0 phases"},
                      {"start = [1, 0]", "alpha = [1, 0]", "just `start` and `rates`"},
                      {"[0, -1]]", "[-1]]", "`rates` is not 2 by 2"},
                      {"[0, -1]]", "[0, 1]]", "has 1 in row 2, column 2"},
                      {"[0, -1]]", "[-1, -1]]", "has -1 in row 2, column 1"},
                      {"[0, -1]]", "[2, -1]]", "row 2 of `rates` sums to 1"},
                      {"[[-4, 1], [0, -1]]", "[[-4, 4], [1, -1]]", "never ends from phase 1"},
                      {"[-3, 1]", "[-2, 1]", "put -3 on the diagonal"},
                      {"[-3, 1]", "[-2, 0]", "phases 1 and 2 do not both lead"},
                      {"[[-3, 1], [0.5, -0.5]], arriving = [[2", "[[-1, 1], [0.5, -0.5]], arriving = [[0",
                       "nobody ever arrives"},
                      {"modulation =", "rate = 1\nmodulation =", "has both `rate` and `modulation`"},
                  });
}

TEST(GeneralRefusal, Classes) {
  expect_after(
      fixture("general"),
      {
          {{"cpu.patience.read=1"}, "the customers of a closed class never leave"},
          {{"left.patience=1"}, "the customers of a closed class never leave"},
          {{"cpu.arrivals.read=1"}, "but the class is closed"},
          {{"log.arrivals.web=1"}, "has `arrivals` but no route"},
          {{"log.when_full=drop"}, "a closed class never loses any"},
          {{"log.route.read={exit=1}"}, "leads to `exit`, but the class is closed"},
          {{"cpu.route.web={log={read=1}}"}, "one is open and the other closed"},
          {{"cpu.route.web={log=1}"}, "queue \"log\" (class \"web\"), which has no route for that class"},
          {{"clients.route={log=1}"}, "source \"clients\" sends customers to queue \"log\""},
          {{"clients.class=read"}, "sends a class that is closed"},
          {{"web.start=cpu"}, "only a closed class has `start`"},
          {{"read.start=spare"}, "has no route for it"},
          {{"write.start=left"}, "starts inside fork \"mirror\""},
          {{"read.reference=cpu"}, "another `reference`"},
          {{"reference=spare"}, "none visits that queue"},
          {{"log.servers=2"}, "or give it one server"},
          {{"log.discipline=fcfs"}, "or add discipline = \"sharing\""},
          {{"spare.discipline=longest"}, "only a basic network can have, and class \"web\" is open"},
          {{"think.route.read={cpu=1}"}, "must all reach each other"},
          {{"spare.route.web={spare=1}"}, "has no way out"},
          {{"think.route.write={think=0.5,log={read=0.5}}"}, "go round \"think\" without any time passing"},
          {{"think.route.write={cpu={read=1}}"}, "has no server on which a customer could then stay"},
      });
  expect_after(
      fixture("open"),
      {{{"store.scv=2"},
        "has negative customers, which only a basic network can have, and queue \"store\" has phases"}});
  expect_after(
      fixture("multiclass"),
      {{{"disk.discipline=fcfs", "think.capacity=1", "cpu.capacity=1", "disk.capacity=1", "tape.capacity=1"},
        "no room for 1 of the 3 customers of class \"bulk\""}});
}

TEST(GeneralRefusal, Routers) {
  expect_after(fixture("general"),
               {
                   {{"front.choices=3"}, "give a number from 1 to 2"},
                   {{"front.choices=0"}, "give at least 1"},
                   {{"front.policy=round-robin"}, "remove `choices`"},
                   {{"front.choices=1", "front.when_full=wait", "spare.route.web={front=0.5,exit=0.5}"},
                    "unclear which the customer would wait for"},
               });
  EXPECT_THAT(refusal(fixture("closed") +
                      "[[router]]\nname = 'r'\npolicy = 'shortest'\nto = 'disk'\nwhen_full = 'drop'"),
              HasSubstr("router \"r\" drops customers"));
}

TEST(GeneralRefusal, Forks) {
  expect_after(
      example("fork-join"),
      {
          {{"shard1.capacity=9"}, "can find queue \"shard1\" full"},
          {{"shard1.patience=9"}, "can give up at queue \"shard1\""},
          {{"shard1.route={gather=0.5,exit=0.5}"}, "to `exit` before it has reached join \"gather\""},
          {{"shard1.route={gather=0.5,scatter=0.5}"}, "to fork \"scatter\" before it has reached"},
          {{"shard1.route={shard1=1}"}, "no path takes a task from queue \"shard1\""},
          {{"shard1.arrivals=1"}, "customers from outside come to it without passing that fork"},
          {{"rank.route={gather=0.5,exit=0.5}"}, "queue \"rank\" sends customers to it without passing"},
          {{"scatter.to=shard1,exit"}, "never reaches the join"},
          {{"scatter.to=gather", "gather.route={scatter=0.5,rank=0.5}"}, "without any time passing"},
          {{"scatter.join=rank"}, "is not a join"},
          {{"rank.capacity=2", "rank.when_full=wait"}, "join \"gather\" has no server"},
          {{"rank.capacity=2"}, "accepted"},
          {{"searches.route={rank=1}"}, "accepted"},
      });
  expect_after(fixture("general"),
               {
                   {{"left.capacity=3"}, "accepted"},
                   {{"left.capacity=3", "mirror.to=left,left,right"},
                    "can find queue \"left\" (class \"write\") full"},
                   {{"left.route.write={done={read=1}}", "done.route.read={log=1}"}, "accepted"},
               });
  EXPECT_THAT(refusal(example("fork-join") + "[[join]]\nname = 'j'"), HasSubstr("no fork names join \"j\""));
  EXPECT_EQ(refusal(example("fork-join") + "[[fork]]\nname = 'f'\nto = 'rank'\njoin = 'gather'"), "accepted");
}

TEST(GeneralRefusal, Regions) {
  expect_after(example("tiers"),
               {
                   {{"pool.when_full=drop"}, "would drop closed customers"},
                   {{"pool.capacity=0"}, "has capacity 0"},
                   {{"pool.queues=app,app"}, "lists \"app\" twice"},
                   {{"pool.queues=users,web,app,db"}, "can deadlock: 20 closed customers never leave it"},
                   {{"app.capacity=3"}, "could then find queue \"app\" full"},
                   {{"db.capacity=2"}, "accepted"},
                   {{"web.route={pool=1}"}, "name one of its queues"},
               });
  EXPECT_THAT(refusal(example("tiers") + "[[region]]\nname = 'r'\nqueues = 'db'\ncapacity = 1"),
              HasSubstr("regions cannot overlap"));
}

std::string nested_forks(int depth) {
  std::string text = "queue = [{ name = 'q', rate = 1, route.j1 = 1 }]\n";
  text += fmt::format("source = [{{ name = 's', rate = 0.01, route.f{} = 1 }}]\n", depth);
  for (int level = 1; level <= depth; ++level) {
    text += fmt::format(
        "[[fork]]\nname = 'f{0}'\nto = ['{1}', '{1}']\njoin = 'j{0}'\n[[join]]\nname = 'j{0}'\nroute.{2} = "
        "1\n",
        level, level == 1 ? "q" : fmt::format("f{}", level - 1),
        level == depth ? "exit" : fmt::format("j{}", level + 1));
  }
  return text;
}

TEST(GeneralRefusal, Limits) {
  const auto list = [](const std::string& item, int times) {
    std::string text = item;
    while (--times > 0) text += "," + item;
    return text;
  };
  EXPECT_EQ(refusal(nested_forks(4)), "accepted");
  EXPECT_THAT(refusal(nested_forks(5)), HasSubstr("nest deeper than the limit of 4"));
  EXPECT_THAT(refusal(nested_forks(5000)), HasSubstr("nest deeper than the limit of 4"));
  expect_after(nested_forks(1),
               {
                   {{"f1.to=" + list("q", 64)}, "accepted"},
                   {{"f1.to=" + list("q", 65)}, "list from 1 to 64"},
                   {{"q.scv=1/64"}, "accepted"},
                   {{"q.phases={rates=[],start=[" + list("0", 65) + "]}"}, "limit of 64 phases"},
               });
}

}  // namespace
}  // namespace exactq
