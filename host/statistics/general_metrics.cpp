// The metrics of a general chain, from the count words of its states and what its step counts.
#include <algorithm>
#include <numeric>

#include "host/chain/general/general_chain.hpp"
#include "host/model/rules.hpp"
#include "host/statistics/metrics.hpp"

namespace exactq {
namespace {

using general::Count;
using general::Order;
using Places = std::vector<uint32_t>;

// Of customers who can pass a place in one event, where nothing simpler bounds them.
constexpr uint64_t many_an_event = 1 << 16;

class GeneralMetricWriter {
 public:
  GeneralMetricWriter(const StateTerms& state, Observables& observables)
      : state_(state),
        model_(state.chain().model),
        tables_(*state.chain().general),
        observables_(observables) {}

  QueueMetrics queue(uint32_t index) {
    const general::Station& station = tables_.stations[index];
    const Places columns = all_classes(station.first_column);
    Term length = state_.queue(index);
    if (tables_.classes > 1 && !length.is_constant())
      length = word(station.length, std::min<int64_t>(length.high, tables_.most_present[index]));
    const Term held = word(station.held, std::min<int64_t>(length.high, station.servers));
    const bool is_delay = station.order == Order::delay;
    const Term owed = word(station.owed, station.servers);
    const Term at_servers = is_delay ? length : least_of(length, Term(station.servers) - owed);
    QueueMetrics metrics = {
        occupancy(length, columns, length - at_servers, held + owed, index), {}, {}, {}, {}};
    if (!is_delay)
      metrics.utilization =
          observables_.add(within(at_servers - held, at_servers.high), 1.0 / station.servers);
    if (station.capacity != no_limit && station.capacity <= tables_.most_present[index])
      metrics.full = observables_.add(combine(Op::less_equal, station.capacity, length));
    metrics.loss_rate = count({Count::lost}, columns);
    for (uint32_t class_index = 0; class_index < model_.classes.size(); ++class_index)
      if (tables_.can_happen[general::gauge_of(Count::departed, station.first_column + class_index)])
        metrics.classes.push_back({of_class(index, class_index), class_index});
    if (metrics.classes.size() == 1) static_cast<Occupancy&>(metrics.classes[0]) = metrics;
    return metrics;
  }

  /// Of a join or a region.
  Quantity node_length(uint32_t node) {
    Term sum;
    for (const uint32_t column : all_classes(node * tables_.classes))
      sum = std::move(sum) + state_.column(column);
    return observables_.add(sum);
  }

  Quantity losses(uint32_t first_place) { return count({Count::lost}, all_classes(first_place)); }

  NetworkMetrics network(const Places& classes) {
    const std::vector<int> references = reference_queues(model_);
    const std::vector<int> groups = class_groups(model_);
    const bool is_whole = classes.size() == tables_.classes;
    Term customers;
    std::vector<uint32_t> served, entering, lost;
    for (const uint32_t class_index : classes) {
      const bool open = is_open(model_, int(class_index));
      const bool is_fixed = !open && (is_whole || std::ranges::count(groups, groups[class_index]) == 1);
      customers = std::move(customers) +
                  (is_fixed ? Term(customers_of(model_, int(class_index))) : members(class_index));
      const Places own = {open ? tables_.class_place(class_index)
                               : references[class_index] * tables_.classes + class_index};
      add_gauges({Count::departed, Count::returned}, own, served);
      if (!open) add_gauges({Count::departed, Count::returned}, own, entering);
      if (open) add_gauges({Count::entered}, own, entering);
      if (open && !is_whole) add_gauges({Count::switched}, own, entering);
      for (uint32_t place = class_index; place < tables_.class_place(0); place += tables_.classes)
        add_gauges({Count::lost}, {place}, lost);
    }
    const Quantity present = observables_.add(customers);
    const auto rate = [&](const std::vector<uint32_t>& gauges, uint64_t most) {
      return Blend{observables_.add_count(gauges, tables_.total_rate, most, present)};
    };
    return {present, rate(served, many_an_event), rate(entering, many_an_event), rate(lost, 1)};
  }

 private:
  [[nodiscard]] Places all_classes(uint32_t first) const {
    Places places(tables_.classes);
    std::iota(places.begin(), places.end(), first);
    return places;
  }

  [[nodiscard]] Term word(uint32_t index, int64_t high) const {
    return index == tables_.zero_word() ? 0 : StateTerms::word(index, high);
  }

  /// A term that is known to lie between 0 and `high`, though its parts do not show it.
  static Term within(Term term, int64_t high) {
    if (term.is_constant()) return term;
    term.low = term.possible.low = std::max<int64_t>(term.low, 0);
    term.high = std::max(std::min(term.high, high), term.low + 1);
    return term;
  }

  void add_gauges(std::initializer_list<Count> kinds, const Places& places,
                  std::vector<uint32_t>& gauges) const {
    for (const uint32_t place : places)
      for (const Count kind : kinds)
        if (tables_.can_happen[general::gauge_of(kind, place)])
          gauges.push_back(general::gauge_of(kind, place));
  }

  Quantity count(std::initializer_list<Count> kinds, const Places& places, const Quantity& numerator = {},
                 uint64_t most = 1) {
    std::vector<uint32_t> gauges;
    add_gauges(kinds, places, gauges);
    return observables_.add_count(gauges, tables_.total_rate, most, numerator);
  }

