#include <algorithm>
#include <cmath>
#include <limits>
#include <tuple>

#include "host/model/checks/limits.hpp"
#include "host/model/checks/validation.hpp"
#include "host/model/rules.hpp"
#include "host/model/text/messages.hpp"

namespace exactq {
namespace {

auto destination_of(const Route& route) {
  return std::tuple(route.target, route.index, route.negative, route.to_class);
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

void normalize_switch(const Model& model, Route& route, const Owner& owner) {
  if (!route.to_class) return;
  const int from = owner.class_index();
  const int to = *route.to_class;
  if (to < 0 || to >= class_count(model)) {
    refuse(owner.place("route"), "{} turns customers into class {}, which names nothing; correct it",
           owner.name(), to);
  }
  if (to == from || route.target == Target::exit) {
    route.to_class.reset();
  } else if (is_open(model, from) != is_open(model, to)) {
    refuse(owner.place("route"),
           "{} turns class {} into {}, but one is open and the other closed; give `customers` to both or to "
           "neither",
           owner.name(), in_quotes(model.classes[from].name), in_quotes(model.classes[to].name));
  }
}

}  // namespace

void normalize_routes(Model& model, std::vector<Route>& routes, const Owner& owner) {
  const bool is_open_class = is_open(model, owner.class_index());
  const auto place = [&](bool negative) { return owner.place(negative ? "negative_route" : "route"); };
  const auto subject = [&] { return "the route of " + owner.class_at_name(); };

  for (Route& route : routes) {
    if (!names_something(model, route.target, route.index)) {
      refuse(place(route.negative), "{} has the index {}, which names nothing; correct it", subject(),
             route.index);
    }
    if (!(route.probability >= 0 && route.probability <= 1 + limits::warned_route_error)) {
      refuse(place(route.negative), "{} has the probability {}; give one from 0 to 1", subject(),
             route.probability);
    }
    if (route.negative && !model.classes.empty()) {
      refuse(place(true),
             "{} sends negative customers, which have no class; remove them, or use a single class",
             subject());
    }
    if ((route.negative || route.target == Target::exit) && !is_open_class) {
      if (has_open_class(model)) {
        refuse(
            place(false),
            "{} leads to `exit`, but the class is closed; route it to a queue, or leave out its `customers`",
            subject());
      }
      refuse_open_feature(model, place(route.negative),
                          subject() + (route.negative ? " sends negative customers" : " leads to `exit`"));
    }
    if (route.negative && route.target != Target::queue) {
      refuse(place(true), "{} sends negative customers to {}; name a queue", owner.name(),
             route.target == Target::exit ? "the exit" : "a router, fork or join");
    }
    normalize_switch(model, route, owner);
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
    const bool may_exit = sum < 1 && is_open_class;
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
