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
inline constexpr int routers = 16'000;
inline constexpr int classes = 64;
/// Of all classes together.
inline constexpr int customers = 1'000'000;
inline constexpr int capacity = 1'000'000'000;
inline constexpr int servers = 1'000'000;
inline constexpr std::size_t name_bytes = 200;

/// Sums, products and ratios of rates and probabilities in these ranges neither overflow nor vanish.
inline constexpr double least_rate = 1e-30;
inline constexpr double greatest_rate = 1e30;
inline constexpr double least_probability = 1e-30;

/// How far from 1 a route may sum: unremarked, and with a warning (0.33 three times).
inline constexpr double silent_route_error = 1e-6;
inline constexpr double warned_route_error = 0.011;

inline constexpr std::size_t warnings = 20;

}  // namespace exactq::limits
