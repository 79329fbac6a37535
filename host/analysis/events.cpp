#include "host/analysis/events.hpp"

#include <algorithm>

#include "host/analysis/memory.hpp"

namespace exactq {
namespace {

constexpr double bytes_an_event = 160;  // With the alias table, its construction and a placed copy.
constexpr double most_events = 1 << 27;
constexpr size_t most_independent_choices = 1024;

/// A destination column for each class so far, and the probability of that combination.
struct Choice {
  std::vector<uint32_t> targets;
  double probability;
};

struct Option {
  uint32_t target;
  double probability;
};

/// Every choice with every option: the classes' destinations are independent.
std::vector<Choice> cross(const std::vector<Choice>& choices, const std::vector<Option>& options) {
  std::vector<Choice> result;
  for (const Choice& choice : choices) {
    for (const Option& option : options) {
      result.push_back({choice.targets, choice.probability * option.probability});
      result.back().targets.push_back(option.target);
    }
  }
  return result;
}

/// Lays the options along the choices. Only one class is served at a time, so only each class's own
/// law matters, and this keeps it with a sum of the sizes in place of their product.
std::vector<Choice> overlay(std::vector<Choice> choices, std::vector<Option> options) {
  // The unlikely ones come first, while the sums are small enough to keep their digits.
  std::ranges::stable_sort(choices, std::ranges::greater(), &Choice::probability);
  std::ranges::stable_sort(options, std::ranges::greater(), &Option::probability);
  std::vector<Choice> result;
  while (!choices.empty() && !options.empty()) {
    const double share = std::min(choices.back().probability, options.back().probability);
    result.push_back({choices.back().targets, share});
    result.back().targets.push_back(options.back().target);
    choices.back().probability -= share;
    options.back().probability -= share;
    if (choices.back().probability <= 0) choices.pop_back();
    if (options.back().probability <= 0) options.pop_back();
  }
  return result;
}

class EventWriter {
 public:
  EventWriter(const Network& network, EventTable& table)
      : network_(network), model_(network.model), table_(table), outside_(table.columns()) {
    for (const Router& router : model_.routers) {
      router_lists_.push_back(table.lists.size());
      table.lists.insert(table.lists.end(), router.to.begin(), router.to.end());
    }
  }

  void add_arrivals() {
    for (int index = 0; index < int(model_.routers.size()); ++index)
      add_arrival({Target::router, index}, model_.routers[index].arrivals);
    for (int index = 0; index < int(model_.queues.size()); ++index) {
      add_arrival({Target::queue, index}, model_.queues[index].arrivals);
      add_arrival({Target::queue, index, 0, true}, model_.queues[index].negative_arrivals);
    }
  }

  void add_services(uint32_t queue, uint32_t kind) {
    const Service& service = model_.queues[queue].service[kind];
    const uint32_t from = queue * network_.classes() + kind;
    for (const Route& route : service.routes) {
      if (is_self_route(route, queue)) continue;
      for (Length rank = 1; rank <= network_.servers[from]; ++rank)
        table_.add(event(from, rank, route, kind), service.rate * route.probability);
    }
  }

  /// The server runs at its fastest class's rate; slower classes stay put for the difference.
  void add_contest(uint32_t queue) {
    const std::vector<uint32_t> visitors = network_.visitors(queue);
    const uint32_t classes = network_.classes();
    double fastest = 0;
    for (const uint32_t kind : visitors) fastest = std::max(fastest, leaving_rate(model_, queue, kind));
    if (fastest == 0) return;

    std::vector<Choice> choices = {{{}, 1}};
    for (const uint32_t kind : visitors) {
      const Service& service = model_.queues[queue].service[kind];
      std::vector<Option> options;
      for (const Route& route : service.routes)
        if (!is_self_route(route, queue))
          options.push_back({route.index * classes + kind, service.rate * route.probability / fastest});
      if (const double idle = 1 - leaving_rate(model_, queue, kind) / fastest; idle > 1e-15)
        options.push_back({queue * classes + kind, idle});
      choices = choices.size() * options.size() <= most_independent_choices ? cross(choices, options)
                                                                            : overlay(choices, options);
    }
    const Discipline discipline = model_.queues[queue].discipline;
    const EventKind contest = discipline == Discipline::priority  ? EventKind::priority
                              : discipline == Discipline::longest ? EventKind::longest
                                                                  : EventKind::sharing;
    for (const Choice& choice : choices) {
      table_.add({queue, uint32_t(table_.lists.size()), 1, Length(visitors.size()), contest, false},
                 fastest * choice.probability);
      for (size_t pair = 0; pair < visitors.size(); ++pair)
        table_.lists.insert(table_.lists.end(), {queue * classes + visitors[pair], choice.targets[pair]});
    }
  }

 private:
  void add_arrival(const Route& route, double rate) {
    if (rate > 0) table_.add(event(outside_, 0, route, 0), rate);
  }

  [[nodiscard]] Event event(uint32_t from, Length rank, const Route& route, uint32_t kind) const {
    if (route.target == Target::exit) return {from, outside_, rank, no_limit, EventKind::drop, false};
    const bool drops = route_drops(model_, route);
    if (route.target == Target::router) {
      const Router& router = model_.routers[route.index];
      const EventKind policy =
          router.policy == RouterPolicy::shortest ? EventKind::shortest : EventKind::overflow;
      return {from, router_lists_[route.index], rank, Length(router.to.size()), policy, drops};
    }
    const uint32_t to = route.index * network_.classes() + kind;
    const EventKind effect = route.negative ? EventKind::negative
                             : drops        ? EventKind::drop
                                            : EventKind::block;
    return {from, to, rank, table_.capacity[to] - 1, effect, false};
  }

  const Network& network_;
  const Model& model_;
  EventTable& table_;
  uint32_t outside_;
  std::vector<uint32_t> router_lists_;
};

double event_bytes(const Network& network) {
  double bytes = 0;
  for (uint32_t queue = 0; queue < network.queues(); ++queue) {
    const std::vector<uint32_t> visitors = network.visitors(queue);
    double events = 0;
    double combinations = 1;
    for (const uint32_t kind : visitors) {
      const auto routes = double(network.model.queues[queue].service[kind].routes.size());
      events += routes * network.servers[queue * network.classes() + kind];
      combinations = std::min(combinations * (routes + 1), double(most_independent_choices));
    }
    bytes += network.contested(queue)
                 ? (events + combinations) * (bytes_an_event + 16 * double(visitors.size()))
                 : events * bytes_an_event;
  }
  return bytes;
}

}  // namespace

void add_events(const Network& network, uint64_t max_memory, EventTable& table) {
  require_memory(event_bytes(network), std::min(max_memory, uint64_t(most_events * bytes_an_event)),
                 "the table of events, one for each server and route,", "use fewer servers or routes");
  EventWriter writer(network, table);
  writer.add_arrivals();
  for (uint32_t queue = 0; queue < network.queues(); ++queue) {
    if (network.contested(queue)) {
      writer.add_contest(queue);
    } else {
      for (const uint32_t kind : network.visitors(queue)) writer.add_services(queue, kind);
    }
  }
}

}  // namespace exactq
