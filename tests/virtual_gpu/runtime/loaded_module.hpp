// One fat binary as one device has loaded it.
#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>
#include <unordered_map>

#include "tests/virtual_gpu/machine/global_memory.hpp"
#include "tests/virtual_gpu/machine/program.hpp"
#include "tests/virtual_gpu/ptx/syntax.hpp"

namespace vgpu {

struct Kernel {
  Program program;
  std::uint64_t max_dynamic_shared_bytes = 0;
};

// Kernels are translated, and variables allocated, on first use.
class LoadedModule {
 public:
  LoadedModule(std::string text, GlobalMemory& memory, int device);
  LoadedModule(const LoadedModule&) = delete;
  LoadedModule& operator=(const LoadedModule&) = delete;

  // Null if the PTX has no such kernel.
  Kernel* kernel(std::string_view name);
  // 0 if it has no such variable.
  std::uint64_t variable_address(std::string_view name);

  std::chrono::steady_clock::time_point compiled_at;

 private:
  std::uint64_t address_of(const ptx::Variable& variable);

  std::string text_;
  ptx::Module syntax_;
  GlobalMemory& memory_;
  int device_;
  std::unordered_map<std::string_view, Kernel> kernels_;
  std::unordered_map<const ptx::Variable*, std::uint64_t> addresses_;
};

}  // namespace vgpu
