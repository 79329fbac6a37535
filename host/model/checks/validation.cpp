#include "host/model/checks/validation.hpp"

#include <algorithm>
#include <cstdint>

#include "host/model/checks/limits.hpp"
#include "host/model/laws.hpp"
#include "host/model/rules.hpp"
#include "host/model/text/encoding.hpp"
#include "host/model/text/messages.hpp"
#include "host/model/text/text.hpp"

namespace exactq {
namespace {

class Validator {
 public:
  Validator(Model& model, const Locator& locator)
      : model_(model), locator_(locator), kind_(model.kind()), has_open_class_(has_open_class(model)) {}

  void run() {
    check_outline(model_, locator_);
    for (Queue& queue : model_.queues) {
      check_count(queue, "servers", queue.servers, limits::servers);
      check_count(queue, "capacity", queue.capacity, limits::capacity);
      check_common_arrivals(model_, Owner(locator_, queue), "arrivals", queue.arrivals);
      check_common_arrivals(model_, Owner(locator_, queue), "negative_arrivals", queue.negative_arrivals);
      check_speed(queue);
      normalize_service(queue);
      check_drops(queue);
      normalize_priority(queue);
      normalize_ranks(queue);
      check_shares(queue);
      check_overfill(queue);
    }
    check_caveats();
    normalize_nodes(model_, locator_);
    if (kind_ == NetworkKind::closed) check_population();
    if (kind_ == NetworkKind::multiclass) check_class_populations();
    check_named_queues(model_, locator_);
    check_topology(model_, locator_);
  }

 private:
  void check_count(const Queue& queue, std::string_view key, int count, int limit) const {
    if (count == unlimited || (count >= 1 && count <= limit)) return;
    refuse(locator_.of(queue, key), "queue {} has {} {}; give a number from 1 to {}, or \"inf\"",
           in_quotes(queue.name), key, count, limit);
  }

  void check_speed(const Queue& queue) const {
    for (const double factor : queue.speed) {
      if (is_rate(factor)) continue;
      refuse(locator_.of(queue, "speed"), "queue {} has the speed {}; give positive factors from {} to {}",
             in_quotes(queue.name), factor, limits::least_rate, limits::greatest_rate);
    }
  }

  /// Beside open classes `drop` is the default, so it is a mistake only where the file spells it out.
  void check_drops(const Queue& queue) const {
    if (queue.when_full != WhenFull::drop || (has_open_class_ && !locator_.is_stated(queue, "when_full")))
      return;
    for (int c = 0; c < class_count(model_); ++c) {
      if (is_open(model_, c) && !queue.service[c].routes.empty()) return;
    }
    refuse(
        locator_.of(queue, "when_full"),
        "queue {} drops customers, but a closed {} never loses any; use \"block\", the default, or \"wait\"",
        in_quotes(queue.name), has_open_class_ ? "class" : "network");
  }

  void normalize_service(Queue& queue) const {
    const int classes = class_count(model_);
    if (std::ssize(queue.service) != classes) {
      refuse(locator_.of(queue, "name"), "queue {} has {} service entries; give it {}, one for each class",
             in_quotes(queue.name), queue.service.size(), classes);
    }
    if (std::ranges::all_of(queue.service, [](const Service& service) { return service.routes.empty(); })) {
      refuse(locator_.of(queue, "route"), "queue {} has no route; add one, such as {}", in_quotes(queue.name),
             example_route(model_));
    }
    for (int c = 0; c < classes; ++c) {
      Service& service = queue.service[c];
      const Owner owner(locator_, queue, c);
      check_class_arrivals(model_, owner, service.arrivals);
      if (service.routes.empty()) {
        if (service.rate != 0) check_rate(service.rate, owner);
        if (service.arrivals > 0) {
          refuse(owner.place("arrivals"), "{} has `arrivals` but no route; add one", owner.class_at_name());
        }
        service = {};
        continue;
      }
      normalize_time(service, owner);
      if (service.instant) check_instant(queue, owner);
      normalize_start_speed(service, owner);
      check_patience(queue, service.patience, owner);
      check_weight(queue, service.weight, owner);
      normalize_routes(model_, service.routes, owner);
    }
  }

