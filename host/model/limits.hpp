#pragma once

#include <cstddef>

/// What a model may hold. docs/model-format.md lists the same figures.
namespace exactq::limits {

inline constexpr std::size_t file_bytes = std::size_t{16} << 20;
/// Keys and list entries of a TOML file; bounds the memory that parsing takes.
inline constexpr int file_values = 1'000'000;
/// Open brackets, and the parts of one dotted key; the parser recurses on both.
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

inline constexpr std::size_t warnings = 20;

}  // namespace exactq::limits
