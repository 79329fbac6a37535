#include "host/statistics/term.hpp"

#include <algorithm>

#include "host/chain/general/general_chain.hpp"

namespace exactq {
namespace {

using Wide = __int128;

constexpr Wide largest_value = Wide{1} << 61;
// Stands for infinity in the possible range.
constexpr Wide endless = Wide{1} << 62;

std::pair<Wide, Wide> range_of(Op op, ValueRange a, ValueRange b) {
  const bool apart = a.high < b.low || b.high < a.low;
  const bool same = a.low == a.high && b.low == b.high && !apart;
  switch (op) {
    case Op::add: return {Wide{a.low} + b.low, Wide{a.high} + b.high};
    case Op::subtract: return {Wide{a.low} - b.high, Wide{a.high} - b.low};
    case Op::multiply:
      return std::minmax(
          {Wide{a.low} * b.low, Wide{a.low} * b.high, Wide{a.high} * b.low, Wide{a.high} * b.high});
    case Op::divide: return std::minmax({a.low / b.low, a.low / b.high, a.high / b.low, a.high / b.high});
    case Op::min: return {std::min(a.low, b.low), std::min(a.high, b.high)};
    case Op::max: return {std::max(a.low, b.low), std::max(a.high, b.high)};
    case Op::less: return {a.high < b.low, a.low < b.high};
    case Op::less_equal: return {a.high <= b.low, a.low <= b.high};
    default: return {same, !apart};
  }
}

/// Whether the result is always `kept`, whatever `other` is.
bool leaves_unchanged(Op op, const Term& kept, const Term& other) {
  if (op == Op::min) return kept.possible.high <= other.possible.low;
  if (op == Op::max) return kept.possible.low >= other.possible.high;
  if (!other.is_constant()) return false;
  if (op == Op::add || op == Op::subtract) return other.low == 0;
  return (op == Op::multiply || op == Op::divide) && other.low == 1;
}

bool commutes(Op op) {
  return op != Op::subtract && op != Op::divide && op != Op::less && op != Op::less_equal;
}

std::optional<LinearForm> linear_form(Op op, std::optional<LinearForm> left, const Term& right) {
  if (!left || !right.linear) return std::nullopt;
  if (op == Op::multiply && right.is_constant()) {
    bool overflow = __builtin_mul_overflow(left->offset, right.low, &left->offset);
    for (auto& [column, coefficient] : left->coefficients)
      overflow |= __builtin_mul_overflow(coefficient, right.low, &coefficient);
    return overflow ? std::nullopt : left;
  }
  if (op != Op::add && op != Op::subtract) return std::nullopt;
  const int64_t sign = op == Op::add ? 1 : -1;
  const Wide offset = left->offset + Wide{sign} * right.linear->offset;
  if (offset < -largest_value || offset > largest_value) return std::nullopt;
  left->offset = int64_t(offset);
  for (const auto& [column, coefficient] : right.linear->coefficients)
    left->coefficients.emplace_back(column, sign * coefficient);
  return left;
}

}  // namespace

Term::Term(int64_t constant)
    : code{{Op::constant, false, constant}},
      low(constant),
      high(constant),
      possible{constant, constant},
      linear(LinearForm{constant, {}}) {}

Term combine(Op op, Term left, const Term& right) {
  if (commutes(op) && left.is_constant() && !right.is_constant()) return combine(op, right, left);
  auto [low, high] = range_of(op, {left.low, left.high}, {right.low, right.high});
  if (low < -largest_value || high > largest_value) throw TermOverflow("its value could pass 2e18");
  const auto [least, most] = range_of(op, left.possible, right.possible);
  if (least == most) return int64_t(least);
  if (low == high) (most > high ? ++high : --low);
  if (leaves_unchanged(op, left, right)) return left;
  if (commutes(op) && leaves_unchanged(op, right, left)) return right;

  if (right.is_constant()) {
    left.code.push_back({op, true, right.low});
  } else {
    left.code.insert(left.code.end(), right.code.begin(), right.code.end());
    left.code.push_back({op, false, 0});
    left.depth = std::max(left.depth, right.depth + 1);
    if (left.depth > max_stack_depth) throw TermOverflow("it is nested too deeply");
  }
  left.low = int64_t(low);
  left.high = int64_t(high);
  left.possible = {int64_t(std::max(least, -endless)), int64_t(std::min(most, endless))};
  left.linear = linear_form(op, std::move(left.linear), right);
  return left;
}

Term StateTerms::word(uint32_t index, int64_t high) {
  Term term;
  if (high == 0) return term;
  term.code = {{Op::length, false, index}};
  term.high = term.possible.high = high;
  term.linear = LinearForm{0, {{index, 1}}};
  return term;
}

StateTerms::StateTerms(const Chain& chain, Unseen unseen) : chain_(chain) {
  for (uint32_t index = 0; !chain.basic && index < chain.columns(); ++index) {
    columns_.push_back(word(index, int64_t(chain.longest(index))));
    if (chain.table.capacity[index] == no_limit) columns_.back().possible.high = endless;
  }
  if (!chain.basic) return;
  const std::vector<bool> fed = fed_columns(chain);
  std::vector<int64_t> places(chain.classes());
  for (uint32_t index = 0; index < chain.columns(); ++index)
    places[index % chain.classes()] += chain.table.capacity[index];
  for (uint32_t index = 0; index < chain.columns(); ++index) {
    int64_t low = 0;
    int64_t high = chain.table.capacity[index];
    if (chain.has(Feature::closed)) {
      const uint32_t class_index = index % chain.classes();
      low = std::max<int64_t>(0, chain.population[class_index] - (places[class_index] - high));
    } else if (!fed[index]) {
      high = 0;
    } else if (high == no_limit) {
      high = int64_t(unseen == Unseen::possible ? endless : Wide(chain.longest(index)));
    }
    Term& term = columns_.emplace_back(low);
    if (low == high) continue;
    term.code = {{Op::length, false, index}};
    term.high = term.possible.high = high;
    if (unseen == Unseen::possible && !chain.traffic.empty() && chain.traffic[index].stable)
      term.high = std::min(high, int64_t(longest_reached(chain, index)));
    term.linear = LinearForm{0, {{index, 1}}};
  }
}

Term StateTerms::queue(uint32_t index) const {
  Term total;
  for (uint32_t class_index = 0; class_index < chain_.classes(); ++class_index)
    total = std::move(total) + columns_[index * chain_.classes() + class_index];
  if (chain_.basic || index >= chain_.queues() || chain_.general->most_present[index] == no_limit)
    return total;
  // Classes share the room, and those that turn into each other share their customers.
  const int64_t most = chain_.general->most_present[index];
  total.high = std::min(total.high, most);
  total.possible.high = std::min(total.possible.high, most);
  return total;
}

Term StateTerms::full(uint32_t index) const {
  const int capacity = chain_.model.queues[index].capacity;
  return capacity == unlimited ? 0 : combine(Op::less_equal, capacity, queue(index));
}

}  // namespace exactq
