#pragma once

#include <cuda_runtime_api.h>

#include <cstddef>
#include <memory>

namespace exactq::cuda {

/// A Thrust vector, behind an interface that the host compiler can read.
class Buffer {
 public:
  Buffer();
  Buffer(Buffer&& other) noexcept;
  Buffer& operator=(Buffer&& other) noexcept;
  ~Buffer();

  /// Makes it hold at least `bytes`. Growing discards the contents, and waits for the device.
  cudaError_t reserve(std::size_t bytes);
  [[nodiscard]] void* data() const;

 private:
  struct Storage;
  std::unique_ptr<Storage> storage_;
};

}  // namespace exactq::cuda
