#pragma once

#include <cmath>

#include "tests/support/runs.hpp"

namespace exactq::test {

inline Query share(const std::string& condition) { return {QueryKind::probability, condition}; }
inline Query quantile(const std::string& expression) { return {QueryKind::quantile, expression}; }
inline Query average(const std::string& expression) { return {QueryKind::mean, expression}; }

/// A queue named "q" that everybody leaves, with these keys.
inline Model lone_queue(const std::string& keys) {
  return parse_model("[[queue]]\nname = 'q'\nroute = { exit = 1 }\n" + keys);
}

inline EstimateOptions asking(std::vector<Query> queries, uint64_t samples, uint64_t window) {
  EstimateOptions what;
  what.queries = std::move(queries);
  what.samples = samples;
  what.window = window;
  what.confidence = 0.9999;
  return what;
}

/// It holds the value, and is at most `relative` of it wide on either side.
MATCHER_P2(Pins, value, relative, "") {
  *result_listener << arg.interval.value << " in [" << arg.interval.low << ", " << arg.interval.high << "] "
                   << arg.note;
  return arg.interval.low <= value && value <= arg.interval.high && arg.note.empty() &&
         arg.interval.high - arg.interval.low <= 2 * relative * value;
}

/// Erlang's formula for the share of callers who wait longer than a time, in mean services.
inline double erlang_late(int servers, double erlangs, double time) {
  double lost = 1;
  for (int server = 1; server <= servers; ++server) lost = erlangs * lost / (server + erlangs * lost);
  return lost / (1 - erlangs / servers * (1 - lost)) * std::exp(-(servers - erlangs) * time);
}

}  // namespace exactq::test
