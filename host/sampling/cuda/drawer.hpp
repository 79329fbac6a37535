// What a method gives a GPU's engines.
#pragma once

#include "host/sampling/cuda/batch.hpp"

namespace exactq {

/// Draws the samples of one CUDA stream's batches, in buffers of its own.
class GpuDrawer {
 public:
  virtual ~GpuDrawer() = default;

  /// Leaves each replica's sample as its state. Returns the sum of the horizons tried.
  virtual uint64_t draw() = 0;
  /// Runs the bounds forward until all have collapsed, or throws LimitError.
  virtual void time_coupling() {}
};

struct GpuSampler {
  /// Makes a batch its drawer, which may use `spare` bytes besides those of its replicas.
  std::function<std::unique_ptr<GpuDrawer>(CudaBatch& batch, size_t spare)> make;
  size_t replica_bytes = 0;      ///< In the drawer's buffers.
  uint64_t resident_blocks = 0;  ///< On the whole GPU, if a replica has a block rather than a thread.
  bool needs_spare = false;      ///< So much of it that the replicas must leave it free.
};

/// For a method that is not exact.
inline GpuSampler no_gpu_sampler() {
  return {[](CudaBatch& /*batch*/, size_t /*spare*/) { return nullptr; }};
}

struct CudaTables;

#define EXACTQ_METHOD(name)                                        \
  namespace methods::name {                                        \
  GpuSampler place_on_gpu(const CudaTables& tables, Arena& arena); \
  }
#include <exactq/methods.inc>
#undef EXACTQ_METHOD

/// For a method without coupling, whose `law.draw(stream, state)` gives a sample. Its kernel file
/// instantiates cuda::launch_draws.
template <class Law>
GpuSampler draw_on_gpu(const Law& law) {
  class Drawer final : public GpuDrawer {
   public:
    Drawer(CudaBatch& batch, const Law& law) : batch_(batch), law_(law) {}

    uint64_t draw() override {
      check(cuda::launch_draws(law_, batch_.replicas, batch_.cuda_stream()), "drawing samples");
      return 0;
    }

   private:
    CudaBatch& batch_;
    Law law_;
  };
  return {[law](CudaBatch& batch, size_t /*spare*/) { return std::make_unique<Drawer>(batch, law); }};
}

}  // namespace exactq
