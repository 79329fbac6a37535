#include "host/methods/product_form/forms.hpp"
#include "host/sampling/cuda/drawer.hpp"

namespace exactq::methods::product_form {

GpuSampler place_on_gpu(const CudaTables& tables, Arena& arena) {
  return with_product_form(*tables.task.chain, arena, [](const auto& law) { return draw_on_gpu(law); });
}

}  // namespace exactq::methods::product_form
