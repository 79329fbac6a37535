#include "host/statistics/condition.hpp"

#include <algorithm>

namespace exactq {
namespace {

constexpr size_t most_copied_code = 1 << 14;

size_t code_size(const Ways& ways) {
  size_t size = 0;
  for (const Way& way : ways)
    for (const Term& gap : way.gaps) size += gap.code.size();
  return size;
}

Ways as_one(Ways ways) {
  if (ways.size() <= 1) return ways;
  // The first may be long already, from an earlier merging, so it is not copied.
  Term nearest = ways[0].gaps.size() == 1 ? std::move(ways[0].gaps[0]) : ways[0].distance();
  for (size_t next = 1; next < ways.size(); ++next)
    nearest = least_of(std::move(nearest), ways[next].distance());
  ways.resize(1);
  ways[0].gaps.clear();
  ways[0].gaps.push_back(std::move(nearest));
  return ways;
}

Ways either(Ways left, const Ways& right) {
  left.insert(left.end(), right.begin(), right.end());
  return left.size() > most_ways ? as_one(std::move(left)) : left;
}

Ways together(Ways left, Ways right) {
  if (left.size() > 1 || right.size() > 1) {
    const size_t copied = code_size(left) * right.size() + code_size(right) * left.size();
    if (left.size() * right.size() > most_ways || copied > most_copied_code) {
      left = as_one(std::move(left));
      right = as_one(std::move(right));
    }
  }
  Ways product;
  for (Way& first : left) {
    if (right.empty()) break;
    // Moving the last copy keeps a long chain of `and` from taking quadratic time.
    product.insert(product.end(), right.size() - 1, first);
    product.push_back(std::move(first));
    auto joined = product.end() - std::ssize(right);
    for (const Way& second : right) {
      joined->gaps.insert(joined->gaps.end(), second.gaps.begin(), second.gaps.end());
      ++joined;
    }
  }
  return product;
}

Ways at_most_zero(const Term& gap) {
  if (gap.possible.low > 0) return {};
  return {gap.possible.high <= 0 ? Way{} : Way{{gap}}};
}

/// The ways for `gap + shift` to be at most 0. The least of some terms is if any is, and the greatest if all
/// are.
Ways at_most_zero(const Expression& gap, int64_t shift) {
  if (!gap.extreme) return at_most_zero(gap.value + shift);
  const auto& [op, parts] = *gap.extreme;
  Ways ways = op == Op::min ? Ways{} : Ways{Way{}};
  for (const Term& part : parts)
    ways = op == Op::min ? either(std::move(ways), at_most_zero(part + shift))
                         : together(std::move(ways), at_most_zero(part + shift));
  return ways;
}

Op opposite(Op extreme) { return extreme == Op::min ? Op::max : Op::min; }

/// The result as the least or greatest of some terms, where the operation distributes over one side's.
std::optional<std::pair<Op, std::vector<Term>>> extreme_of(Op op, const Expression& left,
                                                           const Expression& right) {
  const auto parts_of = [](const Expression& side, Op extreme) {
    return side.extreme && side.extreme->first == extreme ? side.extreme->second : std::vector{side.value};
  };
  if (std::max(left.value.code.size(), right.value.code.size()) > most_copied_code / most_ways)
    return std::nullopt;
  if (op == Op::min || op == Op::max) {
    std::vector<Term> parts = parts_of(left, op);
    std::ranges::move(parts_of(right, op), std::back_inserter(parts));
    return std::pair(op, std::move(parts));
  }
  if (!left.extreme && !right.extreme) return std::nullopt;
  const Term& other = left.extreme ? right.value : left.value;
  if (op == Op::multiply && !other.is_constant()) return std::nullopt;
  auto [extreme, parts] = left.extreme ? *left.extreme : *right.extreme;
  for (Term& part : parts) part = left.extreme ? combine(op, part, other) : combine(op, other, part);
  const bool reverses = op == Op::multiply ? other.low < 0 : op == Op::subtract && !left.extreme;
  return std::pair(reverses ? opposite(extreme) : extreme, std::move(parts));
}

}  // namespace

Term Way::holds() const {
  Term all = 1;
  for (const Term& gap : gaps) all = least_of(std::move(all), combine(Op::less_equal, gap, 0));
  return all;
}

Term Way::distance() const {
  Term sum;
  for (const Term& gap : gaps) sum = std::move(sum) + greatest_of(gap, 0);
  return sum;
}

Expression calculated(Op op, Expression left, const Expression& right) {
  auto extreme = extreme_of(op, left, right);
  return {combine(op, std::move(left.value), right.value), std::nullopt, std::move(extreme)};
}

Expression negated(Expression condition) {
  condition.value = combine(Op::equal, std::move(condition.value), 0);
  std::swap(condition.ways->first, condition.ways->second);
  return condition;
}

Expression connected(Expression left, const Expression& right, bool both) {
  auto& [holds, fails] = *left.ways;
  holds = both ? together(std::move(holds), right.ways->first) : either(std::move(holds), right.ways->first);
  fails =
      both ? either(std::move(fails), right.ways->second) : together(std::move(fails), right.ways->second);
  left.value = combine(both ? Op::min : Op::max, std::move(left.value), right.value);
  return left;
}

Expression compared(std::string_view relation, const Expression& left, const Expression& right) {
  if (relation == ">") return compared("<", right, left);
  if (relation == ">=") return compared("<=", right, left);
  if (relation == "!=") return negated(compared("==", left, right));
  if (relation == "==") {
    Expression both = connected(compared("<=", left, right), compared("<=", right, left), true);
    both.value = combine(Op::equal, left.value, right.value);
    return both;
  }
  const bool strict = relation == "<";
  return {combine(strict ? Op::less : Op::less_equal, left.value, right.value),
          {{at_most_zero(calculated(Op::subtract, left, right), int64_t{strict}),
            at_most_zero(calculated(Op::subtract, right, left), int64_t{!strict})}}};
}

}  // namespace exactq
