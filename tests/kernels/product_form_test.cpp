// Product forms against the balance equations.
#include <gmock/gmock.h>

#include "host/methods/product_form/averages.hpp"
#include "host/methods/product_form/conditions.hpp"
#include "host/methods/product_form/joint_law.hpp"
#include "host/methods/product_form/walk_tables.hpp"
#include "host/model/rules.hpp"
#include "tests/support/plain_network.hpp"
#include "tests/support/random_exact.hpp"

namespace exactq::test {
namespace {

std::vector<Length> walked_rows(const Bcmp& network, uint64_t count) {
  HostArena arena;
  const ClassWalkView view = place_walk(network, arena);
  std::vector<Length> rows(count * view.columns);
  for (uint64_t index = 0; index < count; ++index)
    view.draw({1, index, phase::draw}, &rows[index * view.columns]);
  return rows;
}

void expect_solution(const Model& model, const PlainNetwork& plain) {
  SCOPED_TRACE(to_toml(model));
  const Bcmp network(model);
  const double tolerance = has_open_class(model) ? 3e-3 : 1e-9;
  const BcmpAverages found = average(network, std::vector<bool>(model.queues.size(), true), {});
  const int columns = int(found.columns.size());
  for (int column = 0; column < columns; ++column) {
    const ColumnAverages& own = found.columns[column];
    EXPECT_NEAR(own.length, plain.length(column), tolerance) << column;
    EXPECT_NEAR(own.served, plain.throughput(column) + plain.feedback_rate(column), tolerance) << column;
    EXPECT_NEAR(own.abandoned, plain.abandonment_rate(column), tolerance) << column;
    EXPECT_NEAR(own.lost, plain.loss_rate(column / int(network.classes), column % int(network.classes)),
                tolerance);
  }

  // min(first + second, 2) × (1 - last)
  const std::vector<Instruction> code = {{Op::length, false, 0},   {Op::length, false, 1},
                                         {Op::add, false, 0},      {Op::min, true, 2},
                                         {Op::constant, false, 1}, {Op::length, false, columns - 1},
                                         {Op::subtract, false, 0}, {Op::multiply, false, 0}};
  double expected = 0;
  for (const auto& [row, chance] : plain.law())
    expected += chance * std::min(row[0] + row[1], 2) * (1 - row.back());
  EXPECT_NEAR(mean_of_program(network, {code.data(), uint32_t(code.size())}, {}).value_or(NAN), expected,
              3 * tolerance);
  EXPECT_GT(fit_of(plain.law(), walked_rows(network, 4000)), 1e-6);
}

/// Returns how many of the models were judged.
int judge_near_product_forms(uint64_t seed, int count, bool in_turn) {
  RandomExact random(seed);
  int judged = 0;
  for (int turn = 0; turn < count && !testing::Test::HasFailure(); ++turn) {
    const Model model = random.near_product_form(in_turn);
    if (!product_form_obstacle(model).empty()) continue;
    try {
      const PlainNetwork plain(model, {.states = 1500, .open_customers = 6});
      // The cut must leave out little.
      double crowded = 0;
      for (const auto& [row, chance] : plain.law()) {
        int open = 0;
        for (size_t column = 0; column < row.size(); ++column)
          open += is_open(model, int(column % model.classes.size())) ? row[column] : 0;
        crowded += open == 6 ? chance : 0;
      }
      if (crowded > 1e-4) continue;
      expect_solution(model, plain);
      ++judged;
    } catch (const std::length_error&) {  // NOLINT(bugprone-empty-catch): it is too large to judge.
    }
  }
  return judged;
}

TEST(ProductForm, SolvesAndSamplesWhateverItTakes) {
  EXPECT_GT(judge_near_product_forms(1, 300, false), 100);
}

TEST(ProductForm, TakesClassesInTurnOnlyWhereTheyForgetTheirOrder) {
  EXPECT_GT(judge_near_product_forms(2, 300, true), 100);
  const Model ring = parse_model(R"(
    class = [{ name = "a", customers = 2 }, { name = "b", customers = 2 }]
    queue = [{ name = "x", rate = 1, discipline = "fcfs", route = { a = { y = 1 }, b = { y = 1 } } },
             { name = "y", rate = 2, discipline = "fcfs", route = { a = { x = 1 }, b = { x = 1 } } }])");
  EXPECT_THAT(product_form_obstacle(ring), testing::HasSubstr("overtake"));
}

TEST(ProductForm, KeepsItsDigitsBeyondTheRangeOfADouble) {
  // Its constants pass 1e-30000. The server is always busy, so the thinkers are Poisson with a mean of 300.
  const Bcmp network(parse_model(R"(
    customers = 20000
    queue = [{ name = "think", mean_time = 100, servers = "inf", scv = 3, route = { cpu = 1 } },
             { name = "cpu", rate = 1, servers = 3, route = { think = 1 } }])"));
  const BcmpAverages found = average(network, {true, true}, {});
  EXPECT_NEAR(found.columns[0].length, 300, 1e-8);
  EXPECT_NEAR(found.laws[0][0] / std::exp(-300.0), 1, 1e-10);
  const std::vector<Length> rows = walked_rows(network, 100);
  double thinking = 0;
  for (size_t row = 0; row < rows.size(); row += 2) thinking += rows[row] / 100.0;
  EXPECT_NEAR(thinking, 300, 7);
}

TEST(ProductForm, FollowsATailAsFarAsAQueryNeeds) {
  const Bcmp network(parse_model(R"(
    queue = [{ name = "a", arrivals = 1, rate = 2, scv = 4, discipline = "sharing", route = { b = 1 } },
             { name = "b", rate = 2, route = { exit = 1 } }])"));
  const std::vector<Instruction> code = {{Op::constant, false, 200},
                                         {Op::length, false, 0},
                                         {Op::length, false, 1},
                                         {Op::add, false, 0},
                                         {Op::less_equal, false, 0}};
  EXPECT_NEAR(mean_of_program(network, {code.data(), 5}, {}).value_or(0) / (101 * std::pow(0.5, 200)), 1,
              1e-10);
}

}  // namespace
}  // namespace exactq::test