  static void check_instant(const Queue& queue, const Owner& owner) {
    const bool serves_at_once = queue.servers == unlimited || queue.discipline == Discipline::sharing;
    if (serves_at_once && queue.capacity == unlimited) return;
    refuse(owner.place("mean_time"),
           "mean_time is 0 at {}, which only a delay or sharing station without a capacity allows; give a "
           "positive "
           "time, or {}",
           owner.name(), serves_at_once ? "remove the capacity" : "servers = \"inf\"");
  }

  static void normalize_start_speed(Service& service, const Owner& owner) {
    std::vector<double>& factors = service.start_speed;
    for (const double factor : factors) {
      if (is_rate(factor) && (service.instant || is_rate(factor * service.rate))) continue;
      refuse(owner.place("start_speed"),
             "{} has the start_speed {}; give positive factors that keep the rate from {} to {}",
             owner.class_at_name(), factor, limits::least_rate, limits::greatest_rate);
    }
    while (factors.size() > 1 && factors.back() == factors[factors.size() - 2]) factors.pop_back();
    if (service.instant || factors == std::vector{1.0}) factors.clear();
    if (factors.empty()) return;
    const std::size_t phases = phase_law(service).start.size();
    if (factors.size() * phases <= limits::staged_phases) return;
    refuse(
        owner.place("start_speed"),
        "{} has {} factors in `start_speed` and {} phases, whose product is above the limit of {}; use fewer",
        owner.class_at_name(), factors.size(), phases, limits::staged_phases);
  }

  void check_shares(const Queue& queue) const {
    if (!queue.shares_by_class) return;
    if (!model_.classes.empty() && queue.discipline == Discipline::sharing && queue.servers == 1) return;
    refuse(locator_.of(queue, "shares"),
           "{} has `shares`, which divides one shared server among classes; remove it, or give the queue one "
           "server and discipline = \"sharing\"",
           title_of(queue));
  }

  void check_overfill(const Queue& queue) const {
    if (queue.when_full != WhenFull::overfill || queue.capacity == unlimited) return;
    const auto fail = [&](std::string_view need) {
      refuse(locator_.of(queue, "when_full"),
             "{} can be overfilled, and so needs {}; or use \"drop\" or \"block\"", title_of(queue), need);
    };
    if (!keeps_servers(model_, queue))
      fail("a finite number of servers and a discipline that never interrupts or shares");
    if (queue.servers > queue.capacity) fail("a capacity of at least its servers");
    if (std::ranges::any_of(queue.service, [](const Service& service) { return service.patience > 0; }))
      fail("customers without `patience`");
  }

  void check_caveats() const {
    for (const std::string& caveat : model_.caveats) {
      if (!caveat.empty() && caveat.size() <= limits::caveat_bytes && is_utf8(caveat) &&
          trimmed(caveat) == caveat && std::ranges::none_of(caveat, is_control))
        continue;
      refuse(locator_.of_top("caveats"),
             "each of `caveats` must be one line of text, of 1 to {} bytes; correct it",
             limits::caveat_bytes);
    }
  }

  void normalize_ranks(Queue& queue) const {
    std::vector<int>& ranks = queue.ranks;
    if (ranks.empty()) return;
    if (ranks.size() != model_.classes.size()) {
      refuse(locator_.of(queue, "priority"), "{} has {} ranks; give it one for each class, or none",
             title_of(queue), ranks.size());
    }
    std::ranges::sort(queue.priority, {}, [&](int c) { return std::pair(ranks[c], c); });
    if (close_ranks(ranks) == std::ssize(ranks)) ranks.clear();
    if (ranks.empty() || queue.discipline == Discipline::head_of_line) return;
    refuse(
        locator_.of(queue, "priority"),
        "{} has classes of the same priority, which only discipline = \"head-of-line\" allows; use that, or "
        "rank them all",
        title_of(queue));
  }

  void check_patience(const Queue& queue, double& patience, const Owner& owner) const {
    if (patience == 0) {
      patience = 0;  // not -0
    } else if (!is_rate(patience)) {
      refuse(owner.place("patience"), "the patience of {} is {}; give a mean time from {} to {}",
             owner.class_at_name(), patience, limits::least_rate, limits::greatest_rate);
    } else if (!is_open(model_, owner.class_index())) {
      refuse(owner.place("patience"),
             "{} has `patience`, but the customers of a closed {} never leave; remove it",
             owner.class_at_name(), model_.classes.empty() ? "network" : "class");
    } else if (!has_waiting_room(queue)) {
      add_warning(model_.warnings,
                  fmt::format("{}: everyone at {} is in service, so `patience` has no effect",
                              owner.place("patience"), owner.name()));
    }
  }

