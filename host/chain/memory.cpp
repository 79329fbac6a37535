#include "host/chain/memory.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>

#include <exactq/error.hpp>

namespace exactq {

std::uint64_t machine_memory() {
  std::uint64_t bytes = std::uint64_t(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0)
    bytes = std::min<std::uint64_t>(bytes, limit.rlim_cur);
  if (std::uint64_t container = 0; std::ifstream("/sys/fs/cgroup/memory.max") >> container)
    bytes = std::min(bytes, container);
  return bytes;
}

std::string format_bytes(double bytes) {
  if (!std::isfinite(bytes)) return "over 1e308 bytes";
  if (bytes >= 1e18) return fmt::format("{:.2g} bytes", bytes);
  const char* const units[] = {"bytes", "kB", "MB", "GB", "TB", "PB", "EB"};
  int unit = 0;
  for (; bytes >= 999.5; ++unit) bytes /= 1000;
  return fmt::format("{:.3g} {}", bytes, units[unit]);
}

void require_memory(double bytes, std::uint64_t limit, std::string_view what, std::string_view advice) {
  if (bytes <= double(limit)) return;
  throw LimitError(fmt::format("{} needs {} of memory, and the limit (`max_memory`) is {}; {}", what,
                               format_bytes(bytes), format_bytes(double(limit)), advice));
}

}  // namespace exactq
