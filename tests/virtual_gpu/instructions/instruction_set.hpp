// The instructions that the virtual GPU knows.
//
// Most are operations: a pure function of one lane's operands, listed under the full opcode. The
// rest have a rule, listed under the mnemonic, that reads the modifiers itself.
#pragma once

#include <array>
#include <cstddef>
#include <initializer_list>
#include <string>
#include <string_view>
#include <unordered_map>

#include "tests/virtual_gpu/machine/program.hpp"
#include "tests/virtual_gpu/ptx/syntax.hpp"

namespace vgpu {

class Decoder;

struct Operation {
  Handler handler;
  std::size_t operand_count;
  std::array<ptx::Type, 5> types;  // the result's comes first
};

class InstructionSet {
 public:
  using Rule = void (*)(Decoder& decoder);

  // `pattern` may hold choices: "min.{u,s}32" stands for two opcodes. Any # becomes `type_name`.
  void add_operation(std::string_view pattern, std::string_view type_name, const Operation& operation);
  void add_rule(std::initializer_list<std::string_view> mnemonics, Rule rule);

  // Throws UnknownInstruction if there is none.
  const Operation& operation(const std::string& opcode) const;
  // Null if there is none.
  Rule find_rule(std::string_view mnemonic) const;

 private:
  std::unordered_map<std::string, Operation> operations_;
  std::unordered_map<std::string_view, Rule> rules_;
};

const InstructionSet& instruction_set();

// One for each file in this folder.
void add_arithmetic(InstructionSet& set);
void add_bits(InstructionSet& set);
void add_collectives(InstructionSet& set);
void add_comparisons(InstructionSet& set);
void add_control(InstructionSet& set);
void add_floating_point(InstructionSet& set);
void add_memory(InstructionSet& set);
void add_moves(InstructionSet& set);

}  // namespace vgpu
