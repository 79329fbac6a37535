// The runtime's functions for allocating, copying and filling memory.
#include <cstring>

#include "tests/virtual_gpu/fault.hpp"
#include "tests/virtual_gpu/runtime/registry.hpp"
#include "tests/virtual_gpu/runtime/runtime.hpp"

using namespace vgpu;

namespace {

using Kind = Allocation::Kind;

constexpr double kCopiedBytesASecond = 12e9;
// No stand-in, and no trial of a kernel, depends on a fill beyond this.
constexpr std::size_t kModelledFillBytes = 1 << 20;

std::uint64_t address_of(const void* pointer) { return reinterpret_cast<std::uint64_t>(pointer); }

void* pointer_to(std::uint64_t address) {
  return reinterpret_cast<void*>(address);  // NOLINT(performance-no-int-to-ptr)
}

cudaError_t allocate(void** pointer, std::size_t bytes, Kind kind) {
  return enter_device([&](Runtime& runtime, Device& device) {
    *pointer = nullptr;
    if (bytes == 0) return cudaSuccess;
    const std::size_t charge = kind == Kind::device ? bytes : 0;
    if (++runtime.allocations == runtime.settings.failing_allocation ||
        charge > device.model.memory_bytes - device.allocated_bytes) {
      return cudaErrorMemoryAllocation;
    }
    const Allocation* allocation = runtime.memory.allocate(kind, device.index, bytes);
    if (!allocation) return cudaErrorMemoryAllocation;
    device.allocated_bytes += charge;
    *pointer = pointer_to(allocation->address);
    return cudaSuccess;
  });
}

// Freeing waits for the owning device, as it does on hardware.
cudaError_t release(void* pointer, Kind kind) {
  return enter([&](Runtime& runtime) {
    if (!pointer) return runtime.current_device().sticky_error;
    Allocation* allocation = runtime.memory.holder(address_of(pointer));
    if (!allocation || allocation->address != address_of(pointer) || allocation->kind != kind) {
      fail("{} of {:#x}, which is already freed or was not allocated that way",
           kind == Kind::device ? "cudaFree" : "cudaFreeHost", address_of(pointer));
    }
    Device& owner = runtime.devices[allocation->device];
    Runtime::synchronise(owner);
    if (kind == Kind::device) owner.allocated_bytes -= allocation->bytes;
    runtime.memory.release(*allocation);
    return owner.sticky_error;
  });
}

// One end of a copy or fill.
class Span {
 public:
  Span(GlobalMemory& memory, const void* pointer, std::size_t bytes, int device)
      : memory_(&memory),
        address_(address_of(pointer)),
        bytes_(bytes),
        device_(device),
        is_pageable_(pointer && !is_on_device() && !memory.holder(address_)) {
    if (!is_pageable_) allocation();
  }

  bool is_on_device() const { return GlobalMemory::is_device_address(address_); }
  bool is_pageable() const { return is_pageable_; }

  std::byte* data() const {
    if (is_pageable_) return static_cast<std::byte*>(pointer_to(address_));
    Allocation& found = allocation();
    const std::size_t offset = address_ - found.address;
    return found.prepare(offset + bytes_) + offset;
  }

 private:
  // Looked up at the call, and again when the work runs.
  Allocation& allocation() const {
    Allocation* found = memory_->find(address_, bytes_, device_);
    if (!found) fail("{}\n  in a copy or fill", memory_->explain(address_, bytes_, device_));
    return *found;
  }

  GlobalMemory* memory_;
  std::uint64_t address_;
  std::size_t bytes_;
  int device_;
  bool is_pageable_;
};

void check_direction(const Span& to, const Span& from, cudaMemcpyKind kind) {
  if (kind == cudaMemcpyDefault) return;
  const auto fits = [](const Span& span, bool on_device) {
    return on_device ? !span.is_pageable() : !span.is_on_device();
  };
  if (!fits(to, kind == cudaMemcpyHostToDevice || kind == cudaMemcpyDeviceToDevice) ||
      !fits(from, kind == cudaMemcpyDeviceToHost || kind == cudaMemcpyDeviceToDevice)) {
    fail("the direction of a copy does not match its pointers");
  }
}

// Each copy is put off for as long as CUDA allows. Pageable memory is read during the call; a
// blocking copy to the device from there, or from the device, may return before it has arrived.
cudaError_t copy(void* destination, const void* source, std::size_t bytes, cudaMemcpyKind kind,
                 cudaStream_t handle, bool is_blocking) {
  return enter_device([&](Runtime& runtime, Device& device) {
    const std::shared_ptr<Stream> stream = runtime.local_stream(handle);
    if (bytes == 0) return cudaSuccess;
    const Span to(runtime.memory, destination, bytes, device.index);
    const Span from(runtime.memory, source, bytes, device.index);
    check_direction(to, from, kind);
    if (from.is_pageable() && to.is_on_device()) {
      if (is_blocking && runtime.synchronise(stream) != cudaSuccess) return device.sticky_error;
      runtime.enqueue(stream, [to, staged = std::vector(from.data(), from.data() + bytes)] {
        std::memcpy(to.data(), staged.data(), staged.size());
      });
      return cudaSuccess;
    }
    // Shorter copies are counts and flags, on which the host's course depends.
    const bool corrupts = static_cast<std::uint64_t>(device.index) == runtime.settings.corrupting_device &&
                          !to.is_on_device() && bytes > sizeof(std::uint64_t);
    runtime.enqueue(stream, [=] {
      std::memmove(to.data(), from.data(), bytes);
      if (corrupts) to.data()[0] ^= std::byte{1};
    });
    if (runtime.stand_ins) {
      stream->idle_at = std::max(stream->idle_at, Clock::now()) +
                        duration_of(static_cast<double>(bytes) / kCopiedBytesASecond);
    }
    const bool waits = to.is_on_device() == from.is_on_device() ? !to.is_on_device() : is_blocking;
    return waits ? runtime.synchronise(stream) : cudaSuccess;
  });
}

}  // namespace

