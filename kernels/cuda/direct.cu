#include "kernels/common/direct.hpp"
#include "kernels/cuda/draws.cuh"

namespace exactq::cuda {

template cudaError_t launch_draws(const DirectView&, const Replicas&, cudaStream_t);

}  // namespace exactq::cuda
