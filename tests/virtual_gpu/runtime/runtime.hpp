// The state behind the CUDA runtime's functions, and the way in which each of them enters it.
#pragma once

#include <cuda_runtime_api.h>

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <vector>

#include "tests/virtual_gpu/machine/global_memory.hpp"
#include "tests/virtual_gpu/runtime/counts.hpp"
#include "tests/virtual_gpu/runtime/settings.hpp"
#include "tests/virtual_gpu/runtime/streams.hpp"

namespace vgpu {

class LoadedModule;
struct FatBinary;

struct Device {
  int index;
  DeviceModel model;
  Streams streams;
  std::size_t allocated_bytes = 0;
  cudaError_t sticky_error = cudaSuccess;
};

struct ThreadState {
  int device = 0;
  cudaError_t last_error = cudaSuccess;
};

ThreadState& this_thread();

// One lock covers all of it, so the devices take turns.
class Runtime {
 public:
  static Runtime& instance();

  Device& current_device() { return devices[this_thread().device]; }
  bool has_device(int index) const { return index >= 0 && index < static_cast<int>(devices.size()); }
  LoadedModule& load(FatBinary& binary);

  // Stops the program if the handle is not that of a live stream.
  std::shared_ptr<Stream> stream(cudaStream_t handle);
  // The same, and also if the stream is not the current device's.
  std::shared_ptr<Stream> local_stream(cudaStream_t handle);
  // Queues work that is dropped if the device has failed by then.
  void enqueue(const std::shared_ptr<Stream>& stream, std::function<void()> work);
  // Waits for a stream as the host would, and gives its device's error.
  cudaError_t synchronise(const std::shared_ptr<Stream>& stream);

  std::mutex mutex;
  const Settings settings;
  GlobalMemory memory;
  std::vector<Device> devices;
  std::map<cudaStream_t, std::shared_ptr<Stream>> streams;
  Counts counts;
  std::uint64_t allocations = 0;

 private:
  Runtime();
};

// Runs `body(runtime)` under the lock, and notes any error as the thread's last.
template <class Body>
cudaError_t enter(Body body) {
  Runtime& runtime = Runtime::instance();
  const std::scoped_lock lock(runtime.mutex);
  const cudaError_t error = runtime.devices.empty() ? cudaErrorNoDevice : body(runtime);
  if (error != cudaSuccess && error != cudaErrorNotReady) this_thread().last_error = error;
  return error;
}

// The same for `body(runtime, current device)`, which a failed device refuses.
template <class Body>
cudaError_t enter_device(Body body) {
  return enter([&](Runtime& runtime) {
    Device& device = runtime.current_device();
    return device.sticky_error != cudaSuccess ? device.sticky_error : body(runtime, device);
  });
}

}  // namespace vgpu
