// Option values as people type them. Each reader throws InputError, naming the `flag`.
#pragma once

#include <cstdint>
#include <string>

namespace exactq {

/// "1000000", "1_000_000", "1e6" or "2.5e6".
std::uint64_t read_whole(const std::string& flag, const std::string& text);
/// The same, for what must fit an int.
int read_small(const std::string& flag, const std::string& text);
/// "0.01" or "1%".
double read_share(const std::string& flag, const std::string& text);
/// "90", "90s", "1.5m" or "2h".
double read_seconds(const std::string& flag, const std::string& text);
/// "1e9", "500MB", "2G" or "2GiB".
std::uint64_t read_bytes(const std::string& flag, const std::string& text);

}  // namespace exactq
