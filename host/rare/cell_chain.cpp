#include "host/rare/cell_chain.hpp"

#include <algorithm>
#include <queue>

namespace exactq {
namespace {

constexpr int longest_visit = 48;
// Cells this much less likely than the event add nothing to it.
constexpr double negligible_share = 1e-4;
constexpr double least_explored = 1e-240;

}  // namespace

CellChain::CellChain(Terrain& terrain, Coordinates coordinates, uint32_t entries)
    : terrain_(terrain),
      coordinates_(std::move(coordinates)),
      complete_(entries == 1),
      entries_a_cell_(entries),
      random_(terrain.seed) {
  const CellView view = coordinates_.view();
  // Only the first cell is explored from, so that every cell can be reached from it.
  for (const Position& x : terrain.states) {
    const uint64_t key = view.key(view.sums_of(x.data(), terrain.columns), x.data());
    if (cells_.empty() || key == cells_[0].key) offer(cell_of(key), x, {}, 1);
  }
  cells_[0].probability = 1;
}

uint32_t CellChain::find(uint64_t key) const {
  const auto found = numbers_.find(key);
  return found == numbers_.end() ? nobody : found->second;
}

uint32_t CellChain::cell_of(uint64_t key) {
  const auto [entry, is_new] = numbers_.try_emplace(key, cells_.size());
  if (is_new) cells_.push_back({key});
  return entry->second;
}

// A state replaces random entries by its share of the recent inflow, carrying fractions over to the next.
void CellChain::offer(uint32_t cell, const Position& x, const Passage& passage, double flow) {
  Cell& target = cells_[cell];
  if (complete_ && !target.entries.empty()) return;
  const bool first = target.entries.empty();
  target.inflow += flow;
  target.claim += first || !(target.inflow > 0) ? entries_a_cell_ : flow / target.inflow * entries_a_cell_;
  target.entries.resize(entries_a_cell_);
  for (; target.claim >= 1; --target.claim) {
    Position& state = target.entries[first ? uint32_t(target.claim) - 1 : random_() % entries_a_cell_];
    state = x;
    passage.take(state);
  }
}

// From each entry, steps within the cell with the weight of not having left it yet, until little weight is
// left.
template <class Use>
void CellChain::walk(uint32_t cell, Use use) {
  const CellView view = coordinates_.view();
  const uint64_t key = cells_[cell].key;
  walkers_ = cells_[cell].entries;
  for (Position& x : walkers_) {
    CellView::Sums sums = view.sums_of(x.data(), terrain_.columns);
    double weight = 1;
    for (int length = 0; length < longest_visit; ++length) {
      double total = 0;
      double staying = 0;
      steps_.clear();
      for (const Passage& passage : terrain_.passages(x)) {
        const uint64_t next = passage.key_after(view, passage.sums_after(view, sums, terrain_.columns), x);
        if (next == key && complete_) continue;
        steps_.push_back({passage, next});
        total += passage.rate;
        staying += next == key ? passage.rate : 0;
      }
      work_ += double(terrain_.breadth);
      use(x, total > 0 ? weight / total : 1, total);
      if (staying == 0) break;
      weight *= staying / total;
      if (weight < 0.25) {
        if (uniform() * 0.5 >= weight) break;
        weight = 0.5;
      }
      double mark = uniform() * staying;
      Passage picked;
      for (const Step& next : steps_) {
        if (next.key != key || mark < 0) continue;
        picked = static_cast<const Passage&>(next);
        mark -= next.rate;
      }
      sums = picked.sums_after(view, sums, terrain_.columns);
      picked.take(x);
    }
  }
}

void CellChain::visit(uint32_t number) {
  if (visited_.size() % 64 == 0 || !complete_) terrain_.heartbeat();
  Cell& before = cells_[number];
  // The time of a visit, to turn the steps that lead elsewhere into flows of probability.
  const double usual_time = before.visited() ? before.time / before.visits : 0;
  if (!before.visited()) visited_.push_back(number);
  for (double* total : {&before.time, &before.time_in_event, &before.steps, &before.visits})
    *total *= remembered_;
  for (Link& link : before.links) link.flow *= remembered_;
  ++before.visits;
  walk(number, [&](const Position& x, double time, double rate) {
    const double share =
        cells_[number].probability * (usual_time > 0 ? time / usual_time : 1.0 / entries_a_cell_);
    for (const Step& next : steps_) {
      if (next.key == cells_[number].key) continue;
      const size_t place =
          std::ranges::find(cells_[number].links, next.key, &Link::key) - cells_[number].links.begin();
      if (place == cells_[number].links.size()) {
        const uint32_t to = cell_of(next.key);
        cells_[number].links.push_back({to, next.key, 0});
      }
      Link& link = cells_[number].links[place];
      link.flow += time * next.rate;
      offer(link.to, x, next, share * next.rate);
    }
    Cell& cell = cells_[number];
    cell.time += time;
    cell.steps += time * rate;
    if (terrain_.in_event(x)) cell.time_in_event += time;
  });
  // Later offers outweigh those that these visits started from.
  cells_[number].inflow /= 4;
}

void CellChain::grow(size_t visited) {
  std::priority_queue<std::pair<double, uint32_t>> waiting;
  std::vector<double> inflow;
  const auto pass_on = [&](uint32_t number) {
    const Cell& cell = cells_[number];
    inflow.resize(cells_.size());
    double leaving = 0;
    for (const Link& link : cell.links) leaving += link.flow;
    for (const Link& link : cell.links) {
      Cell& next = cells_[link.to];
      if (next.visited()) continue;
      inflow[link.to] += cell.probability * (link.flow / cell.time);
      // Until it has been visited, it is taken to be left as quickly as this one.
      next.probability = inflow[link.to] / (leaving / cell.time);
      waiting.emplace(next.probability, link.to);
    }
  };
  if (visited_.empty()) waiting.emplace(1, 0);
  std::ranges::for_each(visited_, pass_on);
  for (; !waiting.empty() && visited_.size() < visited;) {
    const uint32_t number = waiting.top().second;
    waiting.pop();
    if (cells_[number].visited()) continue;
    visit(number);
    Cell& cell = cells_[number];
    double leaving = 0;
    for (const Link& link : cell.links) leaving += link.flow / cell.time;
    if (number > 0 && leaving > 0) cell.probability = inflow[number] / leaving;
    pass_on(number);
  }
}

// Flow into cells that have not been visited stays where it is. Cells from which that leaves no way back to
// the first are given a slow one, or they would gather all the probability.
void CellChain::solve(double tolerance) {
  std::vector<uint32_t> position(cells_.size(), nobody);
  for (uint32_t next = 0; next < visited_.size(); ++next) position[visited_[next]] = next;
  const auto rates = [&](const std::vector<bool>& returns) {
    RateMatrix outgoing;
    for (const uint32_t number : visited_) {
      const Cell& cell = cells_[number];
      for (const Link& link : cell.links)
        if (position[link.to] != nobody && link.flow > 0)
          outgoing.add(position[link.to], link.flow / cell.time);
      if (!returns.empty() && !returns[position[number]])
        outgoing.add(0, std::max(cell.steps / cell.time, 1e-100));
      outgoing.end_row();
    }
    return outgoing;
  };
  const RateMatrix incoming = rates({}).transposed();
  std::vector<bool> returns(visited_.size());
  for (const uint32_t state : reach(0, {&incoming})) returns[state] = true;
  const Balance found = balance(rates(returns), rough_limits(tolerance), terrain_.heartbeat);
  for (uint32_t next = 0; next < visited_.size(); ++next)
    cells_[visited_[next]].probability = found.probability[next];
}

double CellChain::frontier() const {
  double greatest = -1;
  for (const uint32_t number : visited_) {
    const Cell& cell = cells_[number];
    for (const Link& link : cell.links)
      if (!cells_[link.to].visited())
        greatest = std::max(greatest, cell.probability * (link.flow / cell.steps));
  }
  return greatest;
}

double CellChain::event_probability() const {
  double sum = 0;
  for (const uint32_t number : visited_)
    sum += cells_[number].probability * (cells_[number].time_in_event / cells_[number].time);
  return sum;
}

void CellChain::revisit() {
  // Outward from the likeliest, which is the way that entries are handed on.
  std::vector<uint32_t> order = visited_;
  std::ranges::stable_sort(order, std::ranges::greater(),
                           [&](uint32_t number) { return cells_[number].probability; });
  const double least = negligible_share * event_probability();
  for (const uint32_t number : order)
    if (cells_[number].probability >= least) visit(number);
  solve(1e-2);
}

void CellChain::sharpen(double most_work) {
  for (int round = 0; round < 2 || (round < 400 && work_ < most_work); ++round) {
    revisit();
    remembered_ = std::max(remembered_, 1 - 3.0 / (round + 1));
  }
}

CellChain::Reach CellChain::explore(size_t most_cells) {
  for (size_t wanted = complete_ ? 256 : 16;; wanted += wanted / 2) {
    grow(std::min(wanted, most_cells));
    solve(1e-2);
    if (!complete_) revisit();
    const double left_out = frontier();
    const double found = event_probability();
    if (found > least_explored && left_out < negligible_share * found) return Reach::all;
    if (left_out < least_explored)
      return left_out < 0 && found == 0 && std::ranges::none_of(cells_, &Cell::time_in_event)
                 ? Reach::nowhere
                 : Reach::too_rare;
    if (visited_.size() >= most_cells) return found > least_explored ? Reach::partly : Reach::too_far;
  }
}

}  // namespace exactq
