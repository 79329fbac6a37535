#pragma once

#include <cstddef>

/// What a model may hold. docs/model-format.md lists the same figures.
namespace exactq::limits {

inline constexpr std::size_t file_bytes = std::size_t{16} << 20;
/// Keys, list entries and tables of TOML, or tags and routes of JMT; bounds the memory of parsing.
inline constexpr int file_values = 1'000'000;
/// Open brackets, parts of a dotted key, and JMT routers in a row; reading recurses on each.
inline constexpr int nesting = 16;

inline constexpr int queues = 16'000;
/// Also of sources, forks, joins and regions, each.
inline constexpr int routers = 16'000;
inline constexpr int classes = 64;
/// Of all classes together.
inline constexpr int customers = 1'000'000;
inline constexpr int capacity = 1'000'000'000;
inline constexpr int servers = 1'000'000;
inline constexpr std::size_t name_bytes = 200;

inline constexpr int phases = 64;
inline constexpr int branches = 64;
/// Of one customer at one fork, and in all the forks inside it.
inline constexpr int tasks = 1000;
inline constexpr int nested_tasks = 100'000;
/// The length of a `start_speed` times the phases of its law.
inline constexpr int staged_phases = 256;
inline constexpr std::size_t caveat_bytes = 1000;
inline constexpr int nested_forks = 4;
inline constexpr double greatest_scv = 1e6;
/// Steps of the search for a deadlock, which is exponential at worst.
inline constexpr int deadlock_steps = 5'000'000;

/// Sums, products and ratios of rates and probabilities in these ranges neither overflow nor vanish.
inline constexpr double least_rate = 1e-30;
inline constexpr double greatest_rate = 1e30;
inline constexpr double least_probability = 1e-30;

/// How far from 1 a route may sum: unremarked, and with a warning (0.33 three times).
inline constexpr double silent_route_error = 1e-6;
inline constexpr double warned_route_error = 0.011;

/// How far a row of rates may be from balance, relative to its diagonal.
inline constexpr double row_error = 1e-6;

inline constexpr std::size_t warnings = 20;

}  // namespace exactq::limits