cudaError_t cudaMalloc(void** pointer, std::size_t bytes) { return allocate(pointer, bytes, Kind::device); }

cudaError_t cudaMallocHost(void** pointer, std::size_t bytes) {
  return allocate(pointer, bytes, Kind::pinned);
}

cudaError_t cudaHostAlloc(void** pointer, std::size_t bytes, unsigned /*flags*/) {
  return cudaMallocHost(pointer, bytes);
}

cudaError_t cudaFree(void* pointer) { return release(pointer, Kind::device); }

cudaError_t cudaFreeHost(void* pointer) { return release(pointer, Kind::pinned); }

cudaError_t cudaMemGetInfo(std::size_t* free_bytes, std::size_t* total_bytes) {
  return enter_device([&](Runtime&, Device& device) {
    *total_bytes = device.model.memory_bytes;
    *free_bytes = *total_bytes - device.allocated_bytes;
    return cudaSuccess;
  });
}

cudaError_t cudaPointerGetAttributes(cudaPointerAttributes* attributes, const void* pointer) {
  return enter([&](Runtime& runtime) {
    *attributes = {};
    attributes->device = cudaInvalidDeviceId;
    if (const Allocation* allocation = runtime.memory.holder(address_of(pointer))) {
      attributes->type = allocation->kind == Kind::pinned ? cudaMemoryTypeHost : cudaMemoryTypeDevice;
      attributes->device = allocation->device;
      attributes->devicePointer = const_cast<void*>(pointer);
    }
    if (attributes->type != cudaMemoryTypeDevice) attributes->hostPointer = const_cast<void*>(pointer);
    return cudaSuccess;
  });
}

cudaError_t cudaMemcpy(void* destination, const void* source, std::size_t bytes, cudaMemcpyKind kind) {
  return copy(destination, source, bytes, kind, nullptr, true);
}

cudaError_t cudaMemcpyAsync(void* destination, const void* source, std::size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream) {
  return copy(destination, source, bytes, kind, stream, false);
}

cudaError_t cudaMemsetAsync(void* pointer, int value, std::size_t bytes, cudaStream_t stream) {
  return enter_device([&](Runtime& runtime, Device& device) {
    if (bytes == 0) return cudaSuccess;
    const Span span(runtime.memory, pointer, bytes, device.index);
    if (span.is_pageable()) fail("cudaMemset of pageable host memory");
    const std::size_t filled = runtime.stand_ins ? std::min(bytes, kModelledFillBytes) : bytes;
    runtime.enqueue(runtime.local_stream(stream), [=] { std::memset(span.data(), value, filled); });
    return cudaSuccess;
  });
}

// Despite its name, this waits only if the memory is the host's.
cudaError_t cudaMemset(void* pointer, int value, std::size_t bytes) {
  const cudaError_t error = cudaMemsetAsync(pointer, value, bytes, nullptr);
  if (error != cudaSuccess || bytes == 0 || GlobalMemory::is_device_address(address_of(pointer)))
    return error;
  return cudaStreamSynchronize(nullptr);
}

cudaError_t cudaGetSymbolAddress(void** pointer, const void* symbol) {
  return enter_device([&](Runtime& runtime, Device&) {
    const DeviceSymbol* found = find_symbol(symbol);
    *pointer = found ? pointer_to(runtime.load(*found->binary).variable_address(found->name)) : nullptr;
    return *pointer ? cudaSuccess : cudaErrorInvalidSymbol;
  });
}

cudaError_t cudaMemcpyToSymbol(const void* symbol, const void* source, std::size_t bytes, std::size_t offset,
                               cudaMemcpyKind kind) {
  void* variable = nullptr;
  const cudaError_t error = cudaGetSymbolAddress(&variable, symbol);
  return error != cudaSuccess ? error
                              : cudaMemcpy(static_cast<char*>(variable) + offset, source, bytes, kind);
}

cudaError_t cudaMemcpyFromSymbol(void* destination, const void* symbol, std::size_t bytes, std::size_t offset,
                                 cudaMemcpyKind kind) {
  void* variable = nullptr;
  const cudaError_t error = cudaGetSymbolAddress(&variable, symbol);
  return error != cudaSuccess ? error
                              : cudaMemcpy(destination, static_cast<char*>(variable) + offset, bytes, kind);
}