  void check_weight(const Queue& queue, double weight, const Owner& owner) const {
    if (weight == 1) return;
    if (!is_rate(weight)) {
      refuse(owner.place("weights"), "the weight of {} is {}; give a positive one from {} to {}",
             owner.class_at_name(), weight, limits::least_rate, limits::greatest_rate);
    }
    if (model_.classes.empty() || queue.discipline != Discipline::sharing || queue.servers != 1) {
      refuse(owner.place("weights"),
             "{} has `weights`, which divide one shared server among classes; remove them{}", owner.name(),
             model_.classes.empty() ? ""
             : queue.servers != 1   ? ", or give it one server"
                                    : ", or add discipline = \"sharing\"");
    }
  }

  void normalize_priority(Queue& queue) const {
    if (kind_ != NetworkKind::multiclass) {
      // With one class, the disciplines that rank classes serve in order of arrival.
      if (queue.discipline == Discipline::longest || queue.discipline == Discipline::head_of_line ||
          queue.discipline == Discipline::fcfs) {
        queue.discipline = Discipline::priority;
      }
      queue.priority.clear();
      return;
    }
    const int classes = static_cast<int>(model_.classes.size());
    const bool is_stated = !queue.priority.empty();
    std::vector<bool> listed(classes);
    for (const int c : queue.priority) {
      if (c < 0 || c >= classes || listed[c]) {
        refuse(locator_.of(queue, "priority"), "the priority of queue {} lists {}; list each class once",
               in_quotes(queue.name),
               c < 0 || c >= classes ? "an unknown class" : in_quotes(model_.classes[c].name) + " twice");
      }
      listed[c] = true;
    }
    for (int c = 0; c < classes; ++c) {
      if (listed[c]) continue;
      if (is_stated && !queue.service[c].routes.empty()) {
        refuse(locator_.of(queue, "priority"),
               "class {} visits queue {} but is missing from its priority; add it",
               in_quotes(model_.classes[c].name), in_quotes(queue.name));
      }
      queue.priority.push_back(c);
    }
  }

  void check_population() const {
    const int customers = *model_.customers;
    if (customers < 0 || customers > limits::customers) {
      refuse(locator_.of_top("customers"), "`customers` is out of range; give a number from 0 to {}",
             limits::customers);
    }
    // Customers can also wait at a join or outside a region, which their placement takes into account.
    if (!model_.forks.empty() || !model_.regions.empty()) return;
    std::int64_t places = 0;
    for (const Queue& queue : model_.queues) places += queue.capacity;
    if (customers > places) {
      refuse(locator_.of_top("customers"),
             "{} customers do not fit in the {} places of the queues; lower `customers` or raise a capacity",
             customers, places);
    }
  }

  void check_class_populations() const {
    int room = limits::customers;
    for (const CustomerClass& customer_class : model_.classes) {
      if (customer_class.customers < 0 || customer_class.customers > room) {
        refuse(locator_.of(customer_class, "customers"),
               "`customers` of class {} is out of range; the classes together may have from 0 to {}",
               in_quotes(customer_class.name), limits::customers);
      }
      if (customer_class.open && customer_class.customers != 0) {
        refuse(locator_.of(customer_class, "customers"),
               "class {} is open and has `customers`; keep one of the two", in_quotes(customer_class.name));
      }
      room -= customer_class.customers;
    }
  }

  Model& model_;
  const Locator& locator_;
  NetworkKind kind_;
  bool has_open_class_;
};

}  // namespace

int close_ranks(std::vector<int>& ranks) {
  std::vector<int> levels = ranks;
  std::ranges::sort(levels);
  levels.erase(std::unique(levels.begin(), levels.end()), levels.end());
  for (int& rank : ranks) rank = static_cast<int>(std::ranges::lower_bound(levels, rank) - levels.begin());
  return static_cast<int>(levels.size());
}

void validate(Model& model, const Locator& locator) { Validator(model, locator).run(); }

void validate(Model& model) { validate(model, Locator(model)); }

}  // namespace exactq
