// The diagrams, with a block of one warp for each replica and a lane for each row.
#include "kernels/cuda/warp_lanes.cuh"

namespace exactq::cuda {

#include "kernels/common/bit_columns.inl"
#include "kernels/common/class_diagram.inl"
#include "kernels/common/diagram.inl"
#include "kernels/common/gap_free.inl"

cudaError_t launch_diagram(const ChainView& chain, const DiagramView& view, const BlockRound& round,
                           cudaStream_t cuda_stream) {
  if (view.planes == 1)
    return launch_bound<BitDiagram<WarpLanes<uint32_t>, 1>>(chain, view, round, cuda_stream);
  return launch_bound<BitDiagram<WarpLanes<uint32_t>, 0>>(chain, view, round, cuda_stream);
}

cudaError_t launch_gap_free(const ChainView& chain, const DiagramView& view, const BlockRound& round,
                            cudaStream_t cuda_stream) {
  return launch_bound<GapFreeDiagram<WarpLanes<int32_t>>>(chain, view, round, cuda_stream);
}

cudaError_t launch_class_diagram(const ChainView& chain, const ClassDiagramView& view,
                                 const BlockRound& round, cudaStream_t cuda_stream) {
  return launch_bound<ClassDiagram<WarpLanes<uint32_t>>>(chain, view, round, cuda_stream);
}

}  // namespace exactq::cuda
