// A kernel written in PTX, so that a test knows exactly which instructions run.
#pragma once

#include <cuda_runtime_api.h>

#include <cstdint>
#include <string>
#include <vector>

namespace vgpu::probes {

struct Shape {
  dim3 grid = 1;
  dim3 block = 32;
  std::size_t shared_bytes = 0;
  cudaStream_t stream = nullptr;
};

// The kernel is named `probe`. Its body may use %r0-9, %rd0-9, %rs0-9, %p0-9, and these, which
// kPreambleInstructions instructions set up:
//   %t     the thread's index          %data  the pointer given to launch()
//   %mine  the address of word %t of `tile`, a shared array of 1,024 words
//   %out   the address of word %t of %data
class PtxKernel {
 public:
  static constexpr int kPreambleInstructions = 5;
  static constexpr int kStaticSharedBytes = 4096;

  explicit PtxKernel(const std::string& body, int architecture = 75);

  const void* function() const { return function_; }
  cudaError_t launch(void* data, const Shape& shape = {}) const;
  // Launches on one word for each thread of a block, and gives those words.
  std::vector<std::uint32_t> run(const Shape& shape = {}) const;

 private:
  const void* function_;
};

}  // namespace vgpu::probes
