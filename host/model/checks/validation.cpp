#include "host/model/checks/validation.hpp"

#include <algorithm>
#include <cstdint>

#include "host/model/checks/limits.hpp"
#include "host/model/text/messages.hpp"

namespace exactq {
namespace {

bool is_rate(double rate) { return rate >= limits::least_rate && rate <= limits::greatest_rate; }

[[noreturn]] void refuse_rate(const std::string& place, const std::string& subject, double rate) {
  refuse(place, "{} is {}; give a positive rate from {} to {}", subject, rate, limits::least_rate,
         limits::greatest_rate);
}

class Validator {
 public:
  Validator(Model& model, const Locator& locator) : model_(model), locator_(locator), kind_(model.kind()) {}

  void run() {
    check_outline(model_, locator_);
    for (Queue& queue : model_.queues) {
      check_count(queue, "servers", queue.servers, limits::servers);
      check_count(queue, "capacity", queue.capacity, limits::capacity);
      check_arrivals(queue, "arrivals", queue.arrivals);
      check_arrivals(queue, "negative_arrivals", queue.negative_arrivals);
      check_suits_network(queue);
      normalize_service(queue);
      normalize_priority(queue);
    }
    for (Router& router : model_.routers) {
      check_arrivals(router, "arrivals", router.arrivals);
      check_choices(router);
    }
    if (kind_ == NetworkKind::closed) check_population();
    if (kind_ == NetworkKind::multiclass) check_class_populations();
    check_topology(model_, locator_);
  }

 private:
  void check_count(const Queue& queue, std::string_view key, int count, int limit) const {
    if (count == unlimited || (count >= 1 && count <= limit)) return;
    refuse(locator_.of(queue, key), "queue {} has {} {}; give a number from 1 to {}, or \"inf\"",
           in_quotes(queue.name), key, count, limit);
  }

  template <typename Part>
  void check_arrivals(const Part& part, std::string_view key, double& rate) const {
    if (rate == 0) {
      rate = 0;  // not -0
    } else if (kind_ != NetworkKind::open) {
      refuse_open_feature(model_, locator_.of(part, key),
                          fmt::format("{} has `{}`", in_quotes(part.name), key));
    } else if (!is_rate(rate)) {
      refuse_rate(locator_.of(part, key), fmt::format("`{}` of {}", key, in_quotes(part.name)), rate);
    }
  }

  void check_suits_network(const Queue& queue) const {
    if (kind_ != NetworkKind::open && queue.when_full == WhenFull::drop) {
      refuse(locator_.of(queue, "when_full"),
             "queue {} drops customers, but a closed network never loses any; use \"block\", the default",
             in_quotes(queue.name));
    }
    if (kind_ != NetworkKind::multiclass) return;
    if (queue.capacity != unlimited) {
      refuse(
          locator_.of(queue, "capacity"),
          "queue {} has a capacity, but finite capacities are not supported in multiclass networks; remove "
          "it, or use a single class",
          in_quotes(queue.name));
    }
    if (queue.servers != 1 && queue.servers != unlimited) {
      refuse(locator_.of(queue, "servers"),
             "queue {} has {} servers, which is not supported in multiclass networks; give 1 or \"inf\"",
             in_quotes(queue.name), queue.servers);
    }
  }

  void normalize_service(Queue& queue) const {
    const std::size_t classes = std::max<std::size_t>(model_.classes.size(), 1);
    if (queue.service.size() != classes) {
      refuse(locator_.of(queue, "name"), "queue {} has {} service entries; give it {}, one for each class",
             in_quotes(queue.name), queue.service.size(), classes);
    }
    if (std::ranges::all_of(queue.service, [](const Service& service) { return service.routes.empty(); })) {
      refuse(locator_.of(queue, "route"), "queue {} has no route; add one, such as {}", in_quotes(queue.name),
             kind_ == NetworkKind::open     ? "route = { exit = 1 }"
             : kind_ == NetworkKind::closed ? "route = { NEXT = 1 }"
                                            : "route.CLASS = { NEXT = 1 }");
    }
    for (std::size_t c = 0; c < classes; ++c) {
      Service& service = queue.service[c];
      if (!is_rate(service.rate) && !(service.routes.empty() && service.rate == 0)) {
        const std::string class_name = model_.classes.empty() ? "" : model_.classes[c].name;
        refuse_rate(locator_.of(queue, "rate", class_name),
                    fmt::format("the rate of queue {}{}", in_quotes(queue.name),
                                class_name.empty() ? "" : " for class " + in_quotes(class_name)),
                    service.rate);
      }
      if (service.routes.empty()) {
        service.rate = 0;
      } else {
        normalize_routes(model_, queue, c, locator_);
      }
    }
  }

  void normalize_priority(Queue& queue) const {
    if (kind_ != NetworkKind::multiclass) {
      // With one class, every discipline gives the same queue lengths.
      queue.discipline = Discipline::priority;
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

  void check_choices(const Router& router) const {
    const auto refuse_list = [&](const std::string& fault) {
      refuse(locator_.of(router, "to"),
             "router {} lists {}; name each of its queues once, as in to = [\"a\", \"b\"]",
             in_quotes(router.name), fault);
    };
    std::vector<int> sorted = router.to;
    std::ranges::sort(sorted);
    if (sorted.empty()) refuse_list("no queue");
    if (sorted.front() < 0 || sorted.back() >= std::ssize(model_.queues)) refuse_list("an unknown queue");
    if (const auto repeated = std::ranges::adjacent_find(sorted); repeated != sorted.end()) {
      refuse_list(in_quotes(model_.queues[*repeated].name) + " twice");
    }
  }

  void check_population() const {
    const int customers = *model_.customers;
    if (customers < 0 || customers > limits::customers) {
      refuse(locator_.of_customers(), "`customers` is out of range; give a number from 0 to {}",
             limits::customers);
    }
    std::int64_t places = 0;
    for (const Queue& queue : model_.queues) places += queue.capacity;
    if (customers > places) {
      refuse(locator_.of_customers(),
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
      room -= customer_class.customers;
    }
  }

  Model& model_;
  const Locator& locator_;
  NetworkKind kind_;
};

}  // namespace

void validate(Model& model, const Locator& locator) { Validator(model, locator).run(); }

void validate(Model& model) { validate(model, Locator(model)); }

}  // namespace exactq
