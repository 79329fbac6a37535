#include "tests/virtual_gpu/machine/block.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

namespace vgpu {
namespace {

void grow(std::vector<std::byte>& storage, std::size_t bytes) {
  if (storage.size() < bytes) storage.resize(bytes, std::byte{kFreshByte});
}

Region region_among(const std::vector<Extent>& variables, std::uint64_t address, Region window) {
  for (const Extent& variable : variables) {
    if (address - window.start - variable.offset >= variable.bytes) continue;
    window.start += variable.offset;
    window.data += variable.offset;
    window.bytes = variable.bytes;
    return window;
  }
  return {};
}

}  // namespace

Block::Block(Launch& running, GlobalMemory& memory, KernelCounts& totals, Workspace& workspace)
    : launch(running),
      program(*running.program),
      counts(totals),
      races(workspace.races),
      memory_(memory),
      workspace_(workspace),
      local_stride_(round_up(end_of(program.local_variables), 16)),
      recent_regions_(program.memory_sites) {
  const std::size_t threads = volume(launch.block);
  const std::size_t warp_count = (threads + kWarpSize - 1) / kWarpSize;
  grow(workspace.registers, warp_count * program.register_bytes);
  grow(workspace.shared, kDynamicSharedOffset + launch.dynamic_shared_bytes);
  grow(workspace.local, threads * local_stride_);
  warps_.reserve(warp_count);
  for (unsigned warp = 0; warp < warp_count; ++warp) {
    const std::size_t lanes = std::min<std::size_t>(kWarpSize, threads - warp * kWarpSize);
    warps_.emplace_back(*this, warp, kAllLanes >> (kWarpSize - lanes),
                        workspace.registers.data() + warp * program.register_bytes);
  }
}

void Block::run(const Triple& block_index) {
  index = block_index;
  races.start_block();
  std::fill_n(workspace_.local.begin(), volume(launch.block) * local_stride_, std::byte{kFreshByte});
  for (Warp& warp : warps_) warp.start();
  do {
    for (Warp& warp : warps_) warp.run();
  } while (pass_barrier());
}

// Every warp has now either finished or stopped at a barrier. False if all have finished.
bool Block::pass_barrier() {
  const auto waiting =
      std::ranges::find_if(warps_, [](const Warp& warp) { return warp.barrier() != nullptr; });
  if (waiting == warps_.end()) return false;
  const Instruction& barrier = *waiting->barrier();
  for (const Warp& warp : warps_) {
    if (warp.barrier() == &barrier) continue;
    const std::string reason =
        warp.barrier() ? fmt::format("waits at PTX line {}", warp.barrier()->line) : "has exited";
    waiting->fault(barrier, 0,
                   fmt::format("barrier never reached by thread {}, which {}", warp.thread(0), reason));
  }
  races.synchronise_block();
  ++counts.block_barriers;
  return true;
}

Region Block::find_region(std::uint64_t address, unsigned bytes) {
  Region region;
  const std::uint64_t window = address & kWindowMask;
  if (window == kSharedWindow && address - window >= kDynamicSharedOffset) {
    region = {window + kDynamicSharedOffset, launch.dynamic_shared_bytes,
              workspace_.shared.data() + kDynamicSharedOffset, 0, Space::shared};
  } else if (window == kSharedWindow) {
    region = region_among(program.shared_variables, address,
                          {window, 0, workspace_.shared.data(), 0, Space::shared});
  } else if (window == kLocalWindow) {
    region = region_among(program.local_variables, address,
                          {window, 0, workspace_.local.data(), local_stride_, Space::local});
  } else if (window == kParameterWindow) {
    region =
        region_among(program.parameters, address, {window, 0, launch.parameters.data(), 0, Space::parameter});
  } else if (Allocation* allocation = memory_.find(address, bytes, launch.device)) {
    std::byte* data = allocation->prepare(address - allocation->address + bytes);
    const Space space = allocation->kind == Allocation::Kind::constant ? Space::constant : Space::global;
    region = {allocation->address, allocation->prepared_bytes, data, 0, space};
  }
  return region.holds(address, bytes) ? region : Region{};
}

std::string Block::explain_missing(std::uint64_t address, unsigned bytes) {
  const std::uint64_t window = address & kWindowMask;
  const std::uint64_t offset = address - window;
  if (window == kSharedWindow && offset >= kDynamicSharedOffset) {
    return fmt::format("out of bounds: {} bytes at offset {} of {} bytes of dynamic shared memory", bytes,
                       offset - kDynamicSharedOffset, launch.dynamic_shared_bytes);
  }
  const char* space = window == kSharedWindow      ? "shared"
                      : window == kLocalWindow     ? "local"
                      : window == kParameterWindow ? "parameter"
                                                   : nullptr;
  if (!space) return memory_.explain(address, bytes, launch.device);
  return fmt::format("out of bounds: {} bytes at {} address {:#x} are within no variable", bytes, space,
                     offset);
}

void run_launch(Launch& launch, GlobalMemory& memory, KernelCounts& counts) {
  // Never destroyed, because static destructors may still synchronise.
  static Workspace& workspace = *new Workspace;
  Block block(launch, memory, counts, workspace);
  ++counts.launches;
  counts.block_threads = std::max(counts.block_threads, volume(launch.block));
  counts.dynamic_shared_bytes =
      std::max<std::uint64_t>(counts.dynamic_shared_bytes, launch.dynamic_shared_bytes);
  for (std::uint64_t index = 0; index < volume(launch.grid); ++index)
    block.run(coordinates(index, launch.grid));
}

}  // namespace vgpu
