#include "tests/virtual_gpu/runtime/runtime.hpp"

#include <cstdlib>

#include "tests/virtual_gpu/fault.hpp"
#include "tests/virtual_gpu/ptx/fat_binary.hpp"
#include "tests/virtual_gpu/runtime/registry.hpp"

namespace vgpu {

ThreadState& this_thread() {
  thread_local ThreadState state;
  return state;
}

// Made on the first call, so a process that never uses CUDA is untouched. Never destroyed, because
// static destructors may still free device memory.
Runtime& Runtime::instance() {
  static Runtime& runtime = *new Runtime;
  return runtime;
}

Runtime::Runtime() : settings(read_settings()), memory(!settings.profile_path.empty()) {
  for (const DeviceModel& model : settings.devices) {
    const int index = static_cast<int>(devices.size());
    devices.push_back({index, model, Streams(index)});
  }
  if (!settings.profile_path.empty()) stand_ins.emplace(memory, settings.profile_path);
  if (settings.counts_path.empty()) return;
  std::atexit(report);
  std::at_quick_exit(report);
}

void Runtime::report() {
  Runtime& runtime = instance();
  const std::scoped_lock lock(runtime.mutex);
  runtime.counts.idle_kernels = idle_kernels();
  if (runtime.stand_ins && !runtime.devices.empty()) {
    runtime.counts.modelled = {runtime.devices[0].timeline.usage(), runtime.stand_ins->replicas_begun(),
                               runtime.stand_ins->furthest_replica()};
  }
  write_counts(runtime.counts, runtime.settings.counts_path);
}

LoadedModule& Runtime::load(FatBinary& binary) {
  Device& device = current_device();
  if (!binary.by_device.contains(device.index)) {
    LoadedModule& loaded =
        binary.by_device
            .try_emplace(device.index, ptx::extract_ptx(binary.wrapper, device.model.architecture), memory,
                         device.index)
            .first->second;
    device.compiled_at = std::max(device.compiled_at, this_thread().now()) + settings.compile_time;
    loaded.compiled_at = device.compiled_at;
  }
  LoadedModule& loaded = binary.by_device.at(device.index);
  this_thread().wait_until(loaded.compiled_at);
  return loaded;
}

std::shared_ptr<Stream> Runtime::stream(cudaStream_t handle) {
  if (handle == nullptr || handle == cudaStreamLegacy) return current_device().streams.default_stream();
  if (handle == cudaStreamPerThread) fail("the per-thread default stream is not supported");
  const auto found = streams.find(handle);
  if (found == streams.end()) fail("use of a stream that was destroyed or never created");
  return found->second;
}

std::shared_ptr<Stream> Runtime::local_stream(cudaStream_t handle) {
  std::shared_ptr<Stream> found = stream(handle);
  if (found->device != this_thread().device) {
    fail("stream of device {} used on device {}", found->device, this_thread().device);
  }
  return found;
}

void Runtime::enqueue(const std::shared_ptr<Stream>& stream, std::function<void()> work) {
  Device& device = devices[stream->device];
  auto unless_failed = [&device, queued = std::move(work)] {
    if (device.sticky_error == cudaSuccess) queued();
  };
  device.streams.enqueue(stream, {{}, std::move(unless_failed)});
  if (stand_ins) end_of(stream).reach();
}

cudaError_t Runtime::synchronise(const std::shared_ptr<Stream>& stream) {
  ++counts.host_synchronisations;
  Device& device = devices[stream->device];
  device.streams.finish(stream);
  this_thread().wait_until(stream->idle_at);
  return device.sticky_error;
}

cudaError_t Runtime::synchronise(Device& device) {
  device.streams.finish_all();
  this_thread().wait_until(device.idle_at);
  return device.sticky_error;
}

void Runtime::occupy(Stream& stream, double latency_seconds, double filling_seconds) {
  Device& device = devices[stream.device];
  stream.idle_at = device.timeline.run(std::max(stream.idle_at, this_thread().now()),
                                       duration_of(latency_seconds), duration_of(filling_seconds));
  device.idle_at = std::max(device.idle_at, stream.idle_at);
}

}  // namespace vgpu
