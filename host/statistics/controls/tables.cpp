#include "host/statistics/controls/tables.hpp"

#include <algorithm>
#include <set>
#include <span>

#include <exactq/error.hpp>

#include "host/chain/general/general_chain.hpp"
#include "kernels/common/step.hpp"

namespace exactq {
namespace {

void require_fit(bool fits) {
  if (!fits) throw InputError("the job's control variates do not fit its model and queries; begin a new job");
}

/// The gauges of a flow, and the units of its observable in a rate of 1.
struct Metered {
  std::vector<uint32_t> gauges;
  double units = 0;
};

Metered flow_of(const Chain& chain, const Measurement& measurement, uint32_t observable) {
  Metered flow;
  const std::vector<Meter>& meters = chain.general ? measurement.count_meters : measurement.rate_meters;
  const auto meter = std::ranges::find(meters, observable, &Meter::observable);
  if (meter == meters.end()) return flow;
  for (uint32_t next = meter->first; next < meter->first + meter->count; ++next) {
    flow.gauges.push_back(chain.general ? measurement.counted_gauges[next] : next);
    // That is counted by the events of a server, of which prospects know nothing.
    if (chain.general &&
        general::Count(flow.gauges.back() % general::count_kinds) == general::Count::attended)
      return {};
  }
  flow.units = chain.general ? 1 / chain.general->total_rate : meter->units;
  return flow;
}

/// By observable: the instructions before it is recorded.
std::map<uint32_t, std::span<const Instruction>> code_of_observables(const Code& program) {
  std::map<uint32_t, std::span<const Instruction>> found;
  for (auto first = program.begin(), last = first; last != program.end(); ++last) {
    if (last->op != Op::record) continue;
    found[last->operand] = {first, last};
    first = last + 1;
  }
  return found;
}

/// Gives the plan its program and its rows. A flow that is a target has a row for each of its gauges.
void add_targets(const Chain& chain, const Measurement& measurement, const ControlChoices& choices,
                 ControlPlan& plan) {
  const auto code = code_of_observables(measurement.program);
  plan.gauge_rows.assign(
      chain.general ? chain.general->places * general::count_kinds : flow_gauges * chain.places(), nobody);
  for (uint32_t target = 0; target < choices.targets.size(); ++target) {
    if (const auto own = code.find(choices.targets[target]); own != code.end()) {
      plan.program.insert(plan.program.end(), own->second.begin(), own->second.end());
      plan.program.push_back({Op::record, false, target});
      continue;
    }
    const Metered flow = flow_of(chain, measurement, choices.targets[target]);
    require_fit(!flow.gauges.empty());
    for (const uint32_t gauge : flow.gauges) {
      if (plan.gauge_rows[gauge] == nobody) plan.gauge_rows[gauge] = plan.rows.others++;
      plan.folds.push_back({plan.gauge_rows[gauge], target, flow.units});
    }
  }
  if (chain.general) plan.rows.others += plan.rows.coordinates;
  for (Fold& fold : plan.folds) fold.to = plan.rows.target(fold.to);
}

/// What a move does to the linear rows, when its target has this length.
Sparse change_by_move(const ChainView& chain, const Event& event, Length target_length,
                      const ControlTables& tables) {
  struct {
    const Event& event;
    Length target_length;

    Length operator[](uint32_t column) const { return column == event.to ? target_length : 1; }
  } const x = {event, target_length};
  Sparse found;
  const Change change = decide_move(event, x, [&](Flow flow, uint32_t place, int32_t count) {
    if (is_gauged(flow)) tables.count_gauge(found, gauge_at(chain, gauge_of(flow), place), count);
  });
  for (const auto& [column, gain] : {std::pair(change.from, -change.taken), {change.to, change.given}})
    if (const uint32_t coordinate = tables.plan.coordinates[column]; coordinate != nobody)
      found[tables.plan.rows.coordinate(coordinate)] += gain;
  return found;
}

}  // namespace

ControlTables::Entry& ControlTables::entry_of(const Activity& activity) {
  const auto& [guard, second, reader, least, most, stepped, first_pull, pulls] = activity;
  return entries_
      .try_emplace({guard.word, guard.low, guard.span, second.word, second.low, second.span, reader.word,
                    reader.value, least, most, stepped},
                   Entry{activity, {}})
      .first->second;
}

void ControlTables::add(const Activity& activity, double rate, const Sparse& change) {
  Sparse& rates = entry_of(activity).rates;
  add_multiple(rates, change, rate);
  const ControlRows& rows = plan.rows;
  for (auto first = change.lower_bound(rows.others); first != change.end(); ++first)
    for (auto second = first; second != change.end(); ++second)
      if (const uint32_t row = plan.product_rows[(first->first - rows.others) * rows.coordinates +
                                                 second->first - rows.others];
          row != nobody)
        rates[row] += rate * first->second * second->second;
}

void ControlTables::add_stepped(Activity activity, uint32_t number) {
  activity.stepped = number;
  entry_of(activity);
}

void ControlTables::count_gauge(Sparse& change, uint32_t gauge, double count) const {
  if (plan.gauge_rows[gauge] != nobody) change[plan.gauge_rows[gauge]] += count;
}

void ControlTables::finish() {
  ControlRows& rows = plan.rows;
  std::vector<Fold> folds;
  for (auto& [key, entry] : entries_) {
    entry.activity.first_pull = plan.pulls.size();
    for (const auto& [row, rate] : entry.rates) {
      if (rate == 0) continue;
      if (row >= rows.coordinate(0) && row < rows.product(0)) {
        plan.pulls.push_back({row - rows.others, rate});
      } else {
        folds.push_back({rows.activity(plan.activities.size()), row, rate});
      }
    }
    entry.activity.pulls = plan.pulls.size() - entry.activity.first_pull;
    plan.activities.push_back(entry.activity);
  }
  rows.activities = plan.activities.size();
  plan.folds.insert(plan.folds.begin(), folds.begin(), folds.end());
}

void add_basic_drifts(const Chain& chain, ControlTables& tables) {
  ControlPlan& plan = tables.plan;
  plan.coordinates.assign(chain.columns() + 1, nobody);
  for (uint32_t index = 0; index < plan.rows.coordinates; ++index) {
    plan.coordinates[tables.coordinates[index].word] = index;
    plan.weights.push_back({tables.coordinates[index], plan.rows.coordinate(index), 1});
  }
  plan.level_weights = plan.weights.size();
  HostArena arena;
  const ChainView view = chain.table.place(arena);
  for (uint32_t number = 0; number < view.transition_count; ++number) {
    const auto& [event, servers, rate] = view.transitions[number];
    Activity busy = {{}, {}, {event.from}, event.rank == 0, servers};
    if (tables.drifts == Drifts::stepped || event.kind != EventKind::move || event.rank > 1 ||
        event.from == event.to) {
      tables.add_stepped(busy, number);
      continue;
    }
    const Sparse usual = change_by_move(view, event, 0, tables);
    tables.add(busy, rate, usual);
    if (event.limit == no_limit) continue;
    busy.guard = {event.to, event.limit + 1, no_limit - event.limit - 1};
    tables.add(busy, -rate, usual);
    tables.add(busy, rate, change_by_move(view, event, event.limit + 1, tables));
  }
}

std::vector<uint32_t> possible_targets(const Chain& chain, const Measurement& measurement,
                                       std::vector<uint32_t> observables) {
  const auto code = code_of_observables(measurement.program);
  std::set<uint32_t> seen;
  std::erase_if(observables, [&](uint32_t observable) {
    return !seen.insert(observable).second ||
           (!code.contains(observable) && flow_of(chain, measurement, observable).gauges.empty());
  });
  return observables;
}

std::vector<Reader> possible_coordinates(const Chain& chain) {
  std::vector<Reader> found(chain.general ? chain.general->columns : chain.columns());
  for (uint32_t column = 0; column < found.size(); ++column) found[column].word = column;
  if (!chain.general) return found;
  std::set<std::pair<uint32_t, uint32_t>> phases;
  for (const general::Prospect& prospect : chain.general->prospects)
    if (prospect.cause == general::Cause::arrival && prospect.from != 0)
      phases.emplace(prospect.owner, prospect.from);
  for (const auto& [word, phase] : phases) found.push_back({word, phase});
  return found;
}

ControlPlan plan_controls(const Chain& chain, const Measurement& measurement, const ControlChoices& choices,
                          Drifts drifts) {
  const std::vector<Reader> possible = possible_coordinates(chain);
  auto next = possible.begin();
  for (const Reader& coordinate : choices.coordinates) {
    next = std::find(next, possible.end(), coordinate);
    require_fit(next++ != possible.end());
  }
  ControlPlan plan;
  plan.spacing = choices.spacing;
  plan.products = choices.products;
  ControlRows& rows = plan.rows;
  rows.coordinates = choices.coordinates.size();
  rows.products = choices.products.size();
  rows.targets = choices.targets.size();
  add_targets(chain, measurement, choices, plan);
  plan.product_rows.assign(size_t{rows.coordinates} * rows.coordinates, nobody);
  for (uint32_t index = 0; index < rows.products; ++index) {
    const auto [first, second] = plan.products[index];
    require_fit(first <= second && second < rows.coordinates &&
                plan.product_rows[first * rows.coordinates + second] == nobody);
    plan.product_rows[first * rows.coordinates + second] =
        plan.product_rows[second * rows.coordinates + first] = rows.product(index);
  }
  // Without coordinates or flows, nothing has a drift.
  if (rows.product(0) == 0) return plan;
  ControlTables tables(plan, choices.coordinates, drifts);
  if (chain.general) {
    add_general_drifts(*chain.general, tables);
  } else {
    add_basic_drifts(chain, tables);
  }
  tables.finish();
  return plan;
}

}  // namespace exactq
