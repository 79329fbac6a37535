// The allocations of all devices.
//
// A device address lies in a reserved range that the host cannot touch; the bytes are kept
// elsewhere. Addresses are never reused, so a stale pointer is always recognised.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <map>
#include <memory>
#include <string>

namespace vgpu {

// What memory holds before it is written.
inline constexpr int kFreshByte = 0xCD;

struct Allocation {
  enum class Kind { device, pinned, variable, constant };

  struct Free {
    void operator()(std::byte* memory) const { std::free(memory); }
  };

  // Makes the bytes below `end` ready for use. Filling on demand keeps large buffers cheap.
  std::byte* prepare(std::size_t end);

  Kind kind = Kind::device;
  int device = 0;
  std::uint64_t address = 0;
  std::size_t bytes = 0;
  std::size_t prepared_bytes = 0;
  std::unique_ptr<std::byte, Free> storage;  // null once freed
};

class GlobalMemory {
 public:
  // If it `is_zeroed`, it costs the host nothing until it is written.
  explicit GlobalMemory(bool is_zeroed);

  // Null if the host has no room.
  Allocation* allocate(Allocation::Kind kind, int device, std::size_t bytes);
  void release(Allocation& allocation);

  static bool is_device_address(std::uint64_t address);
  // The live allocation that holds `address`, or null.
  Allocation* holder(std::uint64_t address);
  // The allocation through which `device` may use all these bytes, or null.
  Allocation* find(std::uint64_t address, std::size_t bytes, int device);
  // Why find() gave null.
  std::string explain(std::uint64_t address, std::size_t bytes, int device);

 private:
  Allocation* at_or_below(std::uint64_t address);

  std::map<std::uint64_t, Allocation> allocations_;
  std::uint64_t next_address_;
  bool is_zeroed_;
};

}  // namespace vgpu
