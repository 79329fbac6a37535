#include "host/sampling/cuda/drawer.hpp"

namespace exactq::methods::warm_up {

GpuSampler place_on_gpu(const CudaTables& /*tables*/, Arena& /*arena*/) { return no_gpu_sampler(); }

}  // namespace exactq::methods::warm_up
