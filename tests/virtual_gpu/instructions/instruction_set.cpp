#include "tests/virtual_gpu/instructions/instruction_set.hpp"

#include <algorithm>

#include "tests/virtual_gpu/translate/symbols.hpp"

namespace vgpu {

void InstructionSet::add_operation(std::string_view pattern, std::string_view type_name,
                                   const Operation& operation) {
  const auto add_with = [&](std::size_t first, std::size_t last, std::string_view replacement) {
    add_operation(std::string(pattern).replace(first, last + 1 - first, replacement), type_name, operation);
  };
  if (const std::size_t mark = pattern.find('#'); mark != std::string_view::npos) {
    add_with(mark, mark, type_name);
  } else if (const std::size_t open = pattern.find('{'); open != std::string_view::npos) {
    const std::size_t close = pattern.find('}');
    for (std::size_t start = open + 1; start <= close;) {
      const std::size_t end = std::min(close, pattern.find(',', start));
      add_with(open, close, pattern.substr(start, end - start));
      start = end + 1;
    }
  } else {
    operations_.emplace(pattern, operation);
  }
}

void InstructionSet::add_rule(std::initializer_list<std::string_view> mnemonics, Rule rule) {
  for (const std::string_view mnemonic : mnemonics) rules_.emplace(mnemonic, rule);
}

const Operation& InstructionSet::operation(const std::string& opcode) const {
  const auto found = operations_.find(opcode);
  if (found == operations_.end()) throw UnknownInstruction(opcode + " is not in the instruction set");
  return found->second;
}

InstructionSet::Rule InstructionSet::find_rule(std::string_view mnemonic) const {
  const auto found = rules_.find(mnemonic);
  return found == rules_.end() ? nullptr : found->second;
}

const InstructionSet& instruction_set() {
  // Never destroyed, because static destructors may still launch kernels.
  static const InstructionSet* const set = [] {
    auto* fresh = new InstructionSet;
    for (const auto add : {add_arithmetic, add_bits, add_collectives, add_comparisons, add_control,
                           add_floating_point, add_memory, add_moves}) {
      add(*fresh);
    }
    return fresh;
  }();
  return *set;
}

}  // namespace vgpu
