#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace exactq {

/// The memory that this process may use: the machine's, or a lower limit of its own or its container's.
std::uint64_t machine_memory();

/// The limit on a run that states none.
inline std::uint64_t default_memory_limit() { return machine_memory() / 4 * 3; }

/// As in "1.5 GB".
std::string format_bytes(double bytes);

/// Throws LimitError, saying what needs how much, if `bytes` is over `limit`.
void require_memory(double bytes, std::uint64_t limit, std::string_view what, std::string_view advice);

}  // namespace exactq
