// A kernel decoded for execution.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "tests/virtual_gpu/machine/lanes.hpp"

namespace vgpu {

class Warp;
struct Instruction;

// A byte offset into a warp's registers. A slot holds 32 values of 32 bits (narrower types
// included), 32 values of 64 bits, or one LaneMask for a predicate. Constants have slots too.
using Slot = std::uint32_t;
inline constexpr Slot kTrueSlot = 0;

// Runs an instruction for `lanes`, which is never empty.
using Handler = void (*)(Warp& warp, const Instruction& instruction, LaneMask lanes);

enum class Space : std::uint8_t { generic, global, constant, shared, local, parameter };

// Where each space lies among generic addresses. Only shared addresses are ever used without theirs.
inline constexpr std::uint64_t kSharedWindow = 0x51ULL << 56;
inline constexpr std::uint64_t kLocalWindow = 0x52ULL << 56;
inline constexpr std::uint64_t kParameterWindow = 0x53ULL << 56;
inline constexpr std::uint64_t kWindowMask = 0xFFULL << 56;
// Static shared variables lie below this offset.
inline constexpr std::uint64_t kDynamicSharedOffset = 128 << 10;

struct MemoryAccess {
  std::uint64_t offset = 0;
  std::uint32_t site = 0;  // numbers the kernel's memory instructions
  Space space = Space::generic;
  std::uint8_t elements = 1;
  std::uint8_t unused_elements = 0;  // a bit for each part of a vector load that nothing reads
  bool has_wide_address = true;
  bool is_atomic = false;
  bool is_volatile = false;
};

struct Instruction {
  Handler run = nullptr;
  Slot guard = kTrueSlot;
  LaneMask guard_flip = 0;
  std::uint32_t rank = 0;    // of diverged paths, the one at the lowest rank runs first
  std::uint32_t weight = 1;  // 0 for the extra steps into which one PTX instruction is split
  std::array<Slot, 5> slots{};
  std::uint32_t option = 0;  // its meaning is the handler's
  std::uint32_t first_target = 0;
  std::uint32_t target_count = 0;
  std::uint32_t line = 0;
  bool falls_through = true;
  MemoryAccess access;
};

// A variable's place in its window.
struct Extent {
  std::uint64_t offset;
  std::uint64_t bytes;
};

struct Constant {
  Slot slot;
  std::uint64_t value;
  unsigned lane_bytes;  // 0 for a predicate
};

struct SpecialRegister {
  Slot slot;
  std::uint32_t (*value)(const Warp& warp, unsigned lane);
};

struct Program {
  std::string name;  // demangled
  std::string_view ptx;
  int architecture = 0;
  std::uint64_t max_threads = kMaxBlockThreads;

  std::vector<Instruction> code;
  std::vector<std::uint32_t> targets;  // of branches, as indices into `code`
  std::vector<std::string> refusals;   // why each unknown instruction is unknown
  std::uint32_t memory_sites = 0;

  std::uint32_t register_bytes = 0;
  std::vector<Constant> constants;
  std::vector<SpecialRegister> special_registers;

  std::vector<Extent> parameters;
  std::vector<Extent> shared_variables;
  std::vector<Extent> local_variables;
  std::uint64_t static_shared_bytes = 0;
};

inline std::uint64_t end_of(const std::vector<Extent>& extents) {
  return extents.empty() ? 0 : extents.back().offset + extents.back().bytes;
}

inline std::uint64_t round_up(std::uint64_t value, std::uint64_t multiple) {
  return (value + multiple - 1) / multiple * multiple;
}

}  // namespace vgpu
