#include "tests/virtual_gpu/runtime/loaded_module.hpp"

#include <algorithm>
#include <cstring>

#include "tests/virtual_gpu/fault.hpp"
#include "tests/virtual_gpu/runtime/settings.hpp"
#include "tests/virtual_gpu/translate/translate.hpp"

namespace vgpu {

LoadedModule::LoadedModule(std::string text, GlobalMemory& memory, int device)
    : text_(std::move(text)), syntax_(ptx::parse_module(text_)), memory_(memory), device_(device) {}

Kernel* LoadedModule::kernel(std::string_view name) {
  const auto function = syntax_.functions.find(name);
  if (function == syntax_.functions.end()) return nullptr;
  const auto [entry, is_new] = kernels_.try_emplace(function->first);
  Kernel& result = entry->second;
  if (is_new) {
    result.program = translate(syntax_, function->second,
                               [this](const ptx::Variable& variable) { return address_of(variable); });
    if (result.program.static_shared_bytes > kDefaultSharedBytesPerBlock) {
      fail("too much static shared memory\n  kernel {}", result.program.name);
    }
    result.max_dynamic_shared_bytes = kDefaultSharedBytesPerBlock - result.program.static_shared_bytes;
  }
  return &result;
}

std::uint64_t LoadedModule::variable_address(std::string_view name) {
  const auto variable = syntax_.variables.find(name);
  return variable == syntax_.variables.end() ? 0 : address_of(variable->second);
}

std::uint64_t LoadedModule::address_of(const ptx::Variable& variable) {
  if (const auto known = addresses_.find(&variable); known != addresses_.end()) return known->second;
  const std::size_t bytes = std::max(variable.bytes, variable.initial_values.size() * variable.type.bytes);
  const auto kind = variable.space == ".const" ? Allocation::Kind::constant : Allocation::Kind::variable;
  Allocation* allocation = memory_.allocate(kind, device_, bytes);
  if (!allocation) fail("the host has no memory for the device variable {}", variable.name);
  addresses_[&variable] = allocation->address;

  std::byte* data = allocation->prepare(bytes);
  std::memset(data, 0, bytes);
  for (const ptx::Operand& initial : variable.initial_values) {
    const std::uint64_t value = initial.value + (initial.name.empty() ? 0 : variable_address(initial.name));
    std::memcpy(data, &value, variable.type.bytes);
    data += variable.type.bytes;
  }
  return allocation->address;
}

}  // namespace vgpu
