// The runtime's functions for streams and events.
#include "tests/virtual_gpu/fault.hpp"
#include "tests/virtual_gpu/runtime/runtime.hpp"

using namespace vgpu;

namespace {

struct Event {
  int device;
  bool is_timed;
  Milestone recorded;
  std::shared_ptr<Clock::time_point> time;  // set by the stream, which may outlive the event
};

// Guarded by the runtime's lock.
std::map<cudaEvent_t, Event>& events() {
  static auto& live = *new std::map<cudaEvent_t, Event>;
  return live;
}

Event& find_event(cudaEvent_t handle) {
  const auto found = events().find(handle);
  if (found == events().end()) fail("use of an event that was destroyed or never created");
  return found->second;
}

// Handles are never reused, so a stale one is always recognised. The lowest name default streams.
template <class Handle>
Handle new_handle() {
  static std::uintptr_t last = 0x100;
  return reinterpret_cast<Handle>(++last);  // NOLINT(performance-no-int-to-ptr)
}

}  // namespace

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned flags) {
  return enter_device([&](Runtime& runtime, Device& device) {
    *stream = new_handle<cudaStream_t>();
    runtime.streams[*stream] = device.streams.create((flags & cudaStreamNonBlocking) == 0);
    return cudaSuccess;
  });
}

cudaError_t cudaStreamCreate(cudaStream_t* stream) {
  return cudaStreamCreateWithFlags(stream, cudaStreamDefault);
}

// Its work stays queued.
cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  return enter([&](Runtime& runtime) {
    const Device& owner = runtime.devices[runtime.stream(stream)->device];
    return runtime.streams.erase(stream) != 0 ? owner.sticky_error : cudaErrorInvalidResourceHandle;
  });
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  return enter([&](Runtime& runtime) { return runtime.synchronise(runtime.stream(stream)); });
}

// Work runs only when awaited, so a poll has to count as a wait.
cudaError_t cudaStreamQuery(cudaStream_t stream) { return cudaStreamSynchronize(stream); }

cudaError_t cudaStreamWaitEvent(cudaStream_t stream, cudaEvent_t event, unsigned /*flags*/) {
  return enter_device([&](Runtime& runtime, Device& device) {
    device.streams.enqueue(runtime.local_stream(stream), {{find_event(event).recorded}, {}});
    return cudaSuccess;
  });
}

cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned flags) {
  return enter_device([&](Runtime&, Device& device) {
    *event = new_handle<cudaEvent_t>();
    events()[*event] = {device.index, (flags & cudaEventDisableTiming) == 0, {}, {}};
    return cudaSuccess;
  });
}

cudaError_t cudaEventCreate(cudaEvent_t* event) { return cudaEventCreateWithFlags(event, cudaEventDefault); }

cudaError_t cudaEventDestroy(cudaEvent_t event) {
  return enter([&](Runtime& runtime) {
    if (!event) return cudaErrorInvalidResourceHandle;
    const Device& owner = runtime.devices[find_event(event).device];
    events().erase(event);
    return owner.sticky_error;
  });
}

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
  return enter_device([&](Runtime& runtime, Device& device) {
    Event& found = find_event(event);
    if (found.device != device.index)
      fail("event of device {} used on device {}", found.device, device.index);
    const std::shared_ptr<Stream> queue = runtime.local_stream(stream);
    found.time = std::make_shared<Clock::time_point>();
    runtime.enqueue(
        queue, [time = found.time, idle_at = queue->idle_at] { *time = std::max(idle_at, Clock::now()); });
    found.recorded = end_of(queue);
    return cudaSuccess;
  });
}

cudaError_t cudaEventSynchronize(cudaEvent_t event) {
  return enter([&](Runtime& runtime) {
    const Event& found = find_event(event);
    ++runtime.counts.host_synchronisations;
    found.recorded.reach();
    if (found.time) this_thread().wait_until(*found.time);
    return runtime.devices[found.device].sticky_error;
  });
}

cudaError_t cudaEventQuery(cudaEvent_t event) { return cudaEventSynchronize(event); }

// Unless it is modelled, the time is the interpreter's, and says nothing about a real GPU.
cudaError_t cudaEventElapsedTime(float* milliseconds, cudaEvent_t start, cudaEvent_t end) {
  return enter_device([&](Runtime&, Device&) {
    const Event& first = find_event(start);
    const Event& last = find_event(end);
    if (!first.time || !last.time || !first.is_timed || !last.is_timed || first.device != last.device) {
      return cudaErrorInvalidResourceHandle;
    }
    if (!first.recorded.is_reached() || !last.recorded.is_reached()) return cudaErrorNotReady;
    *milliseconds = std::chrono::duration<float, std::milli>(*last.time - *first.time).count();
    return cudaSuccess;
  });
}
