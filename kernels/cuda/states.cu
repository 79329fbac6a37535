// A block follows a list of trajectories, each thread its own few: every state's, or a line's corners'.
#include "kernels/cuda/block_round.cuh"

namespace exactq::cuda {

class AllStates {
 public:
  using View = StatesView;

  __device__ AllStates(const ChainView& chain, const View& view, std::byte* memory)
      : chain_(chain), view_(view), lengths_(reinterpret_cast<Length*>(memory)) {}

  __device__ void reset() const {
    const size_t width = chain_.columns + 1;
    clear_bound(lengths_, view_.count * width * sizeof(Length));
    for (uint32_t index = threadIdx.x; index < view_.count; index += blockDim.x)
      for (size_t column = 0; column < width; ++column)
        state(index)[column] = view_.states[index * width + column];
  }

  __device__ void step(const Event& event, const Stream& stream, uint64_t time) const {
    for (uint32_t index = threadIdx.x; index < view_.count; index += blockDim.x)
      exactq::step(chain_, event, state(index), coupled_choice_at(stream, time));
  }

  __device__ bool collapsed(Length* result) const {
    __syncthreads();
    bool same = true;
    for (uint32_t index = threadIdx.x; same && index < view_.count; index += blockDim.x)
      same = envelope_closed(chain_.columns, state(0), state(index));
    if (__syncthreads_and(same) == 0) return false;
    for (uint32_t column = threadIdx.x; column < chain_.columns; column += blockDim.x)
      result[column] = state(0)[column];
    return true;
  }

 protected:
  [[nodiscard]] __device__ Strided<Length> state(uint32_t index) const {
    return {lengths_ + index, view_.count};
  }

  const ChainView& chain_;
  View view_;
  Length* lengths_;
};

class LineStates : public AllStates {
 public:
  using View = LineStarts;

  __device__ LineStates(const ChainView& chain, const View& view, std::byte* memory)
      : AllStates(chain, {view.states, view.count}, memory), line_(view.line) {}

  __device__ void advance(const uint32_t* ids, int32_t count) const {
    for (uint32_t index = threadIdx.x; index < view_.count; index += blockDim.x)
      for (int32_t next = count; next-- > 0;) line_step(line_, __ldg(ids + next), state(index));
  }

 private:
  const LineView& line_;
};

cudaError_t launch_line_states(const LineStarts& starts, const BlockRound& round, cudaStream_t cuda_stream) {
  return launch_bound<LineStates>(starts.line.outline(), starts, round, cuda_stream);
}

cudaError_t launch_states(const ChainView& chain, const StatesView& view, const BlockRound& round,
                          cudaStream_t cuda_stream) {
  return launch_bound<AllStates>(chain, view, round, cuda_stream);
}

}  // namespace exactq::cuda
