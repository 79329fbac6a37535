// How often the 95% intervals of signed samples hold. EXACTQ_FULL_COVERAGE asks for the published count of
// seeds.
#include <cstdlib>
#include <iostream>

#include "tests/general/support.hpp"

namespace exactq::test {
namespace {

void expect_coverage(const char* name, const Model& model, uint64_t window, double truth) {
  const bool full =
      std::getenv("EXACTQ_FULL_COVERAGE") != nullptr;  // NOLINT(concurrency-mt-unsafe): no thread yet.
  const int seeds = full ? 500 : 40;
  int held = 0;
  EstimateOptions what = replicas(128, window, 0.95);
  // Their intervals are wider than need be on purpose, and have tests of their own.
  what.controls = false;
  for (int seed = 0; seed < seeds; ++seed)
    held += int(holds(estimate(model, what, on_cpu(seed, Method::pairs)).queues[0].length, truth));
  const double percent = 100.0 * held / seeds;
  std::cout << name << ": " << percent << "% of " << seeds << "\n";
  EXPECT_GE(percent, full ? 93 : 85);
  EXPECT_LE(percent, full ? 97 : 100);
}

TEST(SignedCoverage, OfALineThatBlocks) {
  const Model model = general_model("erlang-line");
  expect_coverage("line", model, 1024, solve(model).queues[0].length.value);
}

TEST(SignedCoverage, OfAnUnlimitedQueueAtALoadOfNineTenths) {
  expect_coverage("heavy", general_model("erlang-queue", {"till.arrivals=0.9"}), 8192, 6.3);
}

TEST(SignedCoverage, OfABistableQueue) {
  const Model model = parse_model(
      "[[queue]]\nname = 'q'\narrivals = 1\nrate = 1\nscv = 0.5\ncapacity = 14\nroute = { exit = 1 }\n"
      "speed = [1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 0.7]");
  expect_coverage("bistable", model, 4096, solve(model).queues[0].length.value);
}

}  // namespace
}  // namespace exactq::test
