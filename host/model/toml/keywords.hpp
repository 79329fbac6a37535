#pragma once

#include <array>
#include <string_view>

/// The words of the file format, each array in the order of its enumeration in exactq/model.hpp.
namespace exactq::keywords {

inline constexpr std::array<std::string_view, 4> when_full{"block", "drop", "wait", "overfill"};
inline constexpr std::array<std::string_view, 7> discipline{"priority", "longest", "sharing",     "fcfs",
                                                            "lcfs",     "random",  "head-of-line"};
inline constexpr std::array<std::string_view, 4> policy{"shortest", "overflow", "round-robin", "least-busy"};
inline constexpr std::array<std::string_view, 8> distribution{"none",  "deterministic", "uniform", "normal",
                                                              "gamma", "lognormal",     "weibull", "pareto"};
inline constexpr std::array<std::string_view, 2> when_region_full{"drop", "queue"};
/// In the order of Router::random_ties.
inline constexpr std::array<std::string_view, 2> ties{"first", "random"};
/// In the order of Router::skips_full.
inline constexpr std::array<std::string_view, 2> skips{"none", "full"};
/// In the order of Queue::shares_by_class.
inline constexpr std::array<std::string_view, 2> shares{"customer", "class"};
/// The sections that a route can name, and the exit.
inline constexpr std::array<std::string_view, 5> target{"queue", "router", "exit", "fork", "join"};
/// Takes away `phases`, `modulation` or `weights`, which a setting could not otherwise do.
inline constexpr std::string_view none = "none";
inline constexpr std::string_view exit = "exit";

}  // namespace exactq::keywords
