#include "tests/virtual_gpu/translate/translate.hpp"

#include <cxxabi.h>
#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>

#include "tests/virtual_gpu/instructions/control.hpp"
#include "tests/virtual_gpu/translate/decoder.hpp"
#include "tests/virtual_gpu/translate/ranks.hpp"

namespace vgpu {
namespace {

using Kind = ptx::Statement::Kind;

std::string demangle(std::string_view symbol) {
  std::string name(symbol);
  if (!name.starts_with("_Z")) return name;
  if (char* readable = abi::__cxa_demangle(name.c_str(), nullptr, nullptr, nullptr)) {
    name = readable;
    std::free(readable);
  }
  return name;
}

class Translator {
 public:
  Translator(Program& program, const ptx::Module& module, VariableAddress variable_address)
      : program_(program), module_(module), symbols_(program, module, std::move(variable_address)) {}

  void translate_kernel(const ptx::Function& kernel) {
    for (const ptx::Variable& parameter : kernel.parameters) symbols_.declare_kernel_parameter(parameter);
    translate_function(kernel);
    // Two, because a warp looks at the instruction after the one that it has run.
    for (int copy = 0; copy < 2; ++copy) append(exit_lanes, kernel.body.back().line).weight = 0;
    for (std::uint32_t& target : program_.targets) target = label_positions_[target];
    mark_unused_elements();
    assign_ranks(program_);
  }

 private:
  struct Call {
    const ptx::Function* function;
    std::uint32_t return_label;
  };

  // Appends an instruction that nothing follows.
  Instruction& append(Handler handler, std::uint32_t line) {
    Instruction& instruction = program_.code.emplace_back();
    instruction.run = handler;
    instruction.line = line;
    instruction.falls_through = false;
    return instruction;
  }

  std::uint32_t new_label() {
    label_positions_.push_back(0);
    return label_positions_.size() - 1;
  }

  void place_label(std::uint32_t label) { label_positions_[label] = program_.code.size(); }

  // Labels may be used before they appear.
  void open_scope(const ptx::Statement* brace) {
    symbols_.open_scope();
    int depth = 1;
    for (const ptx::Statement* statement = brace + 1; depth > 0; ++statement) {
      depth += (statement->kind == Kind::open_scope) - (statement->kind == Kind::close_scope);
      if (depth != 1) continue;
      if (statement->kind == Kind::label) {
        symbols_.bind(statement->name, {Symbol::Kind::label, {}, new_label()});
      } else if (statement->kind == Kind::jump_table) {
        symbols_.bind(statement->name, {Symbol::Kind::jump_table, {}, 0, statement});
      }
    }
  }

  void translate_function(const ptx::Function& function) {
    calls_.push_back({&function, new_label()});
    for (const ptx::Statement& statement : function.body) {
      switch (statement.kind) {
        case Kind::open_scope: open_scope(&statement); break;
        case Kind::close_scope: symbols_.close_scope(); break;
        case Kind::label: place_label(symbols_.find(statement.name).value); break;
        case Kind::jump_table: break;
        case Kind::instruction: translate_instruction(statement); break;
        case Kind::declaration:
          for (const ptx::Variable& variable : statement.variables) symbols_.declare(variable);
          break;
      }
    }
    place_label(calls_.back().return_label);
    calls_.pop_back();
  }

  void translate_instruction(const ptx::Statement& statement) {
    const std::size_t start = program_.code.size();
    Decoder decoder(program_, symbols_, statement);
    try {
      if (decoder.mnemonic() == "ret") {
        decoder.emit_jump(jump, kTrueSlot, {calls_.back().return_label});
      } else if (decoder.mnemonic() == "call") {
        translate_call(decoder, statement);
      } else {
        decoder.decode();
      }
    } catch (const UnknownInstruction& refusal) {
      program_.code.resize(start);
      decoder.emit(report_unknown, {}).option = program_.refusals.size();
      program_.refusals.emplace_back(refusal.what());
    }
  }

  // call (results), function, (arguments); either list may be missing.
  void translate_call(Decoder& decoder, const ptx::Statement& statement) {
    const std::size_t name_index = decoder.operand(0).kind == ptx::Operand::Kind::list ? 1 : 0;
    const std::string_view name = decoder.operand(name_index).name;
    if (name == "__assertfail") {
      decoder.emit(report_failed_assertion, {});
      return;
    }
    const auto found = module_.functions.find(name);
    if (found == module_.functions.end()) Decoder::refuse(fmt::format("the function {} has no PTX", name));
    const ptx::Function& callee = found->second;
    if (std::ranges::count(calls_, &callee, &Call::function) != 0) Decoder::refuse("the call is recursive");

    std::vector<std::pair<std::string_view, Symbol>> bindings;
    const auto pass = [&](const std::vector<ptx::Variable>& formals, std::size_t list_index) {
      if (formals.empty()) return;
      const std::vector<ptx::Operand>& actuals = decoder.operand(list_index).items;
      if (actuals.size() != formals.size()) Decoder::refuse("the call has the wrong number of arguments");
      for (std::size_t index = 0; index < formals.size(); ++index) {
        bindings.emplace_back(formals[index].name, symbols_.find(actuals[index].name));
      }
    };
    pass(callee.results, 0);
    pass(callee.parameters, name_index + 1);

    // The call itself becomes a jump past the body, for the lanes whose guard is false.
    const std::uint32_t after = new_label();
    decoder.emit_jump(jump, kTrueSlot, {after});
    program_.code.back().guard_flip = statement.guard && statement.guard->negated ? 0 : kAllLanes;
    program_.code.back().falls_through = true;
    symbols_.open_scope();
    for (const auto& [formal, actual] : bindings) symbols_.bind(formal, actual);
    translate_function(callee);
    symbols_.close_scope();
    place_label(after);
  }

  void mark_unused_elements() {
    for (Instruction& instruction : program_.code) {
      if (instruction.access.elements == 1) continue;
      for (unsigned element = 0; element < instruction.access.elements; ++element) {
        // Only a load's bits are set at this point.
        if (symbols_.is_read(instruction.slots[element]))
          instruction.access.unused_elements &= ~(1U << element);
      }
    }
  }

  Program& program_;
  const ptx::Module& module_;
  Symbols symbols_;
  std::vector<std::uint32_t> label_positions_;
  std::vector<Call> calls_;
};

}  // namespace

Program translate(const ptx::Module& module, const ptx::Function& kernel, VariableAddress variable_address) {
  Program program;
  program.name = demangle(kernel.name);
  program.ptx = module.text;
  program.architecture = module.architecture;
  if (kernel.max_threads != 0) program.max_threads = std::min(program.max_threads, kernel.max_threads);
  Translator(program, module, std::move(variable_address)).translate_kernel(kernel);
  return program;
}

}  // namespace vgpu
