#include "host/sampling/excursion_plan.hpp"

#include <bit>

namespace exactq {
namespace {

ImportanceView place_importance(const ExcursionPlan& plan, Arena& arena) {
  std::vector<CellEntry> entries(std::bit_ceil(3 * plan.cells.size() + 256));
  const auto mask = uint32_t(entries.size() - 1);
  for (const CellEntry& cell : plan.cells) {
    uint32_t place = ImportanceView::home(cell.key);
    while (entries[place & mask].usual != 0) ++place;
    entries[place & mask] = cell;
  }
  return {arena.place(entries), mask};
}

EventsView place_events(const Chain& chain, const std::vector<Transition>& transitions, Arena& arena) {
  EventTable table;
  table.capacity = chain.table.capacity;
  for (const Transition& transition : transitions)
    table.add_servers(transition.event, chain.drawn_servers(transition.event), transition.rate);
  const double rate = table.total_rate();
  table.finish();
  return {table.alias.place(arena), arena.place(table.events), rate};
}

ProgramView place_code(const Code& code, Arena& arena) { return {arena.place(code), uint32_t(code.size())}; }

}  // namespace

SearchView place_search(const RarePlan& rare, const ExcursionPlan& plan, uint32_t number, uint32_t observable,
                        Arena& arena) {
  const Coordinates& coordinates = plan.coordinates;
  return {{arena.place(coordinates.key_weights), place_code(coordinates.distance, arena),
           arena.place(coordinates.feed_weights), coordinates.usual_feed, coordinates.banded},
          place_importance(plan, arena),
          place_code(plan.event, arena),
          plan.loss_place,
          plan.observations,
          plan.spacing,
          phase::splitting + phases_a_way * number,
          plan.particle_value,
          RarePlan::units / rare.probability / plan.observations,
          RarePlan::units / rare.loss_rate / plan.observations,
          observable};
}

ExcursionView place_excursions(const Chain& chain, const RarePlan& rare, const ExcursionPlan& plan,
                               uint32_t number, uint32_t observable, Arena& arena) {
  std::vector<Transition> watched;
  std::vector<Transition> background;
  std::vector<Transition> all;
  double loss_speed = 1;
  for (size_t next = 0; next < plan.speeds.size(); ++next) {
    if (plan.speeds[next] == 0) continue;
    Transition& transition = all.emplace_back(chain.table.transitions.at(next));
    transition.rate *= plan.speeds[next];
    (plan.watched.at(next) != 0 ? watched : background).push_back(transition);
    if (transition.event.loss_place == plan.loss_place) loss_speed = plan.speeds[next];
  }
  SearchView search = place_search(rare, plan, number, observable, arena);
  search.loss_units /= loss_speed;
  return {search, arena.place(watched), uint32_t(watched.size()), place_events(chain, background, arena),
          place_events(chain, all, arena)};
}

}  // namespace exactq
