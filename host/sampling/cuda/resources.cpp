#include "host/sampling/cuda/resources.hpp"

#include <fmt/format.h>

#include <chrono>

namespace exactq {

void check(cudaError_t status, const char* action) {
  if (status == cudaSuccess) return;
  // Clears an error that is not sticky, which would otherwise be blamed on the next launch.
  static_cast<void>(cudaGetLastError());
  int gpu = 0;
  const std::string name = cudaGetDevice(&gpu) == cudaSuccess ? fmt::format("GPU {}", gpu) : "the GPU";
  const std::string message =
      fmt::format("{} failed while {}: {}; try another `device`", name, action, cudaGetErrorString(status));
  if (status == cudaErrorMemoryAllocation) throw DeviceMemoryError(message);
  throw SystemError(message);
}

const void* DeviceArena::copy(const void* data, std::size_t bytes) {
  if (bytes == 0) return nullptr;
  void* place = tables_.emplace_back().reserve<char>(bytes);
  check(cudaMemcpy(place, data, bytes, cudaMemcpyHostToDevice), "copying tables");
  return place;
}

CudaStream::CudaStream() {
  cudaStream_t handle = nullptr;
  check(cudaStreamCreateWithFlags(&handle, cudaStreamNonBlocking), "creating a CUDA stream");
  handle_.reset(handle);
  for (Timestamp* timestamp : {&started_, &computed_, &copied_, &awaited_}) {
    cudaEvent_t event = nullptr;
    const unsigned flags =
        timestamp == &awaited_ ? cudaEventBlockingSync | cudaEventDisableTiming : cudaEventDefault;
    check(cudaEventCreateWithFlags(&event, flags), "creating an event");
    timestamp->reset(event);
  }
}

void CudaStream::wait() {
  check(cudaEventRecord(awaited_.get(), get()), "running a kernel");
  const auto start = std::chrono::steady_clock::now();
  check(cudaEventSynchronize(awaited_.get()), "running a kernel");
  seconds_waited_ += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

void CudaStream::record(const Timestamp& timestamp) const {
  check(cudaEventRecord(timestamp.get(), get()), "recording a time");
}

void CudaStream::start_timing() const { record(started_); }

void CudaStream::copy_to_host(const void* source, std::size_t bytes) {
  if (bytes > pinned_bytes_) {
    pinned_.reset();
    pinned_bytes_ = 0;
    void* memory = nullptr;
    check(cudaMallocHost(&memory, bytes), "allocating pinned memory");
    pinned_.reset(memory);
    pinned_bytes_ = bytes;
  }
  check(cudaMemcpyAsync(pinned_.get(), source, bytes, cudaMemcpyDeviceToHost, get()), "copying results");
}

const void* CudaStream::fetch(const void* source, std::size_t bytes) {
  copy_to_host(source, bytes);
  wait();
  return pinned_.get();
}

const void* CudaStream::fetch_timed(const void* source, std::size_t bytes, double& kernel_seconds,
                                    double& copy_seconds) {
  record(computed_);
  copy_to_host(source, bytes);
  record(copied_);
  wait();
  const auto seconds = [](const Timestamp& from, const Timestamp& to) {
    float milliseconds = 0;
    check(cudaEventElapsedTime(&milliseconds, from.get(), to.get()), "reading a time");
    return milliseconds / 1e3;
  };
  kernel_seconds += seconds(started_, computed_);
  copy_seconds += seconds(computed_, copied_);
  return pinned_.get();
}

}  // namespace exactq
