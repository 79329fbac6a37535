// Move-only owners of CUDA's resources. Their destructors ignore errors, which can only repeat one
// that was already thrown.
#pragma once

#include <cuda_runtime_api.h>

#include <future>
#include <memory>
#include <vector>

#include <exactq/error.hpp>
#include <exactq/run.hpp>

#include "host/chain/arena.hpp"
#include "kernels/cuda/buffer.hpp"

namespace exactq {

/// A smaller batch may succeed where this was thrown.
class DeviceMemoryError : public SystemError {
 public:
  using SystemError::SystemError;
};

/// Throws SystemError, naming the current GPU and the `action`, unless `status` is success.
void check(cudaError_t status, const char* action);

DeviceInfo describe_gpu(int gpu);

/// Does `work` on another thread, so that it leaves alone the current device of a program that uses CUDA
/// too. Setting that back instead would open a context on GPU 0.
template <class Work>
auto on_another_thread(Work work) {
  return std::async(std::move(work)).get();
}

/// Device memory that only grows.
class DeviceMemory {
 public:
  /// Room for `count` values. Contents are lost when it grows.
  template <class T>
  T* reserve(std::size_t count) {
    check(buffer_.reserve(count * sizeof(T)), "allocating memory");
    return static_cast<T*>(buffer_.data());
  }
  /// Likewise, and queues their clearing.
  template <class T>
  T* cleared(std::size_t count, cudaStream_t cuda_stream) {
    T* values = reserve<T>(count);
    check(cudaMemsetAsync(values, 0, count * sizeof(T), cuda_stream), "clearing memory");
    return values;
  }
  void release() { buffer_ = {}; }

 private:
  cuda::Buffer buffer_;
};

class DeviceArena final : public Arena {
 private:
  const void* copy(const void* data, std::size_t bytes) override;

  std::vector<DeviceMemory> tables_;
};

/// A CUDA stream, with the means to bring results back and to time them.
class CudaStream {
 public:
  CudaStream();

  [[nodiscard]] cudaStream_t get() const { return handle_.get(); }
  /// Sleeps, where a plain synchronisation would keep a core busy.
  void wait();
  [[nodiscard]] double seconds_waited() const { return seconds_waited_; }

  /// Starts the clock on the kernels that follow.
  void start_timing() const;
  /// Waits for them, and copies `bytes` to the host. Adds the kernels' time and the copy's.
  const void* fetch_timed(const void* source, std::size_t bytes, double& kernel_seconds,
                          double& copy_seconds);
  /// Likewise without the clock. The result lasts until the next fetch.
  const void* fetch(const void* source, std::size_t bytes);

 private:
  template <auto Destroy>
  struct Destroyer {
    template <class Handle>
    void operator()(Handle handle) const {
      static_cast<void>(Destroy(handle));
    }
  };
  using Timestamp = std::unique_ptr<CUevent_st, Destroyer<cudaEventDestroy>>;

  void copy_to_host(const void* source, std::size_t bytes);
  void record(const Timestamp& timestamp) const;

  std::unique_ptr<CUstream_st, Destroyer<cudaStreamDestroy>> handle_;
  Timestamp started_;
  Timestamp computed_;
  Timestamp copied_;
  Timestamp awaited_;
  double seconds_waited_ = 0;
  std::unique_ptr<void, Destroyer<cudaFreeHost>> pinned_;
  std::size_t pinned_bytes_ = 0;
};

}  // namespace exactq
