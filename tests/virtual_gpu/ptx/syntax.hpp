// A PTX module as written. Every string_view points into the module's text.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace vgpu::ptx {

struct Type {
  char kind = 'b';  // b, u, s, f, or p for a predicate
  unsigned bytes = 4;

  bool is_predicate() const { return kind == 'p'; }
  bool is_wide() const { return bytes == 8; }
};

// Reads a type's name without its dot, such as "u32".
std::optional<Type> parse_type(std::string_view name);

struct Operand {
  // A number has only a value. A name or an [address] has the value added to it. A list is
  // {a, b} or (a, b), and a pair is a|b.
  enum class Kind { number, name, address, list, pair };

  Kind kind = Kind::number;
  std::string_view name;
  std::uint64_t value = 0;
  bool negated = false;
  std::vector<Operand> items;
};

struct Variable {
  std::string_view name;
  std::string_view space;  // such as ".shared" or ".reg"
  Type type;
  std::size_t bytes = 0;  // 0 for an array of no stated size
  std::size_t alignment = 1;
  bool is_numbered = false;  // %r<9> declares %r0 to %r8
  std::vector<Operand> initial_values;
};

struct Statement {
  enum class Kind { instruction, label, jump_table, declaration, open_scope, close_scope };

  Kind kind = Kind::instruction;
  std::uint32_t line = 0;
  std::string_view name;  // the opcode with its modifiers, or the label
  std::optional<Operand> guard;
  std::vector<Operand> operands;
  std::vector<Variable> variables;
};

struct Function {
  std::string_view name;
  std::vector<Variable> results;
  std::vector<Variable> parameters;
  std::uint64_t max_threads = 0;  // from __launch_bounds__; 0 if it has none
  std::vector<Statement> body;
};

struct Module {
  std::string_view text;
  int architecture = 0;
  std::unordered_map<std::string_view, Variable> variables;
  std::unordered_map<std::string_view, Function> functions;  // only those with a body
};

Module parse_module(std::string_view text);

// Line `line` of `text`, counted from 1, without its indentation.
std::string_view line_text(std::string_view text, std::uint32_t line);

}  // namespace vgpu::ptx
