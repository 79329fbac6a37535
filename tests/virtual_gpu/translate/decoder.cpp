#include "tests/virtual_gpu/translate/decoder.hpp"

#include <algorithm>

#include "tests/virtual_gpu/fault.hpp"
#include "tests/virtual_gpu/instructions/instruction_set.hpp"

namespace vgpu {

using Kind = ptx::Operand::Kind;

Decoder::Decoder(Program& program, Symbols& symbols, const ptx::Statement& statement)
    : program_(program), symbols_(symbols), statement_(statement) {
  std::string_view rest = statement.name;
  for (std::size_t dot = 0; (dot = rest.rfind('.')) != std::string_view::npos; rest = rest.substr(0, dot)) {
    modifiers_.insert(modifiers_.begin(), rest.substr(dot + 1));
  }
  mnemonic_ = rest;
  symbols.release_temporaries();
  blank_.line = statement.line;
  if (statement.guard) {
    blank_.guard = symbols.find(statement.guard->name).value;
    blank_.guard_flip = statement.guard->negated ? kAllLanes : 0;
  }
}

void Decoder::decode() {
  if (const InstructionSet::Rule rule = instruction_set().find_rule(mnemonic_)) {
    rule(*this);
  } else {
    emit_on_operands(std::string(mnemonic_) + take_rest());
  }
  if (!modifiers_.empty()) refuse(fmt::format("the modifier .{} is unknown here", modifiers_.front()));
  for (const Widening& widening : widenings_) {
    emit(widening.is_signed ? "cvt.s64.s32" : "cvt.u64.u32", {widening.to, widening.from});
  }
}

void Decoder::require_architecture(int architecture) const {
  if (program_.architecture >= architecture) return;
  fail("{} needs sm_{}, but the PTX is for sm_{}\n  kernel {}\n  PTX line {}: {}", mnemonic_, architecture,
       program_.architecture, program_.name, statement_.line, ptx::line_text(program_.ptx, statement_.line));
}

std::string_view Decoder::take_any(std::initializer_list<std::string_view> choices) {
  const auto found = std::ranges::find_first_of(modifiers_, choices);
  if (found == modifiers_.end()) return {};
  const std::string_view modifier = *found;
  modifiers_.erase(found);
  return modifier;
}

ptx::Type Decoder::take_type() {
  const std::optional<ptx::Type> type =
      modifiers_.empty() ? std::nullopt : ptx::parse_type(modifiers_.back());
  if (!type) refuse("its type is unknown");
  modifiers_.pop_back();
  return *type;
}

std::string Decoder::take_rest() {
  std::string rest;
  for (const std::string_view modifier : modifiers_) rest.append(".").append(modifier);
  modifiers_.clear();
  return rest;
}

const ptx::Operand& Decoder::operand(std::size_t index) const {
  if (index >= operand_count()) refuse("it has too few operands");
  return statement_.operands[index];
}

Slot Decoder::source(const ptx::Operand& operand, ptx::Type type) {
  if (operand.kind == Kind::number) return symbols_.constant(operand.value, type);
  if (operand.kind != Kind::name) refuse("an operand has an unknown form");
  const Symbol symbol = symbols_.find(operand.name);
  if (symbol.kind == Symbol::Kind::variable) return symbols_.constant(symbol.value + operand.value, type);
  if (symbol.kind != Symbol::Kind::reg || operand.value != 0 || symbol.type.bytes < type.bytes ||
      symbol.type.is_predicate() != type.is_predicate()) {
    refuse(fmt::format("{} has the wrong type", operand.name));
  }
  const auto slot = static_cast<Slot>(symbol.value);
  symbols_.note_read(slot);
  if (!operand.negated && symbol.type.is_wide() == type.is_wide()) return slot;
  const Slot converted = symbols_.temporary();
  emit(operand.negated ? "not.pred" : "cvt.u32.u64", {converted, slot});
  return converted;
}

Slot Decoder::destination(const ptx::Operand& operand, ptx::Type type) {
  if (operand.kind != Kind::name) refuse("a result has an unknown form");
  if (operand.name == "_") return symbols_.sink();
  const Symbol symbol = symbols_.find(operand.name);
  if (symbol.kind != Symbol::Kind::reg || symbol.type.bytes < type.bytes ||
      symbol.type.is_predicate() != type.is_predicate()) {
    refuse(fmt::format("{} has the wrong type", operand.name));
  }
  const auto slot = static_cast<Slot>(symbol.value);
  if (symbol.type.is_wide() == type.is_wide()) return slot;
  widenings_.push_back({slot, symbols_.temporary(), type.kind == 's'});
  return widenings_.back().from;
}

std::pair<Slot, Slot> Decoder::destination_pair(std::size_t index, ptx::Type type) {
  const ptx::Operand& result = operand(index);
  if (result.kind != Kind::pair) return {destination(result, type), symbols_.sink()};
  return {destination(result.items[0], type), destination(result.items[1], kPredicate)};
}

Instruction& Decoder::emit(Handler handler, std::initializer_list<Slot> slots) {
  Instruction& instruction = program_.code.emplace_back(blank_);
  blank_.weight = 0;
  instruction.run = handler;
  std::ranges::copy(slots, instruction.slots.begin());
  return instruction;
}

void Decoder::emit(const std::string& operation, std::initializer_list<Slot> slots) {
  emit(instruction_set().operation(operation).handler, slots);
}

void Decoder::emit_on_operands(const std::string& operation) {
  const Operation& found = instruction_set().operation(operation);
  if (operand_count() != found.operand_count) refuse("it has the wrong number of operands");
  decltype(Instruction::slots) slots{destination(0, found.types[0])};
  for (std::size_t index = 1; index < found.operand_count; ++index) {
    slots[index] = source(index, found.types[index]);
  }
  emit(found.handler, {}).slots = slots;
}

void Decoder::emit_jump(Handler handler, Slot selector, const std::vector<std::uint32_t>& labels) {
  Instruction& instruction = emit(handler, {selector});
  instruction.first_target = program_.targets.size();
  instruction.target_count = labels.size();
  instruction.falls_through = statement_.guard.has_value();
  program_.targets.insert(program_.targets.end(), labels.begin(), labels.end());
}

std::uint32_t Decoder::label(const ptx::Operand& operand) {
  const Symbol symbol = symbols_.find(operand.name);
  if (symbol.kind != Symbol::Kind::label) refuse(fmt::format("{} is not a label", operand.name));
  return symbol.value;
}

}  // namespace vgpu
