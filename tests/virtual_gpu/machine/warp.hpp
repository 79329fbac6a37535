// A warp: its registers, and which of its lanes run next.
//
// Lanes that branch apart form paths. The path at the lowest rank runs until it catches up with
// another, and paths at the same instruction merge.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "tests/virtual_gpu/machine/program.hpp"

namespace vgpu {

class Block;

class Warp {
 public:
  Warp(Block& owner, unsigned warp_index, LaneMask lanes, std::byte* registers);

  void start();
  // Runs until every lane has exited or all wait at a block barrier.
  void run();
  // The block barrier at which run() stopped, if any.
  const Instruction* barrier() const { return barrier_; }

  template <class T>
  T* values(Slot slot) const {
    return reinterpret_cast<T*>(registers_ + slot);
  }
  LaneMask& predicate(Slot slot) const { return *values<LaneMask>(slot); }
  void set_predicate(Slot slot, LaneMask value, LaneMask lanes) const {
    predicate(slot) = (predicate(slot) & ~lanes) | (value & lanes);
  }
  unsigned thread(unsigned lane) const { return index * kWarpSize + lane; }

  void branch(LaneMask lanes, std::uint32_t target);
  void exit(LaneMask lanes);
  // True if `lanes` include all of `needed`. Otherwise they wait, and run `instruction` again when
  // others join them.
  bool gather(const Instruction& instruction, LaneMask lanes, LaneMask needed);
  // The same for the lanes that `lanes` name in their member masks, which must agree.
  bool gather_members(const Instruction& instruction, LaneMask lanes, Slot members);
  void arrive_at_block_barrier(const Instruction& instruction, LaneMask lanes);
  static void warp_barrier(Warp& warp, const Instruction& instruction, LaneMask lanes);

  [[noreturn]] void fault(const Instruction& instruction, unsigned lane, std::string_view problem) const;

  Block& block;
  const unsigned index;
  const LaneMask present;  // a block's last warp may be short

 private:
  struct Path {
    const Instruction* next;
    LaneMask lanes;
    LaneMask awaited;  // 0 if the path can run
  };

  void set_aside(Path path);
  void leave_path(LaneMask lanes);
  bool choose_path();
  bool release_split_warp_barrier();
  void order_memory(LaneMask lanes);

  std::byte* registers_;
  const Instruction* code_;
  const std::uint32_t* targets_;
  const Instruction* next_ = nullptr;
  const Instruction* barrier_ = nullptr;
  LaneMask active_ = 0;
  LaneMask exited_ = 0;
  std::uint32_t yield_rank_ = 0;  // the running path stops at this rank
  std::vector<Path> paths_;       // all but the running one
};

}  // namespace vgpu
