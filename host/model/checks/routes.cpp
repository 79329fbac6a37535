#include <algorithm>
#include <cmath>
#include <limits>
#include <tuple>

#include "host/model/checks/limits.hpp"
#include "host/model/checks/validation.hpp"
#include "host/model/text/messages.hpp"

namespace exactq {
namespace {

auto destination_of(const Route& route) { return std::tuple(route.target, route.index, route.negative); }

bool has_valid_index(const Model& model, const Route& route) {
  const std::size_t choices = route.target == Target::queue    ? model.queues.size()
                              : route.target == Target::router ? model.routers.size()
                                                               : 1;
  return route.index >= 0 && static_cast<std::size_t>(route.index) < choices;
}

/// Sorts, merges routes to one destination and drops zeros. Sorting makes every sum round alike,
/// in whatever order the file lists the routes.
void tidy(std::vector<Route>& routes) {
  std::ranges::sort(routes, {}, [](const Route& r) { return std::pair(destination_of(r), r.probability); });
  std::vector<Route> merged;
  for (const Route& route : routes) {
    if (route.probability == 0) continue;
    if (!merged.empty() && destination_of(merged.back()) == destination_of(route)) {
      merged.back().probability += route.probability;
    } else {
      merged.push_back(route);
    }
  }
  routes = std::move(merged);
}

}  // namespace

void normalize_routes(Model& model, Queue& queue, std::size_t class_index, const Locator& locator) {
  std::vector<Route>& routes = queue.service[class_index].routes;
  const std::string_view class_name =
      model.classes.empty() ? std::string_view() : model.classes[class_index].name;
  const auto place = [&](bool negative) {
    return locator.of(queue, negative ? "negative_route" : "route", class_name);
  };
  const auto subject = [&] {
    const std::string of_class = class_name.empty() ? "" : fmt::format("class {} at ", in_quotes(class_name));
    return fmt::format("the route of {}queue {}", of_class, in_quotes(queue.name));
  };

  for (const Route& route : routes) {
    if (!has_valid_index(model, route)) {
      refuse(place(route.negative), "{} has the index {}, which names nothing; correct it", subject(),
             route.index);
    }
    if (!(route.probability >= 0 && route.probability <= 1 + limits::warned_route_error)) {
      refuse(place(route.negative), "{} has the probability {}; give one from 0 to 1", subject(),
             route.probability);
    }
    if ((route.negative || route.target != Target::queue) && model.kind() != NetworkKind::open) {
      refuse_open_feature(model, place(route.negative),
                          subject() + (route.negative ? " sends negative customers" : " leads to `exit`"));
    }
    if (route.negative && route.target != Target::queue) {
      refuse(place(true), "queue {} sends negative customers to a router or the exit; name a queue",
             in_quotes(queue.name));
    }
  }

  tidy(routes);
  double sum = 0;
  for (const Route& route : routes) sum += route.probability;
  const bool has_negative = std::ranges::any_of(routes, &Route::negative);
  const auto report_sum = [&] {
    return fmt::format("{}{} sums to {:.9g}", subject(), has_negative ? ", with its negative_route," : "",
                       sum);
  };
  // What rounding can leave of an exact 1. Rescaling again would change bits and gain nothing.
  const double rounding = static_cast<double>(routes.size() + 2) * std::numeric_limits<double>::epsilon();
  const double error = std::abs(sum - 1);
  if (error > limits::warned_route_error + rounding) {
    const bool may_exit = sum < 1 && model.kind() == NetworkKind::open;
    refuse(place(false), "{}, not 1; correct its probabilities{}", report_sum(),
           may_exit ? ", or send the rest to `exit`" : "");
  }
  if (error > limits::silent_route_error + rounding) {
    add_warning(model.warnings, fmt::format("{}: {} and is rescaled to 1", place(false), report_sum()));
  }
  for (Route& route : routes) {
    if (error > rounding) route.probability /= sum;
    if (route.probability < limits::least_probability) {
      refuse(place(route.negative),
             "{} has the probability {}, below the limit of {}; raise it, or make it 0", subject(),
             route.probability, limits::least_probability);
    }
  }
}

}  // namespace exactq
