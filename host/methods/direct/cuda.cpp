#include "host/methods/direct/law.hpp"
#include "host/sampling/cuda/drawer.hpp"

namespace exactq::methods::direct {

GpuSampler place_on_gpu(const CudaTables& tables, Arena& arena) {
  return draw_on_gpu(place_law(tables.task, arena));
}

}  // namespace exactq::methods::direct
