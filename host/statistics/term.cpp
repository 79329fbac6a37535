#include "host/statistics/term.hpp"

#include <algorithm>

#include "host/analysis/dominator.hpp"

namespace exactq {
namespace {

using Wide = __int128;

constexpr Wide largest_value = Wide{1} << 61;

std::pair<Wide, Wide> range_of(Op op, const Term& a, const Term& b) {
  const bool apart = a.high < b.low || b.high < a.low;
  const bool same = a.is_constant() && b.is_constant() && !apart;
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
  if (op == Op::min) return kept.high <= other.low;
  if (op == Op::max) return kept.low >= other.high;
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
      linear(LinearForm{constant, {}}) {}

Term combine(Op op, Term left, const Term& right) {
  if (commutes(op) && left.is_constant() && !right.is_constant()) return combine(op, right, left);
  const auto [low, high] = range_of(op, left, right);
  if (low < -largest_value || high > largest_value) throw TermOverflow("its value could pass 2e18");
  if (low == high) return int64_t(low);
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
  left.linear = linear_form(op, std::move(left.linear), right);
  return left;
}

StateTerms::StateTerms(const Network& network) : network_(network) {
  const std::vector<bool> fed = network.kind == NetworkKind::open ? fed_queues(network) : std::vector<bool>();
  std::vector<int64_t> places(network.classes());
  for (uint32_t index = 0; index < network.columns(); ++index)
    places[index % network.classes()] += network.table.capacity[index];
  for (uint32_t index = 0; index < network.columns(); ++index) {
    int64_t low = 0;
    int64_t high = network.table.capacity[index];
    if (network.kind != NetworkKind::open) {
      const uint32_t kind = index % network.classes();
      low = std::max<int64_t>(0, network.population[kind] - (places[kind] - high));
    } else if (!fed[index]) {
      high = 0;
    } else if (high == no_limit) {
      high = int64_t(longest_reached(network, index));
    }
    Term& term = columns_.emplace_back(low);
    if (low == high) continue;
    term.code = {{Op::length, false, index}};
    term.high = high;
    term.linear = LinearForm{0, {{index, 1}}};
  }
}

Term StateTerms::queue(uint32_t index) const {
  Term total;
  for (uint32_t kind = 0; kind < network_.classes(); ++kind)
    total = std::move(total) + columns_[index * network_.classes() + kind];
  return total;
}

Term StateTerms::full(uint32_t index) const {
  return combine(Op::equal, queue(index), network_.model.queues[index].capacity);
}

Term StateTerms::has_room(uint32_t index) const {
  return combine(Op::less, queue(index), network_.model.queues[index].capacity);
}

}  // namespace exactq
