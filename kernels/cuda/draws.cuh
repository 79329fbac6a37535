// The kernel of every method that draws without coupling, a replica a thread.
#pragma once

#include "kernels/cuda/per_thread.cuh"

namespace exactq::cuda {

template <class Law>
__global__ void draw_from_law(Law law, Replicas replicas) {
  const uint32_t replica = thread_number();
  if (replica < replicas.open_count) law.draw(replicas.stream(replica, phase::draw), replicas.state(replica));
}

template <class Law>
cudaError_t launch_draws(const Law& law, const Replicas& replicas, cudaStream_t cuda_stream) {
  return launch_threads(draw_from_law<Law>, replicas.open_count, cuda_stream, law, replicas);
}

}  // namespace exactq::cuda
