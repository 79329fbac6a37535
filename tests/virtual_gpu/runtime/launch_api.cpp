// The runtime's functions for describing and launching kernels.
#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

#include "tests/virtual_gpu/fault.hpp"
#include "tests/virtual_gpu/runtime/registry.hpp"
#include "tests/virtual_gpu/runtime/runtime.hpp"

using namespace vgpu;

namespace {

// PTX does not say how many registers the machine code needs. This many never limits occupancy.
constexpr int kAssumedRegisters = 32;

struct CallConfiguration {
  dim3 grid;
  dim3 block;
  std::size_t shared_bytes;
  cudaStream_t stream;
};

// A stack, because the arguments of one launch may make another.
thread_local std::vector<CallConfiguration> call_configurations;

// Runs `body(runtime, device, kernel)` for the current device's version of a kernel.
template <class Body>
cudaError_t enter_kernel(const void* function, Body body) {
  return enter_device([&](Runtime& runtime, Device& device) {
    const DeviceSymbol* symbol = find_symbol(function);
    if (!symbol) return cudaErrorInvalidDeviceFunction;
    Kernel* kernel = runtime.load(*symbol->binary).kernel(symbol->name);
    return kernel ? body(runtime, device, *kernel) : cudaErrorNoKernelImageForDevice;
  });
}

void check_limits(const Launch& launch, const Kernel& kernel) {
  const auto check = [&](const char* what, std::uint64_t value, std::uint64_t least, std::uint64_t most) {
    if (value >= least && value <= most) return;
    fail("launch past the limits: {} is {}, and must be from {} to {}\n  kernel {}", what, value, least, most,
         kernel.program.name);
  };
  check("the grid's x", launch.grid[0], 1, std::numeric_limits<int>::max());
  check("the grid's y", launch.grid[1], 1, kMaxGridHeight);
  check("the grid's z", launch.grid[2], 1, kMaxGridHeight);
  check("the block's z", launch.block[2], 1, kMaxBlockDepth);
  check("the number of threads in a block", volume(launch.block), 1, kernel.program.max_threads);
  check("dynamic shared memory", launch.dynamic_shared_bytes, 0, kernel.max_dynamic_shared_bytes);
}

std::vector<std::byte> copy_arguments(const Program& program, void** arguments) {
  std::vector<std::byte> bytes(end_of(program.parameters));
  for (const Extent& parameter : program.parameters) {
    std::memcpy(bytes.data() + parameter.offset, *arguments++, parameter.bytes);
  }
  return bytes;
}

int resident_blocks(const DeviceModel& model, const Kernel& kernel, int threads,
                    std::size_t dynamic_shared_bytes) {
  if (static_cast<std::uint64_t>(threads) > kernel.program.max_threads) return 0;
  if (dynamic_shared_bytes > kernel.max_dynamic_shared_bytes) return 0;
  const std::uint64_t shared_bytes =
      round_up(kernel.program.static_shared_bytes + dynamic_shared_bytes + model.reserved_shared_bytes(),
               model.architecture >= 80 ? 128 : 256);
  return static_cast<int>(std::min<std::uint64_t>(
      {static_cast<std::uint64_t>(model.blocks_per_multiprocessor),
       model.threads_per_multiprocessor / round_up(threads, kWarpSize),
       model.shared_bytes_per_multiprocessor / std::max<std::uint64_t>(shared_bytes, 1)}));
}

// docs/gpu.md gives the formula.
void model_launch(Runtime& runtime, Device& device, const Kernel& kernel, const Launch& launch,
                  Stream& stream) {
  constexpr double kLaunchSeconds = 5e-6;
  constexpr double kWarpLatencyCycles = 8;
  constexpr double kIssuesACycle = 2;
  const Load load = runtime.stand_ins->perform(launch);
  const int threads = static_cast<int>(volume(launch.block));
  const double warps = resident_blocks(device.model, kernel, threads, launch.dynamic_shared_bytes) *
                       std::ceil(threads / double{kWarpSize});
  const double hertz = 1e3 * device.model.clock_khz;
  const double latency = kLaunchSeconds + load.longest * kWarpLatencyCycles / hertz;
  const double filling = load.total / (std::min(kIssuesACycle, warps / kWarpLatencyCycles) *
                                       device.model.multiprocessors * hertz);
  runtime.occupy(stream, latency, filling);
  const Clock::duration limit = runtime.settings.watchdog_time;
  if (limit.count() > 0 && duration_of(std::max(latency, filling)) > limit)
    device.sticky_error = cudaErrorLaunchTimeout;
}

}  // namespace

