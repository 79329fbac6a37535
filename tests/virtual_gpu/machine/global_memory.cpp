#include "tests/virtual_gpu/machine/global_memory.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <csignal>
#include <cstring>

#include "tests/virtual_gpu/fault.hpp"
#include "tests/virtual_gpu/machine/program.hpp"

namespace vgpu {
namespace {

constexpr std::size_t kAlignment = 256;
constexpr std::size_t kGuardBytes = 1 << 20;
constexpr std::size_t kPreparedChunk = 64 << 10;

// The signal handler needs these, so they are not members.
std::uint64_t reserved_start = 0;
std::uint64_t reserved_bytes = 0;
struct sigaction earlier_action;

void on_segmentation_fault(int signal, siginfo_t* info, void* /*context*/) {
  if (GlobalMemory::is_device_address(reinterpret_cast<std::uint64_t>(info->si_addr))) {
    exit_with_fault("the host touched device memory");
  }
  // Returning repeats a faulting access, now under the earlier action; a sent signal must be resent.
  sigaction(signal, &earlier_action, nullptr);
  if (info->si_code <= 0) raise(signal);
}

void reserve_device_addresses() {
  for (std::uint64_t bytes = 1ULL << 43; bytes >= kGuardBytes; bytes /= 2) {
    void* start = mmap(nullptr, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (start == MAP_FAILED) continue;
    reserved_start = reinterpret_cast<std::uint64_t>(start);
    reserved_bytes = bytes;
    return;
  }
  fail("cannot reserve addresses for device memory");
}

}  // namespace

std::byte* Allocation::prepare(std::size_t end) {
  if (end > prepared_bytes) {
    end = std::min<std::size_t>(bytes, round_up(end, kPreparedChunk));
    std::memset(storage.get() + prepared_bytes, kFreshByte, end - prepared_bytes);
    prepared_bytes = end;
  }
  return storage.get();
}

GlobalMemory::GlobalMemory(bool is_zeroed) : is_zeroed_(is_zeroed) {
  reserve_device_addresses();
  next_address_ = reserved_start + kGuardBytes;
  struct sigaction action{};
  action.sa_sigaction = on_segmentation_fault;
  action.sa_flags = SA_SIGINFO;
  sigaction(SIGSEGV, &action, &earlier_action);
}

Allocation* GlobalMemory::allocate(Allocation::Kind kind, int device, std::size_t bytes) {
  if (bytes > reserved_bytes) return nullptr;
  const std::size_t padded_bytes = round_up(bytes + 1, kAlignment);
  Allocation allocation{kind, device, next_address_, bytes, is_zeroed_ ? bytes : 0, nullptr};
  allocation.storage.reset(static_cast<std::byte*>(
      is_zeroed_ ? std::calloc(padded_bytes, 1) : std::aligned_alloc(kAlignment, padded_bytes)));
  if (!allocation.storage) return nullptr;
  if (kind == Allocation::Kind::pinned) {
    allocation.address = reinterpret_cast<std::uint64_t>(allocation.prepare(bytes));
  } else {
    next_address_ += padded_bytes + kGuardBytes;
    if (!is_device_address(next_address_)) fail("the program has used up all device addresses");
  }
  Allocation& entry = allocations_[allocation.address];
  entry = std::move(allocation);
  return &entry;
}

void GlobalMemory::release(Allocation& allocation) {
  allocation.storage.reset();
  // The host's allocator does reuse addresses.
  if (allocation.kind == Allocation::Kind::pinned) allocations_.erase(std::uint64_t{allocation.address});
}

bool GlobalMemory::is_device_address(std::uint64_t address) {
  return address - reserved_start < reserved_bytes;
}

Allocation* GlobalMemory::at_or_below(std::uint64_t address) {
  auto above = allocations_.upper_bound(address);
  return above == allocations_.begin() ? nullptr : &(--above)->second;
}

Allocation* GlobalMemory::holder(std::uint64_t address) {
  Allocation* allocation = at_or_below(address);
  const bool holds = allocation && allocation->storage && address - allocation->address < allocation->bytes;
  return holds ? allocation : nullptr;
}

Allocation* GlobalMemory::find(std::uint64_t address, std::size_t bytes, int device) {
  Allocation* allocation = holder(address);
  if (!allocation || bytes > allocation->bytes - (address - allocation->address)) return nullptr;
  return allocation->kind == Allocation::Kind::pinned || allocation->device == device ? allocation : nullptr;
}

std::string GlobalMemory::explain(std::uint64_t address, std::size_t bytes, int device) {
  const std::string what = fmt::format("{} bytes at {:#x}", bytes, address);
  if (!is_device_address(address) && !holder(address)) {
    return fmt::format("out of bounds: {} are neither device memory nor pinned host memory", what);
  }
  // An address in the gap between two allocations is blamed on the nearer.
  const Allocation* nearest = holder(address);
  if (!nearest) nearest = at_or_below(address + kGuardBytes / 2);
  if (!nearest) return fmt::format("out of bounds: {} are in no allocation", what);
  if (!nearest->storage) return fmt::format("use after free: {}", what);
  if (nearest->kind != Allocation::Kind::pinned && nearest->device != device) {
    return fmt::format("memory of device {} used on device {}: {}", nearest->device, device, what);
  }
  return fmt::format("out of bounds: {} bytes at offset {} of an allocation of {} bytes", bytes,
                     static_cast<std::int64_t>(address - nearest->address), nearest->bytes);
}

}  // namespace vgpu
