#include "tests/virtual_gpu/translate/symbols.hpp"

#include "tests/virtual_gpu/fault.hpp"
#include "tests/virtual_gpu/translate/special_registers.hpp"

namespace vgpu {
namespace {

constexpr ptx::Type kWidest{'b', 8};

// Gaps between variables turn an overrun into a fault, not a use of the neighbour.
constexpr std::uint64_t kSharedGap = 256;
constexpr std::uint64_t kPrivateGap = 16;

std::uint64_t append(std::vector<Extent>& extents, const ptx::Variable& variable, std::uint64_t gap) {
  extents.push_back({round_up(end_of(extents) + gap, variable.alignment), variable.bytes});
  return extents.back().offset;
}

Symbol at_address(std::uint64_t address) { return {Symbol::Kind::variable, kWidest, address}; }

}  // namespace

Symbols::Symbols(Program& program, const ptx::Module& module, VariableAddress variable_address)
    : program_(program), module_(module), variable_address_(std::move(variable_address)), scopes_(1) {
  constant(1, {'p', 4});  // kTrueSlot
  carry_flag_ = allocate({});
  sink_ = allocate(kWidest);
}

Slot Symbols::allocate(ptx::Type type) {
  const Slot slot = program_.register_bytes;
  // A predicate is padded to keep the other slots aligned for vector instructions.
  program_.register_bytes += type.is_predicate() ? 16 : kWarpSize * (type.is_wide() ? 8 : 4);
  return slot;
}

Slot Symbols::constant(std::uint64_t value, ptx::Type type) {
  const unsigned lane_bytes = type.is_predicate() ? 0 : type.is_wide() ? 8 : 4;
  if (type.is_predicate()) value = value ? kAllLanes : 0;
  const auto [entry, is_new] = constants_.try_emplace({value, lane_bytes});
  if (is_new) {
    entry->second = allocate(type);
    program_.constants.push_back({entry->second, value, lane_bytes});
  }
  return entry->second;
}

Slot Symbols::temporary() {
  if (temporaries_in_use_ == temporaries_.size()) temporaries_.push_back(allocate(kWidest));
  note_read(temporaries_[temporaries_in_use_]);
  return temporaries_[temporaries_in_use_++];
}

Symbol Symbols::place(const ptx::Variable& variable) {
  if (variable.space == ".reg") return {Symbol::Kind::reg, variable.type, allocate(variable.type)};
  if (variable.space == ".global" || variable.space == ".const")
    return at_address(variable_address_(variable));
  if (variable.space != ".shared") {
    return at_address(kLocalWindow + append(program_.local_variables, variable, kPrivateGap));
  }
  if (variable.bytes == 0) return at_address(kDynamicSharedOffset);
  // A function called from two places is translated twice, but has one set of shared variables.
  const auto [entry, is_new] = shared_offsets_.try_emplace(&variable);
  if (is_new) {
    entry->second = append(program_.shared_variables, variable, kSharedGap);
    program_.static_shared_bytes =
        round_up(program_.static_shared_bytes, variable.alignment) + variable.bytes;
    if (end_of(program_.shared_variables) > kDynamicSharedOffset) {
      fail("too much static shared memory\n  kernel {}", program_.name);
    }
  }
  return at_address(entry->second);
}

void Symbols::declare(const ptx::Variable& variable) {
  if (variable.is_numbered) {
    scopes_.back().numbered_registers[variable.name] = variable.type;
  } else {
    bind(variable.name, place(variable));
  }
}

void Symbols::declare_kernel_parameter(const ptx::Variable& variable) {
  bind(variable.name, at_address(kParameterWindow + append(program_.parameters, variable, kPrivateGap)));
}

// Numbered registers get their slots on first use, as most that are declared are never used.
Symbol Symbols::find(std::string_view name) {
  const std::string_view stem = name.substr(0, name.find_last_not_of("0123456789") + 1);
  for (auto scope = scopes_.rbegin(); scope != scopes_.rend(); ++scope) {
    if (const auto known = scope->names.find(name); known != scope->names.end()) return known->second;
    const auto family = scope->numbered_registers.find(stem);
    if (stem != name && family != scope->numbered_registers.end()) {
      return scope->names[name] = {Symbol::Kind::reg, family->second, allocate(family->second)};
    }
  }
  const Symbol symbol = find_outside_kernel(name);
  return scopes_.front().names[name] = symbol;
}

Symbol Symbols::find_outside_kernel(std::string_view name) {
  if (const auto variable = module_.variables.find(name); variable != module_.variables.end()) {
    return place(variable->second);
  }
  const auto reader = find_special_register(name);
  if (!reader) throw UnknownInstruction(fmt::format("the name {} is unknown", name));
  program_.special_registers.push_back({allocate({}), reader});
  return {Symbol::Kind::reg, {}, program_.special_registers.back().slot};
}

}  // namespace vgpu
