// The runtime's functions for choosing and describing devices.
#include <fmt/core.h>

#include <limits>

#include "tests/virtual_gpu/fault.hpp"
#include "tests/virtual_gpu/runtime/runtime.hpp"

using namespace vgpu;

namespace {

cudaDeviceProp describe(const Device& device) {
  const DeviceModel& model = device.model;
  cudaDeviceProp properties{};
  fmt::format_to_n(properties.name, sizeof properties.name - 1, "Virtual GPU ({}{})", model.name,
                   Runtime::instance().stand_ins ? ", modelled" : "");
  properties.uuid.bytes[0] = static_cast<char>(device.index + 1);
  properties.pciBusID = device.index + 1;
  properties.major = model.architecture / 10;
  properties.minor = model.architecture % 10;
  properties.totalGlobalMem = model.memory_bytes;
  properties.totalConstMem = 64 << 10;
  properties.l2CacheSize = model.l2_bytes;
  properties.memoryBusWidth = model.memory_bus_bits;
  properties.multiProcessorCount = model.multiprocessors;
  properties.warpSize = kWarpSize;
  properties.regsPerBlock = properties.regsPerMultiprocessor = 64 << 10;
  properties.maxThreadsPerBlock = properties.maxThreadsDim[0] = properties.maxThreadsDim[1] =
      kMaxBlockThreads;
  properties.maxThreadsDim[2] = kMaxBlockDepth;
  properties.maxGridSize[0] = std::numeric_limits<int>::max();
  properties.maxGridSize[1] = properties.maxGridSize[2] = kMaxGridHeight;
  properties.maxThreadsPerMultiProcessor = model.threads_per_multiprocessor;
  properties.maxBlocksPerMultiProcessor = model.blocks_per_multiprocessor;
  properties.sharedMemPerBlock = kDefaultSharedBytesPerBlock;
  properties.sharedMemPerBlockOptin = model.opt_in_shared_bytes;
  properties.sharedMemPerMultiprocessor = model.shared_bytes_per_multiprocessor;
  properties.reservedSharedMemPerBlock = model.reserved_shared_bytes();
  properties.unifiedAddressing = properties.canMapHostMemory = properties.concurrentKernels = 1;
  properties.asyncEngineCount = 2;
  return properties;
}

int attribute_of(const Device& device, cudaDeviceAttr attribute) {
  const cudaDeviceProp properties = describe(device);
  switch (attribute) {
    case cudaDevAttrComputeCapabilityMajor: return properties.major;
    case cudaDevAttrComputeCapabilityMinor: return properties.minor;
    case cudaDevAttrMultiProcessorCount: return properties.multiProcessorCount;
    case cudaDevAttrWarpSize: return properties.warpSize;
    case cudaDevAttrMaxThreadsPerBlock: return properties.maxThreadsPerBlock;
    case cudaDevAttrMaxBlockDimX: return properties.maxThreadsDim[0];
    case cudaDevAttrMaxBlockDimY: return properties.maxThreadsDim[1];
    case cudaDevAttrMaxBlockDimZ: return properties.maxThreadsDim[2];
    case cudaDevAttrMaxGridDimX: return properties.maxGridSize[0];
    case cudaDevAttrMaxGridDimY: return properties.maxGridSize[1];
    case cudaDevAttrMaxGridDimZ: return properties.maxGridSize[2];
    case cudaDevAttrMaxThreadsPerMultiProcessor: return properties.maxThreadsPerMultiProcessor;
    case cudaDevAttrMaxBlocksPerMultiprocessor: return properties.maxBlocksPerMultiProcessor;
    case cudaDevAttrMaxRegistersPerBlock: return properties.regsPerBlock;
    case cudaDevAttrMaxRegistersPerMultiprocessor: return properties.regsPerMultiprocessor;
    case cudaDevAttrMaxSharedMemoryPerBlock: return kDefaultSharedBytesPerBlock;
    case cudaDevAttrMaxSharedMemoryPerBlockOptin: return device.model.opt_in_shared_bytes;
    case cudaDevAttrMaxSharedMemoryPerMultiprocessor: return device.model.shared_bytes_per_multiprocessor;
    case cudaDevAttrReservedSharedMemoryPerBlock: return device.model.reserved_shared_bytes();
    case cudaDevAttrTotalConstantMemory: return static_cast<int>(properties.totalConstMem);
    case cudaDevAttrL2CacheSize: return properties.l2CacheSize;
    case cudaDevAttrClockRate: return device.model.clock_khz;
    case cudaDevAttrMemoryClockRate: return device.model.memory_clock_khz;
    case cudaDevAttrGlobalMemoryBusWidth: return properties.memoryBusWidth;
    case cudaDevAttrPciBusId: return properties.pciBusID;
    case cudaDevAttrUnifiedAddressing: return properties.unifiedAddressing;
    case cudaDevAttrCanMapHostMemory: return properties.canMapHostMemory;
    case cudaDevAttrConcurrentKernels: return properties.concurrentKernels;
    case cudaDevAttrAsyncEngineCount: return properties.asyncEngineCount;
    case cudaDevAttrKernelExecTimeout: return Runtime::instance().settings.watchdog_time.count() > 0;
    case cudaDevAttrIntegrated:
    case cudaDevAttrComputeMode:
    case cudaDevAttrManagedMemory:
    case cudaDevAttrCooperativeLaunch:
    case cudaDevAttrMemoryPoolsSupported: return 0;
    default: fail("unknown device attribute {}", static_cast<int>(attribute));
  }
}

}  // namespace

cudaError_t cudaDriverGetVersion(int* version) {
  *version = Runtime::instance().settings.driver_version;
  return cudaSuccess;
}

cudaError_t cudaRuntimeGetVersion(int* version) {
  *version = CUDART_VERSION;
  return cudaSuccess;
}

cudaError_t cudaGetDeviceCount(int* count) {
  *count = 0;
  return enter([&](Runtime& runtime) {
    *count = static_cast<int>(runtime.devices.size());
    return cudaSuccess;
  });
}

cudaError_t cudaGetDevice(int* device) {
  return enter([&](Runtime&) {
    *device = this_thread().device;
    return cudaSuccess;
  });
}

cudaError_t cudaSetDevice(int device) {
  return enter([&](Runtime& runtime) {
    if (!runtime.has_device(device)) return cudaErrorInvalidDevice;
    if (static_cast<std::uint64_t>(device) == runtime.settings.busy_device)
      return cudaErrorDevicesUnavailable;
    this_thread().device = device;
    std::optional<Clock::time_point>& started_at = runtime.devices[device].started_at;
    if (!started_at) started_at = Clock::now() + runtime.settings.start_time;
    this_thread().wait_until(*started_at);
    return cudaSuccess;
  });
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int device) {
  return enter([&](Runtime& runtime) {
    if (!runtime.has_device(device)) return cudaErrorInvalidDevice;
    *properties = describe(runtime.devices[device]);
    return cudaSuccess;
  });
}

cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr attribute, int device) {
  return enter([&](Runtime& runtime) {
    if (!runtime.has_device(device)) return cudaErrorInvalidDevice;
    *value = attribute_of(runtime.devices[device], attribute);
    return cudaSuccess;
  });
}

cudaError_t cudaDeviceSynchronize() {
  return enter_device([](Runtime& runtime, Device& device) {
    ++runtime.counts.host_synchronisations;
    return Runtime::synchronise(device);
  });
}
