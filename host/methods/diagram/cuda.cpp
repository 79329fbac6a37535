#include "host/methods/diagram/layout.hpp"
#include "host/sampling/cuda/block_coupler.hpp"

namespace exactq::methods::diagram {

GpuSampler place_on_gpu(const CudaTables& tables, Arena& arena) {
  const Chain& chain = *tables.task.chain;
  if (chain.has(Feature::classes)) {
    const ClassDiagramView view = place_class_diagram(chain, warp_shape, arena);
    return couple_in_blocks(tables, cuda::launch_class_diagram, view,
                            {view.diagram.cells * sizeof(uint32_t), 32, 8});
  }
  const DiagramView view = place_diagram(chain, warp_shape, arena);
  return couple_in_blocks(tables, cuda::launch_diagram, view, {view.cells * sizeof(uint32_t), 32, 8});
}

}  // namespace exactq::methods::diagram