  Occupancy occupancy(const Term& length, const Places& columns, const Term& waiting, const Term& held,
                      uint32_t queue) {
    const Queue& own = model_.queues[queue];
    const uint64_t most = std::ranges::any_of(own.service, &Service::instant) ? many_an_event : 1;
    Occupancy result = {observables_.add(length), {}, {}};
    const auto rate = [&](std::initializer_list<Count> kinds) {
      return count(kinds, columns, result.length, most);
    };
    result.throughput = rate({Count::departed});
    const general::Station& station = tables_.stations[queue];
    const bool waits = station.owed != tables_.zero_word() || station.overfills ||
                       (has_waiting_room(own) && tables_.most_present[queue] > Length(own.servers));
    const Quantity unserved = waits ? observables_.add(within(waiting, length.high)) : Quantity{};
    result.details = {{unserved},
                      {rate({Count::departed, Count::abandoned})},
                      {rate({Count::departed, Count::returned})},
                      {rate({Count::departed, Count::returned, Count::abandoned})},
                      own.servers == unlimited ? Quantity{} : observables_.add(held, 1.0 / own.servers),
                      count({Count::abandoned}, columns)};
    return result;
  }

  [[nodiscard]] Term held_of(const general::Station& station, uint32_t class_index) const {
    if (station.held == tables_.zero_word()) return 0;
    return word(station.held + 1 + class_index,
                std::min<int64_t>(station.servers, state_.column(station.first_column + class_index).high));
  }

  /// The servers that a class has, where each has a customer to itself.
  [[nodiscard]] Term servers_of(const general::Station& station, uint32_t class_index) const {
    const auto unfinished = [&](uint32_t own) {
      return state_.column(station.first_column + own) - held_of(station, own);
    };
    if (station.order != Order::preemptive)
      return unfinished(class_index) -
             word(station.waiting + class_index, state_.column(station.first_column + class_index).high);
    Term left = Term(station.servers) - word(station.held, station.servers);
    for (const uint32_t* visitor = &tables_.indices[station.first_visitor]; *visitor != class_index;
         ++visitor)
      left = std::move(left) - unfinished(*visitor);
    return least_of(greatest_of(left, 0), unfinished(class_index));
  }

  Occupancy of_class(uint32_t queue, uint32_t class_index) {
    const general::Station& station = tables_.stations[queue];
    const uint32_t column = station.first_column + class_index;
    const Term& length = state_.column(column);
    const Term held = held_of(station, class_index);
    const bool is_served = tables_.visits[column].stages > 0;
    if (!is_served || station.order == Order::delay) return occupancy(length, {column}, 0, held, queue);
    if (station.order == Order::sharing || station.order == Order::longest) {
      Occupancy result = occupancy(length, {column}, 0, held, queue);
      result.utilization =
          observables_.add_count({general::gauge_of(Count::attended, column)}, tables_.total_rate, 1)
              .times(1 / (tables_.server_rates[queue] * station.servers));
      if (station.order == Order::longest)
        result.details->waiting = {result.length, result.utilization.times(-1)};
      return result;
    }
    const Term servers =
        within(servers_of(station, class_index), std::min<int64_t>(station.servers, length.high));
    Occupancy result = occupancy(
        length, {column},
        station.order == Order::preemptive ? length - held - servers
                                           : word(station.waiting + class_index, length.high),
        station.owed == tables_.zero_word() ? held : word(station.owed + 1 + class_index, station.servers),
        queue);
    result.utilization = observables_.add(servers, 1.0 / station.servers);
    return result;
  }

  /// Those of a class in the network, with the tasks of a customer counted as one.
  [[nodiscard]] Term members(uint32_t class_index) const {
    Term sum;
    for (uint32_t column = class_index; column < tables_.columns; column += tables_.classes)
      sum = std::move(sum) + state_.column(column);
    if (tables_.families.pool == nobody) return sum;
    const int64_t most = std::max<int64_t>(sum.high, 1 << 24);
    return within(sum - word(tables_.families.tasks + class_index, most) +
                      word(tables_.families.forked + class_index, most),
                  most);
  }

  const StateTerms& state_;
  const Model& model_;
  const GeneralChain& tables_;
  Observables& observables_;
};

}  // namespace

Metrics general_metrics(const StateTerms& state, bool distributions, Observables& observables) {
  const Model& model = state.chain().model;
  const GeneralChain& tables = *state.chain().general;
  GeneralMetricWriter writer(state, observables);
  Metrics metrics;
  uint32_t node = 0;
  for (; node < model.queues.size(); ++node) {
    metrics.queues.push_back(writer.queue(node));
    if (distributions) metrics.queues.back().distribution = add_distribution(state, node, observables);
  }
  for (size_t join = 0; join < model.joins.size(); ++join)
    metrics.join_lengths.push_back(writer.node_length(node++));
  for (const general::Pool& region : tables.regions) {
    metrics.region_lengths.push_back(writer.node_length(node++));
    metrics.region_losses.push_back(writer.losses(region.first_column));
  }
  for (uint32_t router = 0; router < model.routers.size(); ++router)
    metrics.router_losses.push_back(writer.losses(tables.router_place(router)));
  Places classes(tables.classes);
  std::iota(classes.begin(), classes.end(), 0);
  metrics.system.push_back(writer.network(classes));
  for (uint32_t class_index = 0; class_index < model.classes.size(); ++class_index)
    metrics.system.push_back(writer.network({class_index}));
  for (const RankLimit& limit : tables.rank_limits)
    metrics.past_ranks.push_back(observables.add(combine(Op::less, limit.ranks, state.column(limit.column))));
  return metrics;
}

}  // namespace exactq
