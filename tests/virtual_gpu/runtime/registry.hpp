// The kernels and device variables that a program announces as it starts.
#pragma once

#include <map>
#include <string>

#include "tests/virtual_gpu/runtime/loaded_module.hpp"

namespace vgpu {

struct FatBinary {
  const void* wrapper = nullptr;
  std::map<int, LoadedModule> by_device;
};

struct DeviceSymbol {
  FatBinary* binary;
  std::string name;
};

// The kernel or variable for which `host_address` stands, or null.
const DeviceSymbol* find_symbol(const void* host_address);

}  // namespace vgpu
