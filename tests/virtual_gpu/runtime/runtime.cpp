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

Runtime::Runtime() : settings(read_settings()) {
  for (const DeviceModel& model : settings.devices) {
    const int index = static_cast<int>(devices.size());
    devices.push_back({index, model, Streams(index)});
  }
  if (settings.counts_path.empty()) return;
  std::atexit([] {
    Runtime& runtime = instance();
    const std::scoped_lock lock(runtime.mutex);
    write_counts(runtime.counts, runtime.settings.counts_path);
  });
}

LoadedModule& Runtime::load(FatBinary& binary) {
  const Device& device = current_device();
  if (const auto loaded = binary.by_device.find(device.index); loaded != binary.by_device.end()) {
    return loaded->second;
  }
  std::string text = ptx::extract_ptx(binary.wrapper, device.model.architecture);
  return binary.by_device.try_emplace(device.index, std::move(text), memory, device.index).first->second;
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
}

cudaError_t Runtime::synchronise(const std::shared_ptr<Stream>& stream) {
  ++counts.host_synchronisations;
  Device& device = devices[stream->device];
  device.streams.finish(stream);
  return device.sticky_error;
}

}  // namespace vgpu
