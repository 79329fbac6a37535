// What the instruction set uses to turn one PTX statement into instructions.
#pragma once

#include <cstddef>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "tests/virtual_gpu/machine/program.hpp"
#include "tests/virtual_gpu/ptx/syntax.hpp"
#include "tests/virtual_gpu/translate/symbols.hpp"

namespace vgpu {

inline constexpr ptx::Type kPredicate{'p', 4};
inline constexpr ptx::Type kWord{'b', 4};
inline constexpr ptx::Type kDoubleWord{'b', 8};

class Decoder {
 public:
  Decoder(Program& program, Symbols& symbols, const ptx::Statement& statement);

  // Throws UnknownInstruction if the opcode, or any of its modifiers, is not understood.
  void decode();
  [[noreturn]] static void refuse(const std::string& reason) { throw UnknownInstruction(reason); }
  // Stops the program if the PTX is for an older architecture, as the driver would refuse it.
  void require_architecture(int architecture) const;

  std::string_view mnemonic() const { return mnemonic_; }
  // Each of these removes the modifier that it finds.
  bool take(std::string_view modifier) { return !take_any({modifier}).empty(); }
  std::string_view take_any(std::initializer_list<std::string_view> choices);
  ptx::Type take_type();
  // All the modifiers that are left, each with its dot.
  std::string take_rest();

  std::size_t operand_count() const { return statement_.operands.size(); }
  const ptx::Operand& operand(std::size_t index) const;
  Slot source(const ptx::Operand& operand, ptx::Type type);
  Slot source(std::size_t index, ptx::Type type) { return source(operand(index), type); }
  Slot destination(const ptx::Operand& operand, ptx::Type type);
  Slot destination(std::size_t index, ptx::Type type) { return destination(operand(index), type); }
  // For a result that may be written d|p.
  std::pair<Slot, Slot> destination_pair(std::size_t index, ptx::Type type);

  // The reference lasts until the next instruction is emitted.
  Instruction& emit(Handler handler, std::initializer_list<Slot> slots);
  // Emits the lane-wise operation of that name, such as "and.pred".
  void emit(const std::string& operation, std::initializer_list<Slot> slots);
  // Emits it on the statement's own operands.
  void emit_on_operands(const std::string& operation);
  void emit_jump(Handler handler, Slot selector, const std::vector<std::uint32_t>& labels);
  std::uint32_t label(const ptx::Operand& operand);

  Symbols& symbols() { return symbols_; }
  std::uint32_t new_memory_site() { return program_.memory_sites++; }

 private:
  struct Widening {
    Slot to;
    Slot from;
    bool is_signed;
  };

  Program& program_;
  Symbols& symbols_;
  const ptx::Statement& statement_;
  std::string_view mnemonic_;
  std::vector<std::string_view> modifiers_;
  Instruction blank_;
  std::vector<Widening> widenings_;
};

}  // namespace vgpu
