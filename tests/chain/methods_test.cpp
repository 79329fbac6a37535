// The table of methods.
#include <set>

#include "host/methods/choice.hpp"
#include "tests/support/exact_law.hpp"
#include "tests/support/random_general.hpp"
#include "tests/support/random_networks.hpp"
#include "tests/support/runs.hpp"

namespace exactq::test {
namespace {

using testing::HasSubstr;
using testing::Not;

TEST(Methods, RefuseEveryFeatureThatTheyDoNotList) {
  RandomNetworks random(51);
  std::vector<Model> models = {bench_model("circular-98")};
  for (uint64_t turn = 0; turn < 120; ++turn) models.push_back(random.any(turn));
  RandomGeneral general(52);
  for (int turn = 0; turn < 40; ++turn) validate(models.emplace_back(general.next()));
  std::set<Feature> seen;
  for (const Model& model : models) {
    const Chain chain(model, 1 << 30);
    for (const Method method : all_methods()) {
      for (const auto& [feature, where] : chain.features) {
        seen.insert(feature);
        if (spec_of(method).accepts.has(feature)) continue;
        ASSERT_THAT(message_of<InputError>([&] { sample(model, 1, on_cpu(1, method)); }),
                    HasSubstr("method " + to_string(method) + " cannot sample"))
            << where;
      }
    }
  }
  EXPECT_GE(seen.size(), 28);
}

TEST(Methods, OnlyThoseThatRunTheStepTakeAFeatureThatIsNew) {
  Chain chain(example_model("tandem"), 1 << 30);
  chain.features.emplace(Feature(feature_count - 1), "it has something new");
  const std::set<Method> stepping = {Method::direct, Method::pairs, Method::warm_up};
  for (const Method method : all_methods())
    EXPECT_EQ(obstacle(chain, method), stepping.contains(method) ? "" : "it has something new")
        << to_string(method);
}

TEST(Methods, NeverAdviseEachOther) {
  RandomNetworks random(52);
  std::vector<Model> models = {bench_model("circular-80"), example_model("tandem")};
  for (uint64_t turn = 0; turn < 60; ++turn) models.push_back(random.any(turn));
  int advised = 0;
  for (const Model& model : models) {
    const Chain chain(model, 1 << 30);
    std::vector<Method> coupling = applicable_methods(chain);
    std::erase_if(coupling, [](Method method) { return !spec_of(method).couples(); });
    for (const Method one : coupling) {
      for (const Method other : coupling) {
        if (advice(chain, one, "").find(to_string(other)) == std::string::npos) continue;
        ++advised;
        EXPECT_THAT(advice(chain, other, ""), Not(HasSubstr(to_string(one)))) << to_toml(model);
      }
    }
  }
  EXPECT_GT(advised, 60);
}

TEST(Methods, AutoSolvesOnlyWhatIsSmallAndSlow) {
  const Model stiff = bench_model("stiff");
  const Estimate solved = estimate(stiff, {}, on_cpu(1));
  EXPECT_EQ(solved.guarantee, Guarantee::solved);
  EXPECT_THAT(solved.notes, testing::ElementsAre(HasSubstr("slow to couple")));
  EXPECT_EQ(figures(solved), figures(solve(stiff)));

  EstimateOptions counted;
  counted.samples = 100;
  const Estimate sampled = estimate(stiff, counted, on_cpu(1));
  EXPECT_EQ(std::pair(sampled.guarantee, sampled.run.method), std::pair(Guarantee::exact, Method::direct));
  EXPECT_GT(ExactLaw(stiff).fit(sample(stiff, 20'000, on_cpu(1))), 1e-4);

  EXPECT_EQ(inspect(bench_model("big-buffer")).method, Method::dominated);
  EXPECT_EQ(estimate(bench_model("closed-5"), {}, on_cpu(1)).guarantee, Guarantee::exact);
}

TEST(Methods, ErrorsNameArgumentsAndNotFlags) {
  const Model model = bench_model("closed-5");
  EstimateOptions what;
  what.relative_error = -1;
  EXPECT_THAT(message_of<InputError>([&] { estimate(model, what); }), HasSubstr("`relative_error`"));
  RunOptions options = on_cpu(1);
  options.max_steps = 1;
  EXPECT_THAT(message_of<LimitError>([&] { sample(model, 1, options); }),
              testing::AllOf(HasSubstr("`max_steps`"), Not(HasSubstr("--"))));
}

}  // namespace
}  // namespace exactq::test
