#include "host/rare/influence.hpp"

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <cmath>

#include "kernels/common/step.hpp"

namespace exactq {

Influence::Influence(const Chain& chain, const std::vector<Length>& states)
    : chain_(chain),
      causes_(chain.columns() + 1 + chain.table.transitions.size()),
      paces_(chain.columns() + 1) {
  const uint32_t outside = chain.columns();
  for (const Transition& transition : chain.table.transitions) {
    const Event& event = transition.event;
    const auto node = uint32_t(outside + 1 + touched_.size());
    std::vector<uint32_t>& touched = touched_.emplace_back();
    for (const Move move : chain.table.moves_of(event)) touched.insert(touched.end(), {move.from, move.to});
    std::erase(touched, outside);
    // A source whose customers go whatever they find is not affected by where they go.
    const bool always_goes = event.move_count == 0
                                 ? event.drops || event.kind == EventKind::negative
                                 : !event.contested() && event.drops &&
                                       std::ranges::count(touched, event.from) <= event.move_count;
    for (const uint32_t column : touched) {
      causes_[node].push_back(column);
      if (column != event.from || !always_goes) causes_[column].push_back(node);
    }
  }

  HostArena arena;
  const ChainView view = chain.table.place(arena);
  const size_t rows = states.size() / outside;
  std::vector<double> slowest(outside + 1, INFINITY);
  std::vector<Length> x(outside + 1);
  for (size_t row = 0; row < rows; ++row) {
    std::copy_n(&states[row * outside], outside, x.begin());
    for (const Transition& transition : chain.table.transitions) {
      slowest[transition.event.from] = std::min(slowest[transition.event.from], transition.rate);
      const double rate = transition.rate_in(x.data()) / double(rows);
      if (rate == 0) continue;
      for_each_outcome(view, transition.event, x.data(), [&](const Change& change, double chance) {
        paces_[change.from] += rate * chance * change.taken;
        paces_[change.to] += rate * chance * std::abs(change.given);
      });
    }
  }
  // The samples may never have seen a column change.
  for (uint32_t column = 0; column < outside; ++column)
    if (paces_[column] == 0 && std::isfinite(slowest[column])) paces_[column] = slowest[column];
}

Columns Influence::upstream_of(Columns columns) const {
  std::vector<uint32_t> waiting;
  for (uint32_t column = 0; column < chain_.columns(); ++column)
    if (columns[column]) waiting.push_back(column);
  columns.resize(causes_.size());
  while (!waiting.empty()) {
    const uint32_t node = waiting.back();
    waiting.pop_back();
    for (const uint32_t cause : causes_[node]) {
      if (!columns[cause]) waiting.push_back(cause);
      columns[cause] = true;
    }
  }
  columns.resize(chain_.columns() + 1);
  return columns;
}

bool Influence::touches(uint32_t transition, const Columns& columns) const {
  return std::ranges::any_of(touched_[transition], [&](uint32_t column) { return columns[column]; });
}

double Influence::pace(const Columns& columns) const {
  double busiest = 0;
  for (uint32_t column = 0; column < chain_.columns(); ++column)
    if (columns[column]) busiest = std::max(busiest, paces_[column]);
  return busiest;
}

std::vector<double> Influence::speeds(const Columns& steered, const Columns& scored) const {
  const Columns relevant = upstream_of(scored);
  boost::disjoint_sets_with_storage<> parts(chain_.columns());
  std::vector<uint32_t> member(touched_.size(), nobody);
  for (uint32_t transition = 0; transition < touched_.size(); ++transition) {
    for (const uint32_t column : touched_[transition]) {
      if (!relevant[column]) continue;
      if (member[transition] != nobody) parts.union_set(column, member[transition]);
      member[transition] = column;
    }
  }
  std::vector<double> part_pace(chain_.columns());
  std::vector<bool> moves(chain_.columns());
  for (uint32_t column = 0; column < chain_.columns(); ++column) {
    part_pace[parts.find_set(column)] = std::max(part_pace[parts.find_set(column)], paces_[column]);
    if (steered[column]) moves[parts.find_set(column)] = true;
  }
  double quickest = 0;
  for (uint32_t part = 0; part < chain_.columns(); ++part)
    if (moves[part]) quickest = std::max(quickest, part_pace[part]);

  std::vector<double> factors(touched_.size());
  for (uint32_t transition = 0; transition < touched_.size(); ++transition) {
    if (member[transition] == nobody) continue;
    const size_t part = parts.find_set(member[transition]);
    if (moves[part]) factors[transition] = part_pace[part] > 0 ? quickest / part_pace[part] : 1;
  }
  return factors;
}

}  // namespace exactq
