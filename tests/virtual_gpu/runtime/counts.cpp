#include "tests/virtual_gpu/runtime/counts.hpp"

#include <cstdio>

#include "tests/virtual_gpu/fault.hpp"

namespace vgpu {

// Demangled names hold no character that JSON must escape.
void write_counts(const Counts& counts, const std::string& path) {
  std::string json =
      fmt::format("{{\n  \"launches\": {},\n  \"host_synchronisations\": {},\n  \"kernels\": {{",
                  counts.launches, counts.host_synchronisations);
  const char* separator = "";
  for (const auto& [name, kernel] : counts.kernels) {
    json += fmt::format(
        "{}\n    \"{}\": {{\"launches\": {}, \"warp_instructions\": {}, \"active_lanes\": {}, "
        "\"block_barriers\": {}, \"warp_barriers\": {}, \"shared_wavefronts\": {}, \"bank_conflicts\": {}, "
        "\"block_threads\": {}, \"dynamic_shared_bytes\": {}}}",
        separator, name, kernel.launches, kernel.warp_instructions, kernel.active_lanes,
        kernel.block_barriers, kernel.warp_barriers, kernel.shared_wavefronts, kernel.bank_conflicts,
        kernel.block_threads, kernel.dynamic_shared_bytes);
    separator = ",";
  }
  json += "\n  }\n}\n";
  std::FILE* file = std::fopen(path.c_str(), "w");
  if (!file || std::fputs(json.c_str(), file) < 0 || std::fclose(file) != 0) {
    fail("cannot write the counts to {}", path);
  }
}

}  // namespace vgpu
