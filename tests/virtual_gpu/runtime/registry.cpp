#include "tests/virtual_gpu/runtime/registry.hpp"

#include <vector_types.h>

#include <list>
#include <mutex>

namespace vgpu {
namespace {

struct Registry {
  std::mutex mutex;
  std::list<FatBinary> binaries;
  std::map<const void*, DeviceSymbol> symbols;
};

// Never destroyed, because programs unregister from their exit handlers.
Registry& registry() {
  static Registry& instance = *new Registry;
  return instance;
}

void add_symbol(void** handle, const void* host_address, const char* name, bool is_kernel) {
  const std::scoped_lock lock(registry().mutex);
  registry().symbols[host_address] = {reinterpret_cast<FatBinary*>(handle), name, is_kernel};
}

}  // namespace

DeviceSymbol* find_symbol(const void* host_address) {
  const std::scoped_lock lock(registry().mutex);
  const auto found = registry().symbols.find(host_address);
  return found == registry().symbols.end() ? nullptr : &found->second;
}

std::vector<std::string> idle_kernels() {
  const std::scoped_lock lock(registry().mutex);
  std::vector<std::string> names;
  for (const auto& [address, symbol] : registry().symbols) {
    if (symbol.is_idle_kernel) names.push_back(symbol.name);
  }
  return names;
}

// NOLINTBEGIN(bugprone-reserved-identifier): nvcc's generated code calls these names.
extern "C" {

void** __cudaRegisterFatBinary(void* wrapper) {
  const std::scoped_lock lock(registry().mutex);
  FatBinary& binary = registry().binaries.emplace_back();
  binary.wrapper = wrapper;
  return reinterpret_cast<void**>(&binary);
}

// Modules load on first use, so there is nothing to complete or prepare.
void __cudaRegisterFatBinaryEnd(void** /*handle*/) {}
char __cudaInitModule(void** /*handle*/) { return 1; }

// The binary itself stays, as launches that are still queued refer to its programs.
void __cudaUnregisterFatBinary(void** handle) {
  const std::scoped_lock lock(registry().mutex);
  std::erase_if(registry().symbols, [&](const auto& entry) {
    return entry.second.binary == reinterpret_cast<FatBinary*>(handle);
  });
}

void __cudaRegisterFunction(void** handle, const char* host_function, char* /*device_function*/,
                            const char* name, int /*thread_limit*/, uint3* /*thread*/, uint3* /*block*/,
                            dim3* /*block_shape*/, dim3* /*grid_shape*/, int* /*warp_size*/) {
  add_symbol(handle, host_function, name, true);
}

void __cudaRegisterVar(void** handle, char* host_variable, char* /*device_address*/, const char* name,
                       int /*is_extern*/, std::size_t /*bytes*/, int /*is_constant*/, int /*is_global*/) {
  add_symbol(handle, host_variable, name, false);
}

}  // extern "C"
// NOLINTEND(bugprone-reserved-identifier)

}  // namespace vgpu
