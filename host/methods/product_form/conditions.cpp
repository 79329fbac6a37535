#include "host/methods/product_form/conditions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "host/methods/product_form/circulation.hpp"
#include "host/methods/product_form/overtaking.hpp"
#include "host/model/laws.hpp"
#include "host/model/rules.hpp"

namespace exactq {
namespace {

// The traffic equations are solved as a dense matrix.
constexpr double most_bytes_for_visits = 3e8;

std::string node_obstacle(const Model& model) {
  if (!model.routers.empty()) return fmt::format("it has router \"{}\"", model.routers[0].name);
  if (!model.forks.empty()) return fmt::format("it has fork \"{}\"", model.forks[0].name);
  if (!model.regions.empty()) return fmt::format("it has region \"{}\"", model.regions[0].name);
  for (const Source& source : model.sources)
    if (source.modulation || !is_exponential(source.service))
      return fmt::format("the arrivals of source \"{}\" are not Poisson", source.name);
  for (const Queue& queue : model.queues)
    if (queue.negative_arrivals > 0 || std::ranges::any_of(queue.service[0].routes, &Route::negative))
      return "it has negative customers";
  return "";
}

/// What one station does that no product form allows. Each reason completes `queue "NAME"`.
class StationCheck {
 public:
  StationCheck(const Circulation& network, uint32_t queue)
      : network_(network),
        index_(queue),
        queue_(network.model.queues[queue]),
        held_(network.held_columns(queue)) {}

  [[nodiscard]] const char* obstacle() const {
    if (held_.empty()) return nullptr;
    if (queue_.capacity != unlimited && Length(queue_.capacity) < network_.most_present(index_)) {
      if (!is_last_stop()) return "can be full";
      if (queue_.when_full != WhenFull::drop && is_fed_by_queues())
        return "holds customers back when it is full";
    }
    if (network_.serves_all(index_)) return nullptr;
    const Discipline order = discipline_of(network_.model, queue_);
    if (order == Discipline::sharing) return differ(&Service::weight) ? "has weights" : nullptr;
    if (!all([&](uint32_t column) { return is_exponential(network_.service(column)); }))
      return "has times that are not exponential, and is neither a sharing queue nor a delay station";
    if (held_.size() > 1 && order != Discipline::fcfs && order != Discipline::lcfs &&
        order != Discipline::random)
      return "prefers some classes to others";
    // Such a customer is back before the server chooses, and may be chosen again.
    if (held_.size() > 1 && order != Discipline::fcfs && takes_back_at_once())
      return "may serve a customer again before those who wait";
    if (differ(&Service::rate)) return "serves its classes in turn at different rates";
    if (all([&](uint32_t column) { return network_.service(column).patience == 0; })) return nullptr;
    if (differ(&Service::patience)) return "has classes that differ in patience";
    return is_last_stop() ? nullptr : "has impatient customers, and others who go on";
  }

 private:
  template <class Holds>
  [[nodiscard]] bool all(Holds holds) const {
    return std::ranges::all_of(held_, holds);
  }

  [[nodiscard]] bool differ(double Service::* field) const {
    return !all([&](uint32_t column) {
      return network_.service(column).*field == network_.service(held_[0]).*field;
    });
  }

  /// Those who leave such a station unserved go where the served do, so no other station can tell.
  [[nodiscard]] bool is_last_stop() const {
    return all([&](uint32_t column) {
      return std::ranges::all_of(network_.hops[column], [&](Hop hop) { return hop.to == network_.outside; });
    });
  }

  [[nodiscard]] bool takes_back_at_once() const {
    std::set<uint32_t> passed;
    for (std::vector<uint32_t> pending = held_; !pending.empty();) {
      const uint32_t column = pending.back();
      pending.pop_back();
      for (const Hop& hop : network_.hops[column]) {
        if (hop.to == network_.outside) continue;
        if (hop.to / network_.classes == index_) return true;
        if (network_.service(hop.to).instant && passed.insert(hop.to).second) pending.push_back(hop.to);
      }
    }
    return false;
  }

  [[nodiscard]] bool is_fed_by_queues() const {
    return std::ranges::any_of(network_.open_columns, [&](uint32_t column) {
      return std::ranges::any_of(network_.hops[column],
                                 [&](Hop hop) { return hop.to / network_.classes == index_; });
    });
  }

  const Circulation& network_;
  uint32_t index_;
  const Queue& queue_;
  std::vector<uint32_t> held_;
};

}  // namespace

std::string product_form_obstacle(const Model& model) {
  if (std::string found = node_obstacle(model); !found.empty()) return found;
  const Circulation network(model);
  for (uint32_t queue = 0; queue < model.queues.size(); ++queue)
    if (const char* found = StationCheck(network, queue).obstacle())
      return fmt::format("queue \"{}\" {}", model.queues[queue].name, found);
  if (network.bytes_for_visits() > most_bytes_for_visits) return "it has too many queues and classes";
  if (!forgets_first_order(network))
    return "its classes may be unable to overtake each other, and so keep the order in which they start";
  return "";
}

}  // namespace exactq
