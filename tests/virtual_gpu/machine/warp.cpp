#include "tests/virtual_gpu/machine/warp.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "tests/virtual_gpu/fault.hpp"
#include "tests/virtual_gpu/machine/block.hpp"
#include "tests/virtual_gpu/ptx/syntax.hpp"

namespace vgpu {

Warp::Warp(Block& owner, unsigned warp_index, LaneMask lanes, std::byte* registers)
    : block(owner),
      index(warp_index),
      present(lanes),
      registers_(registers),
      code_(owner.program.code.data()),
      targets_(owner.program.targets.data()) {
  for (const Constant& constant : block.program.constants) {
    if (constant.lane_bytes == 8) {
      std::fill_n(values<std::uint64_t>(constant.slot), kWarpSize, constant.value);
    } else {
      std::fill_n(values<std::uint32_t>(constant.slot), constant.lane_bytes ? kWarpSize : 1, constant.value);
    }
  }
}

void Warp::start() {
  for (const SpecialRegister& special : block.program.special_registers) {
    for (unsigned lane = 0; lane < kWarpSize; ++lane) {
      values<std::uint32_t>(special.slot)[lane] = special.value(*this, lane);
    }
  }
  next_ = code_;
  active_ = present;
  exited_ = 0;
}

void Warp::run() {
  barrier_ = nullptr;
  while (!barrier_ && choose_path()) {
    // A handler that changes the active lanes also ends this loop.
    const LaneMask active = active_;
    std::uint64_t executed = 0;
    do {
      const Instruction& instruction = *next_++;
      executed += instruction.weight;
      const LaneMask lanes = active & (predicate(instruction.guard) ^ instruction.guard_flip);
      if (lanes) instruction.run(*this, instruction, lanes);
    } while (next_->rank < yield_rank_);
    block.counts.warp_instructions += executed;
    block.counts.active_lanes += executed * std::popcount(active);
  }
}

void Warp::set_aside(Path path) {
  for (Path& other : paths_) {
    if (other.next != path.next) continue;
    other.lanes |= path.lanes;
    other.awaited = 0;
    return;
  }
  paths_.push_back(path);
}

void Warp::leave_path(LaneMask lanes) {
  active_ &= ~lanes;
  yield_rank_ = 0;
}

bool Warp::choose_path() {
  yield_rank_ = std::numeric_limits<std::uint32_t>::max();
  if (paths_.empty()) return active_ != 0;
  if (active_) set_aside({next_, active_, 0});

  const auto urgency = [](const Path& path) { return std::pair(path.awaited != 0, path.next->rank); };
  auto chosen = std::ranges::min_element(paths_, {}, urgency);
  if (chosen->awaited) {
    active_ = 0;
    if (release_split_warp_barrier()) return choose_path();
    const unsigned missing = first_lane(chosen->awaited);
    fault(*chosen->next, first_lane(chosen->lanes),
          fmt::format("barrier or warp operation never reached by thread {}, which {}", thread(missing),
                      exited_ & kLaneBit[missing] ? "has exited" : "waits elsewhere"));
  }
  next_ = chosen->next;
  active_ = chosen->lanes;
  paths_.erase(chosen);
  for (const Path& path : paths_) {
    if (!path.awaited) yield_rank_ = std::min(yield_rank_, path.next->rank);
  }
  return true;
}

void Warp::branch(LaneMask lanes, std::uint32_t target) {
  const Instruction* destination = code_ + targets_[target];
  if (lanes == active_) {
    next_ = destination;
  } else {
    leave_path(lanes);
    set_aside({destination, lanes, 0});
  }
}

void Warp::exit(LaneMask lanes) {
  exited_ |= lanes;
  leave_path(lanes);
}

bool Warp::gather(const Instruction& instruction, LaneMask lanes, LaneMask needed) {
  const LaneMask awaited = needed & present & ~lanes;
  if (!awaited) return true;
  // The instruction is counted when it goes ahead.
  block.counts.warp_instructions -= instruction.weight;
  block.counts.active_lanes -= std::uint64_t{instruction.weight} * std::popcount(active_);
  leave_path(lanes);
  set_aside({&instruction, lanes, awaited});
  return false;
}

bool Warp::gather_members(const Instruction& instruction, LaneMask lanes, Slot members) {
  const LaneMask* masks = values<LaneMask>(members);
  LaneMask named = 0;
  LaneMask named_by_all = kAllLanes;
  for (unsigned lane = 0; lane < kWarpSize; ++lane) {
    const LaneMask ignored = lanes & kLaneBit[lane] ? 0 : kAllLanes;
    named |= masks[lane] & ~ignored;
    named_by_all &= masks[lane] | ignored;
  }
  if (!gather(instruction, lanes, named)) return false;
  if ((named_by_all & present) == lanes) return true;
  for (const unsigned lane : EachLane{lanes}) {
    if (!(masks[lane] & kLaneBit[lane]))
      fault(instruction, lane, "the member mask leaves out the thread itself");
    for (const unsigned member : EachLane{masks[lane] & present}) {
      if (masks[member] != masks[lane])
        fault(instruction, lane, "the named lanes give different member masks");
    }
  }
  return true;
}

void Warp::arrive_at_block_barrier(const Instruction& instruction, LaneMask lanes) {
  if (!gather(instruction, lanes, present)) return;
  barrier_ = &instruction;
  yield_rank_ = 0;
}

void Warp::order_memory(LaneMask lanes) {
  if (lanes == present) {
    block.races.synchronise_warp(index);
  } else {
    block.races.synchronise_lanes(index, lanes);
  }
}

void Warp::warp_barrier(Warp& warp, const Instruction& instruction, LaneMask lanes) {
  if (!warp.gather_members(instruction, lanes, instruction.slots[0])) return;
  ++warp.block.counts.warp_barriers;
  while (lanes) {
    const LaneMask group = warp.values<LaneMask>(instruction.slots[0])[first_lane(lanes)] & lanes;
    warp.order_memory(group);
    lanes &= ~group;
  }
}

// Lanes may meet at different warp barriers, provided that they give the same mask.
bool Warp::release_split_warp_barrier() {
  PerLane<LaneMask> masks{};
  LaneMask waiting = 0;
  for (const Path& path : paths_) {
    if (path.next->run != warp_barrier) continue;
    waiting |= path.lanes;
    for (const unsigned lane : EachLane{path.lanes}) {
      masks[lane] = values<LaneMask>(path.next->slots[0])[lane] & present;
    }
  }
  for (const unsigned lane : EachLane{waiting}) {
    const LaneMask group = masks[lane];
    bool is_complete = (group & kLaneBit[lane]) != 0;
    for (const unsigned member : EachLane{group}) is_complete &= masks[member] == group;
    if (!is_complete) continue;

    order_memory(group);
    ++block.counts.warp_barriers;
    block.counts.active_lanes += std::popcount(group);
    for (const Path& path : std::exchange(paths_, {})) {
      if (path.lanes & ~group)
        set_aside({path.next, path.lanes & ~group, path.lanes & group ? 0 : path.awaited});
      if (!(path.lanes & group)) continue;
      set_aside({path.next + 1, path.lanes & group, 0});
      ++block.counts.warp_instructions;
    }
    return true;
  }
  return false;
}

void Warp::fault(const Instruction& instruction, unsigned lane, std::string_view problem) const {
  const Triple position = coordinates(thread(lane), block.launch.block);
  fail("{}\n  kernel {}\n  block ({}, {}, {}), thread ({}, {}, {})\n  PTX line {}: {}", problem,
       block.program.name, block.index[0], block.index[1], block.index[2], position[0], position[1],
       position[2], instruction.line, ptx::line_text(block.program.ptx, instruction.line));
}

}  // namespace vgpu
