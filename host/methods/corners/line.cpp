#include "host/methods/corners/line.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <span>

#include "host/chain/alias_table.hpp"
#include "host/model/laws.hpp"
#include "host/model/rules.hpp"

namespace exactq {
namespace {

// If every event of a machine suited all its phases, two trajectories could agree on its phase only when it
// was idle or blocked, which a bottleneck hardly ever is. So this share of its rate goes to two events, for
// its early and its late phases. It costs a balanced line a tenth more steps. Changing it changes a seed's
// samples.
constexpr double parted_share = 0.125;

bool is_erlang(const PhaseLaw& law) {
  const double rate = -law.rates[0][0];
  for (size_t from = 0; from < law.rates.size(); ++from)
    for (size_t to = 0; to < law.rates.size(); ++to)
      if (law.rates[from][to] != (to == from ? -rate : to == from + 1 ? rate : 0)) return false;
  return law.start[0] == 1;
}

/// By queue, from outside.
std::vector<double> arrival_rates(const Model& model) {
  std::vector<double> rates;
  rates.reserve(model.queues.size());
  for (const Queue& queue : model.queues) rates.push_back(arrivals_at(model, queue, 0));
  for (const Source& source : model.sources)
    for (const Route& route : source.service.routes)
      if (route.target == Target::queue) rates[route.index] += source.service.rate * route.probability;
  return rates;
}

/// The queues that a customer visits from the first that has arrivals, until it leaves or comes to one again.
std::vector<uint32_t> visiting_order(const Model& model) {
  const std::vector<double> arrivals = arrival_rates(model);
  std::vector<uint32_t> order;
  std::vector<bool> seen(arrivals.size());
  for (Route route = {Target::queue, int(std::ranges::max_element(arrivals) - arrivals.begin())};
       route.target == Target::queue && !seen[route.index];
       route = model.queues[route.index].service[0].routes[0]) {
    seen[route.index] = true;
    order.push_back(route.index);
  }
  return order;
}

Length capacity_of(const Model& model, const Queue& queue) {
  return is_open(model, 0) ? queue.capacity : std::min(queue.capacity, customers_of(model, 0));
}

/// It completes `queue "NAME"`.
const char* machine_obstacle(const Model& model, size_t index) {
  const Queue& queue = model.queues[index];
  const Service& service = queue.service[0];
  const bool holds_several = capacity_of(model, queue) > 1;
  if (queue.servers > 1 && holds_several) return "has several servers";
  if (queue.discipline == Discipline::sharing && holds_several) return "shares its server";
  if (service.routes.size() != 1) return "has several routes";
  if (service.routes[0].target == Target::queue && size_t(service.routes[0].index) == index)
    return "feeds itself";
  if (service.instant || !is_erlang(phase_law(service))) return "has times that are not Erlang";
  if (std::ranges::any_of(queue.speed, [](double factor) { return factor != 1; })) return "changes its speed";
  if (service.patience > 0 && holds_several) return "has impatient customers";
  return is_open(model, 0) && queue.capacity == unlimited ? "is unlimited" : nullptr;
}

}  // namespace

std::string line_obstacle(const Model& model) {
  if (class_count(model) > 1) return "it has several classes";
  if (!model.routers.empty() || !model.forks.empty() || !model.regions.empty())
    return "it has routers, forks or regions";
  for (const Source& source : model.sources)
    if (source.modulation || !is_exponential(source.service))
      return fmt::format("the arrivals of source \"{}\" are not Poisson", source.name);
  for (size_t index = 0; index < model.queues.size(); ++index)
    if (const char* found = machine_obstacle(model, index))
      return fmt::format("queue \"{}\" {}", model.queues[index].name, found);

  const std::vector<uint32_t> order = visiting_order(model);
  const auto entrances = std::ranges::count_if(arrival_rates(model), [](double rate) { return rate > 0; });
  if (order.size() != model.queues.size() || entrances != int(is_open(model, 0)))
    return "its queues are neither one line nor one loop";
  bool waits = false;
  for (const uint32_t index : std::span(order).subspan(is_open(model, 0) ? 1 : 0)) {
    const Queue& queue = model.queues[index];
    if (!is_open(model, 0) && queue.capacity >= customers_of(model, 0)) continue;
    if (queue.when_full != WhenFull::wait)
      return fmt::format("queue \"{}\" does not make customers wait for room", queue.name);
    waits = true;
  }
  // The other methods that couple take such a network, on other events.
  if (!waits &&
      std::ranges::all_of(model.queues, [](const Queue& queue) { return is_exponential(queue.service[0]); }))
    return "it is for lines and loops with Erlang times or blocking after service";
  return "";
}

Line::Line(const Model& model) : order(visiting_order(model)) {
  for (const Queue& queue : model.queues) {
    const PhaseLaw law = phase_law(queue.service[0]);
    events.push_back({queues(), 0, uint32_t(law.rates.size()), uint32_t(law.rates.size())});
    rates.push_back(-law.rates[0][0]);
    capacity.push_back(capacity_of(model, queue));
  }
  for (LineEvent& event : events) {
    const Route& route = model.queues[event.queue].service[0].routes[0];
    if (route.target == Target::exit) continue;
    event.next = route.index;
    event.room_next = capacity[event.next];
    events[event.next].previous = event.queue;
  }
  for (uint32_t queue = 0; queue < queues(); ++queue) {
    if (events[queue].phases == 1) continue;
    LineEvent early = events[queue];
    LineEvent late = events[queue];
    early.last_phase = late.first_phase = early.phases / 2;
    events.insert(events.end(), {early, late});
    rates.insert(rates.end(), 2, rates[queue] * parted_share);
    rates[queue] *= 1 - parted_share;
  }
  if (is_open(model, 0)) {
    events.push_back({nobody, 0, 1, 1, order[0], nobody, capacity[order[0]]});
    rates.push_back(arrival_rates(model)[order[0]]);
  } else {
    customers = customers_of(model, 0);
  }
}

Length Line::greatest() const {
  return std::max(std::ranges::max(capacity), std::ranges::max(events, {}, &LineEvent::phases).phases);
}

std::vector<Length> Line::corners() const {
  std::vector<Length> found(customers == no_limit || customers == 0 ? width() : 0);
  if (customers == 0) return found;
  for (const uint32_t still : order) {
    std::vector<Length> corner(width());
    uint64_t left = customers == no_limit ? ~uint64_t{0} : customers;
    // A loop is never full, so this stops before it has come round.
    for (uint32_t queue = still; queue != nobody && left > 0; queue = events[queue].previous) {
      left -= corner[queue] = std::min<uint64_t>(capacity[queue], left);
      corner[queues() + queue] = held_phase;
    }
    for (Length& phase = corner[queues() + still] = 0; phase < events[still].phases; ++phase)
      found.insert(found.end(), corner.begin(), corner.end());
  }
  return found;
}

double Line::corner_count() const {
  double count = 1;
  for (uint32_t queue = 0; queue < queues(); ++queue) count += events[queue].phases;
  return count;
}

std::vector<Length> Line::states() const {
  const LineView line = {{}, events.data(), uint32_t(events.size()), queues()};
  std::vector<Length> found = corners();
  found.resize(width());
  const auto state = [&](size_t number) { return std::span(found).subspan(number * width(), width()); };
  const auto before = [&](size_t a, size_t b) {
    return std::ranges::lexicographical_compare(state(a), state(b));
  };
  std::set<size_t, decltype(before)> known({0}, before);
  for (size_t number = 0; number < known.size(); ++number) {
    for (uint32_t event = 0; event < events.size(); ++event) {
      found.resize((known.size() + 1) * width());
      std::ranges::copy(state(number), state(known.size()).begin());
      line_step(line, event, state(known.size()).data());
      known.insert(known.size());
    }
  }
  found.resize(known.size() * width());
  return found;
}

double Line::most_states() const {
  double lengths = 1;
  double placements = 1;
  double phases = 1;
  for (uint32_t queue = 0; queue < queues(); ++queue) {
    lengths *= capacity[queue] + 1.0;
    if (queue > 0) placements *= (double(customers) + queue) / queue;
    phases *= events[queue].phases + 1;
  }
  return std::min(lengths, customers == no_limit ? lengths : placements) * phases;
}

LineView Line::place(Arena& arena) const {
  return {AliasTable(rates).place(arena), arena.place(events), uint32_t(events.size()), queues()};
}

LineStarts Line::place(const std::vector<Length>& starts, Arena& arena) const {
  return {place(arena), arena.place(starts), uint32_t(starts.size() / width())};
}

}  // namespace exactq
