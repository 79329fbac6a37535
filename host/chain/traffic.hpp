#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include <exactq/model.hpp>

namespace exactq {

/// Whether a route leads a customer back to the queue that it left, which changes nothing.
inline bool is_self_route(const Route& route, std::size_t queue) {
  return route.target == Target::queue && !route.negative && std::size_t(route.index) == queue;
}

/// The rate at which one busy server really sends customers of a class away.
double leaving_rate(const Model& model, std::size_t queue, std::size_t class_index = 0);

/// With so many present: the work that a queue's servers do, as a multiple of one's at a speed of 1,
double work_at(const Queue& queue, double present);
/// and the rate at which customers of a single class leave, served or not, as a multiple of `leaving_rate`.
double pace_at(const Model& model, std::size_t queue, double present);
/// What each waiting customer adds to that.
double impatience_of(const Model& model, std::size_t queue);

/// A queue in the bounding network, where capacities are lifted, negative customers just leave, and the
/// impatient go on as if they had been served.
struct QueueTraffic {
  double inflow = 0;
  double outflow = 0;  ///< The inflow if it is stable, and otherwise all that its servers can do.
  double load = 0;     ///< The inflow over all that its servers can do.
  bool stable = false;
};

/// A load closer to 1 counts as unstable, as its queue would couple in no useful time.
inline constexpr double greatest_stable_load = 1 - 1e-5;

/// Solves the traffic equations of an open network without routers, in O(K³), by Algorithm 4 of
/// Bušić, Durand, Gaujal and Perronnin, "Perfect sampling of Jackson queueing networks".
std::vector<QueueTraffic> solve_traffic(const Model& model);

/// The logarithm of each queue's demand (visits over rate) from one class of a closed network, up to
/// a constant; minus infinity where the class does not go. O(K³).
std::vector<double> log_demands(const Model& model, std::size_t class_index = 0);

/// The same in linear time if the routing is reversible, to within rounding; otherwise nothing.
std::optional<std::vector<double>> reversible_log_demands(const Model& model);

/// With this many servers, all are busy with a probability far below the 2^-64 that a random word
/// resolves. It makes a delay station's drawn events finitely many.
double servers_ever_busy(double busy);

/// The bytes that solve_traffic and log_demands use.
inline double traffic_bytes(const Model& model) {
  return 8.0 * double(model.queues.size() + 1) * double(model.queues.size() + 1);
}

}  // namespace exactq
