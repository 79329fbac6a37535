#include "host/methods/envelope/cuda.hpp"
#include "host/methods/dominated/dominator.hpp"

namespace exactq::methods::dominated {

GpuSampler place_on_gpu(const CudaTables& tables, Arena& arena) {
  const Chain& chain = *tables.task.chain;
  return couple_in_threads(tables, Dominator(chain).place(chain, arena));
}

}  // namespace exactq::methods::dominated
