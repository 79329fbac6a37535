// Branches, exits and barriers.
#include "tests/virtual_gpu/instructions/control.hpp"

#include "tests/virtual_gpu/instructions/lanewise.hpp"
#include "tests/virtual_gpu/machine/block.hpp"
#include "tests/virtual_gpu/translate/decoder.hpp"

namespace vgpu {
namespace {

void jump_by_index(Warp& warp, const Instruction& instruction, LaneMask lanes) {
  const u32* indices = warp.values<u32>(instruction.slots[0]);
  while (lanes) {
    const u32 index = indices[first_lane(lanes)];
    if (index >= instruction.target_count) {
      warp.fault(instruction, first_lane(lanes), "the index is past the end of the jump table");
    }
    LaneMask alike = 0;
    for (const unsigned lane : EachLane{lanes}) alike |= indices[lane] == index ? kLaneBit[lane] : 0;
    warp.branch(alike, instruction.first_target + index);
    lanes &= ~alike;
  }
}

void decode_branch(Decoder& decoder) {
  decoder.take("uni");
  decoder.emit_jump(jump, kTrueSlot, {decoder.label(decoder.operand(0))});
}

void decode_indexed_branch(Decoder& decoder) {
  decoder.take("uni");
  decoder.take("idx");
  const ptx::Statement* table = decoder.symbols().find(decoder.operand(1).name).table;
  if (!table) Decoder::refuse("it names no jump table");
  std::vector<u32> labels;
  labels.reserve(table->operands.size());
  for (const ptx::Operand& target : table->operands) labels.push_back(decoder.label(target));
  decoder.emit_jump(jump_by_index, decoder.source(0, kWord), labels);
}

void report_trap(Warp& warp, const Instruction& instruction, LaneMask lanes) {
  warp.fault(instruction, first_lane(lanes), "the kernel trapped");
}

// Memory is always consistent here and time does not pass, so fences and sleeps are only counted.
void decode_without_effect(Decoder& decoder) {
  decoder.take_any({"sc", "acq_rel", "acquire", "release", "u32"});
  decoder.take_any({"cta", "gl", "gpu", "sys"});
  decoder.emit([](Warp&, const Instruction&, LaneMask) {}, {});
}

// Kernels on a stream never overlap here, so a dependent launch has nothing to wait for.
void decode_grid_dependency(Decoder& decoder) {
  decoder.require_architecture(90);
  decoder.take_any({"wait", "launch_dependents"});
  decode_without_effect(decoder);
}

void block_barrier(Warp& warp, const Instruction& instruction, LaneMask lanes) {
  warp.arrive_at_block_barrier(instruction, lanes);
}

// Slots: the count, the predicate. The first warp to go on counts for all, before any of them can
// change its predicate.
void count_across_block(Warp& warp, const Instruction& instruction, LaneMask /*lanes*/) {
  if (warp.index != 0) return;
  u32 count = 0;
  for (const Warp& other : warp.block.warps()) {
    count += std::popcount(other.predicate(instruction.slots[1]) & other.present);
  }
  for (const Warp& other : warp.block.warps())
    std::fill_n(other.values<u32>(instruction.slots[0]), kWarpSize, count);
}

void decode_reducing_barrier(Decoder& decoder) {
  const std::string_view reduction = decoder.take_any({"popc", "and", "or"});
  const ptx::Type type = decoder.take_type();
  if (reduction.empty() || decoder.operand_count() != 3) Decoder::refuse("only whole blocks can meet");
  Symbols& symbols = decoder.symbols();
  const Slot count = symbols.temporary();
  const Slot counted = symbols.temporary();
  // All are true when none is false.
  decoder.emit(reduction == "and" ? "not.pred" : "mov.pred", {counted, decoder.source(2, kPredicate)});
  decoder.emit(block_barrier, {});
  decoder.emit(count_across_block, {count, counted});
  const char* finish = reduction == "popc" ? "mov.u32" : reduction == "and" ? "setp.eq.u32" : "setp.ne.u32";
  decoder.emit(finish, {decoder.destination(0, type), count, symbols.constant(0, kWord)});
}

void decode_barrier(Decoder& decoder) {
  decoder.take("cta");
  decoder.take("aligned");
  if (decoder.take("red")) return decode_reducing_barrier(decoder);
  if (!decoder.take("sync") || decoder.operand_count() != 1) Decoder::refuse("only whole blocks can meet");
  if (decoder.take("warp")) {
    decoder.emit(Warp::warp_barrier, {decoder.source(0, kWord)});
  } else {
    decoder.emit(block_barrier, {});
  }
}

}  // namespace

void jump(Warp& warp, const Instruction& instruction, LaneMask lanes) {
  warp.branch(lanes, instruction.first_target);
}

void exit_lanes(Warp& warp, const Instruction& /*instruction*/, LaneMask lanes) { warp.exit(lanes); }

void report_failed_assertion(Warp& warp, const Instruction& instruction, LaneMask lanes) {
  warp.fault(instruction, first_lane(lanes), "an assertion failed");
}

void report_unknown(Warp& warp, const Instruction& instruction, LaneMask lanes) {
  warp.fault(instruction, first_lane(lanes),
             "unknown instruction: " + warp.block.program.refusals[instruction.option]);
}

void add_control(InstructionSet& set) {
  set.add_rule({"bra"}, decode_branch);
  set.add_rule({"brx"}, decode_indexed_branch);
  set.add_rule({"exit"}, [](Decoder& decoder) { decoder.emit_jump(exit_lanes, kTrueSlot, {}); });
  set.add_rule({"trap"}, [](Decoder& decoder) { decoder.emit_jump(report_trap, kTrueSlot, {}); });
  set.add_rule({"membar", "fence", "nanosleep"}, decode_without_effect);
  set.add_rule({"griddepcontrol"}, decode_grid_dependency);
  set.add_rule({"bar", "barrier"}, decode_barrier);
}

}  // namespace vgpu
