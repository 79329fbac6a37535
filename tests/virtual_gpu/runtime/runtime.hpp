// The state behind the CUDA runtime's functions, and the way in which each of them enters it.
#pragma once

#include <cuda_runtime_api.h>

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <thread>
#include <vector>

#include "tests/virtual_gpu/machine/global_memory.hpp"
#include "tests/virtual_gpu/modelled/stand_ins.hpp"
#include "tests/virtual_gpu/modelled/timeline.hpp"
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
  Timeline timeline = {};
  std::optional<Clock::time_point> started_at = {};
  Clock::time_point compiled_at = {};  // every module asked for so far
  Clock::time_point idle_at = {};      // every stream
};

struct ThreadState {
  int device = 0;
  cudaError_t last_error = cudaSuccess;
  Clock::time_point resumes_at = {};

  // The call sleeps until then, once it has let go of the runtime.
  void wait_until(Clock::time_point time) { resumes_at = std::max(resumes_at, time); }
  Clock::time_point now() const { return std::max(resumes_at, Clock::now()); }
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
  // Queues work that is dropped if the device has failed by then. A modelled device does it at once.
  void enqueue(const std::shared_ptr<Stream>& stream, std::function<void()> work);
  // Waits for a stream as the host would, and gives its device's error.
  cudaError_t synchronise(const std::shared_ptr<Stream>& stream);
  // Likewise for all of a device's streams.
  static cudaError_t synchronise(Device& device);
  // Adds modelled work to a stream, as Timeline::run takes it.
  void occupy(Stream& stream, double latency_seconds, double filling_seconds);

  std::mutex mutex;
  const Settings settings;
  GlobalMemory memory;
  std::vector<Device> devices;
  std::map<cudaStream_t, std::shared_ptr<Stream>> streams;
  Counts counts;
  std::uint64_t allocations = 0;
  std::optional<StandIns> stand_ins;  // if it is modelled

 private:
  Runtime();
  static void report();
};

// Runs `body(runtime)` under the lock, and notes any error as the thread's last.
template <class Body>
cudaError_t enter(Body body) {
  Runtime& runtime = Runtime::instance();
  std::unique_lock lock(runtime.mutex);
  const cudaError_t error = runtime.settings.driver_version / 1000 < CUDART_VERSION / 1000
                                ? cudaErrorInsufficientDriver
                            : runtime.devices.empty() ? cudaErrorNoDevice
                                                      : body(runtime);
  lock.unlock();
  std::this_thread::sleep_until(this_thread().resumes_at);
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
