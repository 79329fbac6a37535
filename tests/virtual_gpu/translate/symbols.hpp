// Gives the names in a kernel their slots, addresses and labels.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <stdexcept>
#include <string_view>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "tests/virtual_gpu/machine/program.hpp"
#include "tests/virtual_gpu/ptx/syntax.hpp"

namespace vgpu {

// Thrown for an instruction that cannot be translated, and reported if a thread reaches it.
struct UnknownInstruction : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// The address of a module's global or constant variable on the device in question.
using VariableAddress = std::function<std::uint64_t(const ptx::Variable&)>;

struct Symbol {
  enum class Kind { reg, variable, label, jump_table };

  Kind kind = Kind::reg;
  ptx::Type type;
  std::uint64_t value = 0;  // the slot, address or label number
  const ptx::Statement* table = nullptr;
};

class Symbols {
 public:
  Symbols(Program& program, const ptx::Module& module, VariableAddress variable_address);

  void open_scope() { scopes_.emplace_back(); }
  void close_scope() { scopes_.pop_back(); }
  void bind(std::string_view name, Symbol symbol) { scopes_.back().names[name] = symbol; }
  void declare(const ptx::Variable& variable);
  void declare_kernel_parameter(const ptx::Variable& variable);
  Symbol find(std::string_view name);

  Slot constant(std::uint64_t value, ptx::Type type);
  // A slot that is free again after release_temporaries().
  Slot temporary();
  void release_temporaries() { temporaries_in_use_ = 0; }
  Slot carry_flag() const { return carry_flag_; }
  // For results that nobody wants.
  Slot sink() const { return sink_; }

  void note_read(Slot slot) { read_slots_.insert(slot); }
  bool is_read(Slot slot) const { return read_slots_.contains(slot); }

 private:
  struct Scope {
    std::unordered_map<std::string_view, Symbol> names;
    std::unordered_map<std::string_view, ptx::Type> numbered_registers;
  };

  Slot allocate(ptx::Type type);
  Symbol place(const ptx::Variable& variable);
  Symbol find_outside_kernel(std::string_view name);

  Program& program_;
  const ptx::Module& module_;
  VariableAddress variable_address_;
  std::vector<Scope> scopes_;
  std::map<std::pair<std::uint64_t, unsigned>, Slot> constants_;
  std::unordered_map<const ptx::Variable*, std::uint64_t> shared_offsets_;
  std::unordered_set<Slot> read_slots_;
  std::vector<Slot> temporaries_;
  std::size_t temporaries_in_use_ = 0;
  Slot carry_flag_ = 0;
  Slot sink_ = 0;
};

}  // namespace vgpu
