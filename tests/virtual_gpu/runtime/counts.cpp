#include "tests/virtual_gpu/runtime/counts.hpp"

#include <fmt/format.h>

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
        "\"generic_accesses\": {}, \"local_accesses\": {}, \"block_threads\": {}, \"dynamic_shared_bytes\": "
        "{}}}",
        separator, name, kernel.launches, kernel.warp_instructions, kernel.active_lanes,
        kernel.block_barriers, kernel.warp_barriers, kernel.shared_wavefronts, kernel.bank_conflicts,
        kernel.generic_accesses, kernel.local_accesses, kernel.block_threads, kernel.dynamic_shared_bytes);
    separator = ",";
  }
  json += "\n  },\n";
  if (const auto& modelled = counts.modelled) {
    const Usage& usage = modelled->usage;
    json += fmt::format(
        "  \"modelled\": {{\"elapsed_seconds\": {}, \"busy_seconds\": {}, \"filled_seconds\": {}, "
        "\"longest_launch_seconds\": {}, \"replicas_begun\": {}, \"furthest_replica\": {}}},\n",
        usage.elapsed_seconds, usage.busy_seconds, usage.filled_seconds, usage.longest_launch_seconds,
        modelled->replicas_begun, modelled->furthest_replica);
  }
  const char* quote = counts.idle_kernels.empty() ? "" : "\"";
  json +=
      fmt::format("  \"idle_kernels\": [{0}{1}{0}]\n}}\n", quote, fmt::join(counts.idle_kernels, "\", \""));
  std::FILE* file = std::fopen(path.c_str(), "w");
  if (!file || std::fputs(json.c_str(), file) < 0 || std::fclose(file) != 0) {
    fail("cannot write the counts to {}", path);
  }
}

}  // namespace vgpu