cudaError_t cudaLaunchKernel(const void* function, dim3 grid, dim3 block, void** arguments,
                             std::size_t shared_bytes, cudaStream_t stream) {
  return enter_kernel(function, [&](Runtime& runtime, Device& device, const Kernel& kernel) {
    Launch launch{&kernel.program,
                  device.index,
                  {grid.x, grid.y, grid.z},
                  {block.x, block.y, block.z},
                  shared_bytes,
                  copy_arguments(kernel.program, arguments),
                  !runtime.settings.counts_path.empty()};
    check_limits(launch, kernel);
    find_symbol(function)->is_idle_kernel = false;
    if (++runtime.counts.launches == runtime.settings.failing_launch) {
      // Like a real fault, it shows only once the kernel has run.
      runtime.enqueue(runtime.local_stream(stream),
                      [&device] { device.sticky_error = cudaErrorLaunchFailure; });
    } else if (runtime.stand_ins) {
      model_launch(runtime, device, kernel, launch, *runtime.local_stream(stream));
    } else {
      runtime.enqueue(runtime.local_stream(stream), [&runtime, queued = std::move(launch)]() mutable {
        run_launch(queued, runtime.memory, runtime.counts.kernels[queued.program->name]);
      });
    }
    return cudaSuccess;
  });
}

cudaError_t cudaLaunchKernelExC(const cudaLaunchConfig_t* configuration, const void* function,
                                void** arguments) {
  for (unsigned index = 0; index < configuration->numAttrs; ++index) {
    // This one only permits an overlap, which need not be taken.
    const cudaLaunchAttributeID attribute = configuration->attrs[index].id;
    if (attribute != cudaLaunchAttributeProgrammaticStreamSerialization) {
      fail("unknown launch attribute {}", static_cast<int>(attribute));
    }
  }
  return cudaLaunchKernel(function, configuration->gridDim, configuration->blockDim, arguments,
                          configuration->dynamicSmemBytes, configuration->stream);
}

cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* attributes, const void* function) {
  return enter_kernel(function, [&](Runtime&, Device& device, const Kernel& kernel) {
    *attributes = {};
    attributes->sharedSizeBytes = kernel.program.static_shared_bytes;
    for (const Extent& variable : kernel.program.local_variables)
      attributes->localSizeBytes += variable.bytes;
    attributes->maxThreadsPerBlock = static_cast<int>(kernel.program.max_threads);
    attributes->numRegs = kAssumedRegisters;
    attributes->ptxVersion = kernel.program.architecture;
    attributes->binaryVersion = device.model.architecture;
    attributes->maxDynamicSharedSizeBytes = static_cast<int>(kernel.max_dynamic_shared_bytes);
    attributes->preferredShmemCarveout = cudaSharedmemCarveoutDefault;
    return cudaSuccess;
  });
}

cudaError_t cudaFuncSetAttribute(const void* function, cudaFuncAttribute attribute, int value) {
  return enter_kernel(function, [&](Runtime&, Device& device, Kernel& kernel) {
    if (attribute == cudaFuncAttributePreferredSharedMemoryCarveout) {
      return value >= cudaSharedmemCarveoutDefault && value <= 100 ? cudaSuccess : cudaErrorInvalidValue;
    }
    if (attribute != cudaFuncAttributeMaxDynamicSharedMemorySize) {
      fail("unknown function attribute {}", static_cast<int>(attribute));
    }
    const int room = device.model.opt_in_shared_bytes - static_cast<int>(kernel.program.static_shared_bytes);
    if (value < 0 || value > room) return cudaErrorInvalidValue;
    kernel.max_dynamic_shared_bytes = value;
    return cudaSuccess;
  });
}

cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessor(int* blocks, const void* function, int threads,
                                                          std::size_t shared_bytes) {
  return enter_kernel(function, [&](Runtime&, Device& device, const Kernel& kernel) {
    if (threads <= 0) return cudaErrorInvalidValue;
    *blocks = resident_blocks(device.model, kernel, threads, shared_bytes);
    return cudaSuccess;
  });
}

cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessorWithFlags(int* blocks, const void* function,
                                                                   int threads, std::size_t shared_bytes,
                                                                   unsigned /*flags*/) {
  return cudaOccupancyMaxActiveBlocksPerMultiprocessor(blocks, function, threads, shared_bytes);
}

// NOLINTBEGIN(bugprone-reserved-identifier): nvcc turns <<<...>>> into calls of these names.
extern "C" {

unsigned __cudaPushCallConfiguration(dim3 grid, dim3 block, std::size_t shared_bytes, cudaStream_t stream) {
  call_configurations.push_back({grid, block, shared_bytes, stream});
  return 0;
}

cudaError_t __cudaPopCallConfiguration(dim3* grid, dim3* block, std::size_t* shared_bytes, void* stream) {
  if (call_configurations.empty()) return cudaErrorMissingConfiguration;
  const CallConfiguration configuration = call_configurations.back();
  call_configurations.pop_back();
  *grid = configuration.grid;
  *block = configuration.block;
  *shared_bytes = configuration.shared_bytes;
  *static_cast<cudaStream_t*>(stream) = configuration.stream;
  return cudaSuccess;
}

// The host function serves as the handle, whose type CUDA 12.0 lacks.
cudaError_t __cudaGetKernel(const void** kernel, const void* function) {
  *kernel = function;
  return cudaSuccess;
}

cudaError_t __cudaLaunchKernel(const void* kernel, dim3 grid, dim3 block, void** arguments,
                               std::size_t shared_bytes, cudaStream_t stream) {
  return cudaLaunchKernel(kernel, grid, block, arguments, shared_bytes, stream);
}

}  // extern "C"
// NOLINTEND(bugprone-reserved-identifier)
