// The kernels and device variables that a program announces as it starts.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "tests/virtual_gpu/runtime/loaded_module.hpp"

namespace vgpu {

struct FatBinary {
  const void* wrapper = nullptr;
  std::map<int, LoadedModule> by_device;
};

struct DeviceSymbol {
  FatBinary* binary;
  std::string name;
  bool is_idle_kernel;
};

// The kernel or variable for which `host_address` stands, or null.
DeviceSymbol* find_symbol(const void* host_address);

// The mangled names of those that have never been launched.
std::vector<std::string> idle_kernels();

}  // namespace vgpu
