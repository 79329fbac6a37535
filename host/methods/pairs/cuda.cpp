#include "host/sampling/cuda/drawer.hpp"

namespace exactq::methods::pairs {

GpuSampler place_on_gpu(const CudaTables& /*tables*/, Arena& /*arena*/) { return no_gpu_sampler(); }

}  // namespace exactq::methods::pairs
