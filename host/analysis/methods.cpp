#include "host/analysis/methods.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include <exactq/error.hpp>

#include "host/analysis/class_walk.hpp"
#include "host/analysis/convolution.hpp"
#include "host/model/text/spelling.hpp"

namespace exactq {
namespace {

constexpr std::array names = {"auto",         "states",  "diagram",  "gap-free", "implication",
                              "product-form", "cascade", "envelope", "dominated"};

// Fixed, not the machine's: which stream `auto` takes must follow from the model alone.
constexpr double automatic_table_bytes = 1e9;
constexpr Length implication_capacity = 65'535;

template <class Predicate>
const Queue* find_queue(const Network& network, Predicate predicate) {
  for (uint32_t queue = 0; queue < network.queues(); ++queue)
    if (predicate(queue)) return &network.model.queues[queue];
  return nullptr;
}

Length widest(const Network& network) { return *std::ranges::max_element(network.table.capacity); }

std::string contest_obstacle(const Network& network, Discipline needed, const char* name) {
  const Queue* queue = find_queue(network, [&](uint32_t index) {
    return network.contested(index) && network.model.queues[index].discipline != needed;
  });
  return queue == nullptr ? "" : fmt::format("the discipline of queue \"{}\" is not {}", queue->name, name);
}

std::string product_form_obstacle(const Network& network) {
  if (network.kind == NetworkKind::multiclass)
    return contest_obstacle(network, Discipline::sharing, "sharing");
  if (network.kind == NetworkKind::closed)
    return !capacity_binds(network) || reversible_log_demands(network.model)
               ? ""
               : "a queue can be full and the routing is not reversible";
  if (const Queue* queue =
          find_queue(network, [&](uint32_t index) { return network.table.capacity[index] != no_limit; }))
    return fmt::format("queue \"{}\" has a capacity", queue->name);
  const auto negative = [](const Event& event) { return event.kind == EventKind::negative; };
  return std::ranges::any_of(network.table.events, negative) ? "it has negative customers" : "";
}

std::string implication_obstacle(const Network& network) {
  return widest(network) <= implication_capacity
             ? ""
             : fmt::format("a queue can hold over {} customers", implication_capacity);
}

std::string cascade_obstacle(const Network& network) {
  if (std::string found = contest_obstacle(network, Discipline::priority, "priority"); !found.empty())
    return found;
  return cascade_order(network) ? implication_obstacle(network) : "the queues' priority orders conflict";
}

std::string finite_obstacle(const Network& network) {
  const Queue* queue = find_queue(
      network, [&](uint32_t index) { return network.table.capacity[index * network.classes()] == no_limit; });
  return queue == nullptr ? "" : fmt::format("queue \"{}\" is unlimited", queue->name);
}

/// Rough times for the slowest queue to forget a start from full, and from its dominator.
std::pair<double, double> forgetting_times(const Network& network) {
  double from_full = 0;
  double from_dominator = 0;
  for (uint32_t queue = 0; queue < network.queues(); ++queue) {
    const QueueTraffic& traffic = network.traffic[queue];
    const double capacity = network.table.capacity[queue];
    const double service = leaving_rate(network.model, queue) * network.servers[queue];
    const double full = std::min(capacity / std::abs(service - traffic.inflow),
                                 capacity * capacity / (service + traffic.inflow));
    const double typical = 1 + 3 * traffic.load / (1 - traffic.load);
    from_full = std::max(from_full, full);
    from_dominator = std::max(from_dominator,
                              traffic.stable ? std::min(full, typical / (service - traffic.inflow)) : full);
  }
  return {from_full, from_dominator};
}

MethodChoice choose_open(const Network& network, const std::string& stream) {
  if (!network.finite()) return {Method::dominated, "some queues are unlimited"};
  if (network.traffic.empty()) return {Method::envelope, "it has routers or blocking"};
  const auto [from_full, from_dominator] = forgetting_times(network);
  if (stream == "dominated" || (stream.empty() && from_full > 1.5 * from_dominator))
    return {Method::dominated, "the queues stay far below their capacities"};
  return {Method::envelope, "the capacities bound the queues about as well as their loads do"};
}

MethodChoice choose_closed(const Network& network) {
  if (const std::string found = implication_obstacle(network); !found.empty())
    return {Method::gap_free, found};
  return {Method::implication, "it has the cheapest step, and couples whatever the routes"};
}

}  // namespace

std::string to_string(Method method) { return names.at(size_t(method)); }

Method parse_method(std::string_view name) {
  const auto* found = std::ranges::find(names, name);
  if (found != names.end()) return Method(found - names.begin());
  throw InputError(fmt::format("unknown method \"{}\"; did you mean \"{}\"? The methods are {}", name,
                               nearest_spelling(name, {names.begin(), names.end()}), fmt::join(names, ", ")));
}

std::string obstacle(const Network& network, Method method) {
  const auto only = [&](NetworkKind kind, const char* name, const auto& further) -> std::string {
    return network.kind == kind ? further() : fmt::format("it is for {} networks", name);
  };
  switch (method) {
    case Method::states: return finite_obstacle(network);
    case Method::diagram: return network.kind == NetworkKind::open ? "it is for closed networks" : "";
    case Method::gap_free: return only(NetworkKind::closed, "closed single-class", [] { return ""; });
    case Method::implication:
      return only(NetworkKind::closed, "closed single-class", [&] { return implication_obstacle(network); });
    case Method::product_form: return product_form_obstacle(network);
    case Method::cascade:
      return only(NetworkKind::multiclass, "multiclass", [&] { return cascade_obstacle(network); });
    case Method::envelope: return only(NetworkKind::open, "open", [&] { return finite_obstacle(network); });
    case Method::dominated:
      return only(NetworkKind::open, "open",
                  [&] { return network.traffic.empty() ? "it has routers or blocking" : ""; });
    default: return "";
  }
}

std::vector<Method> applicable_methods(const Network& network) {
  std::vector<Method> methods;
  for (size_t index = 1; index < names.size(); ++index)
    if (obstacle(network, Method(index)).empty()) methods.push_back(Method(index));
  return methods;
}

std::string stream_of(Method method) {
  return method == Method::dominated || method == Method::product_form ? to_string(method) : "coupling";
}

MethodChoice choose_coupling_method(const Network& network, const std::string& stream) {
  if (network.kind == NetworkKind::open) return choose_open(network, stream);
  if (network.kind == NetworkKind::closed) return choose_closed(network);
  const std::string found = cascade_obstacle(network);
  if (found.empty()) return {Method::cascade, "the queues agree on one priority order"};
  return {Method::diagram, found};
}

MethodChoice choose_method(const Network& network) {
  if (product_form_obstacle(network).empty()) {
    const double bytes = network.kind == NetworkKind::closed       ? convolution_bytes(network)
                         : network.kind == NetworkKind::multiclass ? class_walk_bytes(network)
                                                                   : 0;
    if (bytes <= automatic_table_bytes) return {Method::product_form, "the steady state has a product form"};
  }
  return choose_coupling_method(network);
}

Method resolve_method(const Network& network, Method asked) {
  if (asked == Method::automatic) return choose_method(network).method;
  const std::string found = obstacle(network, asked);
  if (found.empty()) return asked;
  throw InputError(fmt::format("method {} cannot sample {}: {}; use --method {}", to_string(asked),
                               network.model.source, found, to_string(choose_method(network).method)));
}

std::string advice(const Network& network, Method method, const std::string& otherwise) {
  std::vector<std::string> better;
  for (const Method other : {choose_method(network).method, choose_coupling_method(network).method})
    if (other != method && (better.empty() || better[0] != to_string(other)))
      better.push_back(to_string(other));
  if (method == choose_method(network).method) better.clear();
  if (better.empty() && method == Method::envelope && !network.traffic.empty())
    better.emplace_back("dominated");
  return better.empty() ? otherwise
                        : fmt::format("try --method {}, or {}", fmt::join(better, " or "), otherwise);
}

std::optional<std::vector<uint32_t>> cascade_order(const Network& network) {
  std::vector<uint64_t> yields_to(network.classes());
  for (uint32_t queue = 0; queue < network.queues(); ++queue) {
    if (!network.contested(queue)) continue;
    const std::vector<uint32_t> visitors = network.visitors(queue);
    for (size_t rank = 1; rank < visitors.size(); ++rank)
      yields_to[visitors[rank]] |= uint64_t{1} << visitors[rank - 1];
  }
  std::vector<uint32_t> order;
  for (uint64_t placed = 0; order.size() < network.classes();) {
    uint32_t next = 0;
    while (next < network.classes() && ((placed >> next & 1) != 0 || (yields_to[next] & ~placed) != 0))
      ++next;
    if (next == network.classes()) return std::nullopt;
    order.push_back(next);
    placed |= uint64_t{1} << next;
  }
  return order;
}

}  // namespace exactq
