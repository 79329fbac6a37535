// What the EXACTQ_VGPU_* environment variables ask for.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace vgpu {

inline constexpr int kDefaultSharedBytesPerBlock = 48 << 10;
inline constexpr int kMaxGridHeight = 65535;  // for y and z
inline constexpr int kMaxBlockDepth = 64;

struct DeviceModel {
  std::string_view name;
  int architecture;  // 80 for compute capability 8.0
  int multiprocessors;
  int threads_per_multiprocessor;
  int blocks_per_multiprocessor;
  int shared_bytes_per_multiprocessor;
  int opt_in_shared_bytes;  // for a block
  int l2_bytes;
  int clock_khz;
  int memory_clock_khz;
  int memory_bus_bits;
  std::size_t memory_bytes;

  // The driver's share of each block's shared memory.
  int reserved_shared_bytes() const { return shared_bytes_per_multiprocessor - opt_in_shared_bytes; }
};

struct Settings {
  std::vector<DeviceModel> devices;
  std::uint64_t failing_allocation;  // counted from 1; 0 for none
  std::uint64_t failing_launch;
  std::uint64_t busy_device;  // counted from 0; too large for none
  std::uint64_t corrupting_device;
  int driver_version;  // as in 13000
  std::chrono::milliseconds start_time;
  std::chrono::milliseconds compile_time;   // for each module
  std::chrono::milliseconds watchdog_time;  // 0 for none
  std::string counts_path;
  std::string profile_path;  // empty unless it is modelled
};

Settings read_settings();

}  // namespace vgpu
