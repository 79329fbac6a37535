// Edge cases, and runs that cannot finish.
#include "tests/support/runs.hpp"

namespace exactq::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;

TEST(Edges, NetworksWithOneState) {
  const char* pair = R"(
    customers = 5
    queue = [{ name = "a", rate = 1, capacity = 2, route = { b = 1 } },
             { name = "b", rate = 1, capacity = 3, route = { a = 1 } }])";
  const std::vector<std::pair<Model, std::vector<std::int32_t>>> cases = {
      {parse_model(pair), {2, 3, 2, 3}},
      {parse_model(pair, "m", {"customers=0"}), {0, 0, 0, 0}},
      {parse_model("customers = 4\nqueue = [{ name = 'a', rate = 1, route = { a = 1 } }]"), {4, 4}}};
  for (const auto& [model, rows] : cases) {
    for (const Method method : methods_of(model))
      EXPECT_EQ(sample(model, 2, on_cpu(1, method)).lengths, rows) << to_string(method);
    const Interval length = estimate(model, {}, on_cpu(1)).queues[0].length;
    EXPECT_THAT((std::array{length.low, length.value, length.high}), ElementsAre(rows[0], rows[0], rows[0]));
  }
}

TEST(Edges, ImplicationHoldsSixtyFiveThousandCustomers) {
  const Model model = parse_model(R"(
    customers = 65535
    queue = [{ name = "a", rate = 1, route = { b = 1 } }, { name = "b", rate = 3, capacity = 4, route = { a = 1 } }])");
  EXPECT_EQ(sample(model, 5, on_cpu(1, Method::implication)).lengths,
            sample(model, 5, on_cpu(1, Method::states)).lengths);
}

TEST(Edges, TheLastIndices) {
  RunOptions options = on_cpu(1);
  options.first = (uint64_t{1} << 63) - 2;
  const Model model = bench_model("closed-5");
  EXPECT_EQ(sample(model, 2, options).size(), 2);
  EXPECT_THAT(message_of<InputError>([&] { sample(model, 3, options); }), HasSubstr("lower `first`"));
}

TEST(Limits, TheStepLimitSuggestsABetterMethod) {
  RunOptions options = on_cpu(1, Method::diagram, 2);
  options.max_steps = 5000;
  EXPECT_THAT(message_of<LimitError>([&] { sample(bench_model("dense-16"), 10, options); }),
              AllOf(HasSubstr("5000 steps"), HasSubstr("`method` implication")));
}

TEST(Limits, TooLargeIsRefusedWithItsSize) {
  const auto refusal = [](const std::string& name, Method method) {
    RunOptions options = on_cpu(1, method);
    options.max_memory = 100'000'000;
    return message_of<LimitError>([&] { sample(bench_model(name), 1, options); });
  };
  EXPECT_THAT(refusal("dense-64", Method::states),
              AllOf(HasSubstr("needs"), HasSubstr("`method` implication")));
  EXPECT_THAT(refusal("multi-8-classes", Method::diagram),
              AllOf(HasSubstr("B of memory"), HasSubstr("`method` cascade")));
  EXPECT_THAT(message_of<LimitError>([] { sample(bench_model("closed-5"), uint64_t{1} << 50); }),
              HasSubstr("stream them"));
}

TEST(Limits, OpenNetworksThatCannotBeSampledNameTheQueue) {
  const auto refusal = [](const std::vector<std::string>& settings) {
    return message_of<InputError>([&] { inspect(example_model("tandem", settings)); });
  };
  EXPECT_THAT(refusal({"first.capacity=inf"}),
              AllOf(HasSubstr("\"first\""), HasSubstr("unstable"), HasSubstr("give it a capacity")));
  const Model blocked =
      example_model("tandem", {"first.capacity=inf", "first.rate=4", "second.when_full=block"});
  EXPECT_THAT(message_of<InputError>([&] { sample(blocked, 1); }), HasSubstr("blocking at \"second\""));
}

TEST(Limits, ProgressCanInterruptASlowSample) {
  RunOptions options = on_cpu(1, Method::diagram, 2);
  options.progress = [](const Progress&) { return false; };
  EXPECT_THROW(sample(bench_model("dense-64"), 10, options), Interrupted);
}

}  // namespace
}  // namespace exactq::test
