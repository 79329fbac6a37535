// Trajectories, envelopes and windows of a basic chain, a replica a warp.
#include "kernels/common/control_layout.hpp"
#include "kernels/cuda/observation.cuh"
#include "kernels/cuda/warp_state.cuh"

namespace exactq::cuda {
namespace {

using Seen = WarpState::Seen;

/// Three states are the most that a kernel has, and hold one with the totals of a stretch.
size_t shared_bytes(const ChainView& chain) { return 3 * sizeof(WarpState::Column) * chain.places; }

EXACTQ_LANES WarpState::Column* shared_columns() {
  extern __shared__ WarpState::Column columns[];
  return columns;
}

EXACTQ_LANES WarpState shared_state(uint32_t number, uint32_t width) {
  return {shared_columns() + number * width, width};
}

/// Calls `use(time, real)` with 32 times at once, from the slice's last down to its first.
template <class Use>
EXACTQ_LANES void toward_the_present(Slice slice, Use use) {
  for (uint64_t end = round_up<uint64_t>(slice.last, 32); end > slice.first; end -= 32) {
    const uint64_t time = end - 1 - threadIdx.x;
    use(time, time >= slice.first && time < slice.last);
  }
}

__global__ void spread_trajectories(const __grid_constant__ ChainView chain, Replicas replicas,
                                    uint32_t count, uint64_t steps) {
  const uint64_t last = blockIdx.x < count ? replicas.remaining[blockIdx.x] : 0;
  if (last == 0) return;
  const Stream stream = replicas.stream(blockIdx.x, phase::past);
  const WarpState x = shared_state(0, replicas.width);
  x.load(replicas.state(blockIdx.x));
  toward_the_present({last - lesser(last, steps), last}, [&](uint64_t time, bool real) {
    x.step(chain, chain.events[EventReader(chain.alias, stream)(time)], real,
           coupled_choice_at(stream, time));
  });
  x.store(replicas.state(blockIdx.x));
  if (threadIdx.x == 0) replicas.remaining[blockIdx.x] = last - lesser(last, steps);
}

__global__ void spread_dominator(const __grid_constant__ OpenRound round) {
  const Replicas& replicas = round.replicas;
  const ChainView& backward = round.dominator.backward;
  const Stream stream = replicas.stream(replicas.open[blockIdx.x], phase::past);
  Length* kept = round.bounds_of(blockIdx.x) + 2 * replicas.width;
  if (round.slice.first == 0 && threadIdx.x == 0)
    round.dominator.marginals.draw(stream.in_phase(phase::draw), kept);
  __syncwarp();
  const WarpState bound = shared_state(0, replicas.width);
  bound.load(kept);
  for (uint64_t first = round.slice.first; first < round.slice.last; first += 32) {
    const Event& event = backward.events[EventReader(backward.alias, stream)(first + threadIdx.x)];
    bound.take(
        first + threadIdx.x < round.slice.last, [&](Seen x) { return decide_move(event, x, IgnoreFlows()); },
        [&](const Change& change, Seen /*before*/, Seen /*after*/) {
          const uint32_t fired = __ballot_sync(all_lanes, change.taken);
          if (threadIdx.x == 0) round.fired[first / 32 * replicas.open_count + blockIdx.x] = fired;
        });
  }
  bound.store(kept);
}

__global__ void spread_envelope(const __grid_constant__ ChainView chain,
                                const __grid_constant__ OpenRound round) {
  const Replicas& replicas = round.replicas;
  const DominatorView& dominator = round.dominator;
  const uint32_t replica = replicas.open[blockIdx.x];
  const Stream stream = replicas.stream(replica, phase::past);
  Length* lower = round.bounds_of(blockIdx.x);
  Length* upper = lower + replicas.width;
  if (round.opens && threadIdx.x == 0)
    open_envelope(chain, round.dominated ? &dominator : nullptr, upper + replicas.width, lower, upper);
  __syncwarp();
  const WarpState all = shared_state(0, 3 * replicas.width);
  all.load(lower);
  toward_the_present(round.slice, [&](uint64_t time, bool real) {
    uint32_t id = EventReader(round.dominated ? dominator.backward.alias : chain.alias, stream)(time);
    if (round.dominated) {
      real = real && (round.fired[time / 32 * replicas.open_count + blockIdx.x] >> time % 32 & 1) != 0;
      const Change undone = dominator.undoing(id);
      shared_state(2, replicas.width)
          .take(
              real, [&](Seen /*x*/) { return undone; },
              [&](const Change& /*change*/, Seen before, Seen /*after*/) {
                id = real ? dominator.forward_event(chain, id, before, stream, time) : 0;
              });
    }
#pragma unroll 1
    for (uint32_t side = 0; side < 2; ++side)
      shared_state(side, replicas.width).step(chain, chain.events[id], real, coupled_choice_at(stream, time));
  });
  all.store(lower);
  if (threadIdx.x == 0 && round.slice.first == 0) round.close_if_met(chain, replica, lower, upper, 0);
}

/// The words of a stretch's totals, to which all lanes add.
struct SharedWords {
  uint32_t* words;

  EXACTQ_LANES SharedSum<uint32_t> operator[](uint32_t index) const { return {words + index}; }
};

/// A replica's steps between observations, and their totals.
class SpreadWindow {
 public:
  EXACTQ_LANES SpreadWindow(const ChainView& chain, const WindowView& window, const Stream& stream,
                            Strided<uint64_t> totals)
      : x(shared_state(0, chain.columns + 1)),
        chain_(chain),
        stream_(stream),
        totals_(totals),
        words_(&shared_columns()[chain.columns + 1].length),
        keeps_totals_(window.total_meters.count != 0) {
    for (uint32_t word = threadIdx.x; word < stretch_words(chain); word += 32) words_[word] = 0;
  }

  EXACTQ_LANES void follow(uint64_t first, uint64_t last) {
    const StretchTotals stretch(chain_, SharedWords{words_});
    for (; first < last; first += 32) {
      if (steps_ + 32 > int32_t(stretch.most_steps)) flush();
      const uint64_t time = first + threadIdx.x;
      const Event& event = chain_.events[EventReader(chain_.alias, stream_)(time)];
      const auto choose = choice_by(event.contested() ? stream_.extra(time) : 0);
      x.take(
          time < last, [&](Seen seen) { return foresee(chain_, event, seen, choose); },
          [&](const Change& change, Seen before, Seen after) {
            if (!keeps_totals_ || time >= last) return;
            foresee(chain_, event, before, choose, stretch);
            stretch.note(change, after, steps_ + int32_t(threadIdx.x));
          });
      steps_ += int32_t(lesser<uint64_t>(last - first, 32));
    }
  }

  EXACTQ_LANES void flush() {
    if (keeps_totals_) StretchTotals(chain_, words_).flush(x.lengths(), steps_, totals_, threadIdx.x, 32);
    steps_ = 0;
    __syncwarp();
  }

  const WarpState x;

 private:
  const ChainView& chain_;
  Stream stream_;
  Strided<uint64_t> totals_;
  uint32_t* words_;
  bool keeps_totals_;
  int32_t steps_ = 0;
};

/// The states of 32 observations are set aside, and then each lane observes one.
__global__ void spread_windows(const __grid_constant__ ChainView chain,
                               const __grid_constant__ WindowView window, Replicas replicas,
                               WindowRound round) {
  const uint32_t replica = blockIdx.x;
  const Stream stream = replicas.stream(replica, phase::window);
  const Strided<uint64_t> sums = {round.sums + replica, round.count};
  const Strided<uint64_t> totals = {round.totals + replica, round.count};
  const size_t lanes = size_t{32} * round.count;
  Length* row = round.rows + size_t{replica} * window_row_words(chain);
  SpreadWindow walk(chain, window, stream, totals);
  walk.x.load(round.observations.first == 0 ? replicas.state(replica) : row);
  for (uint64_t first = round.observations.first; first < round.observations.last; first += 32) {
    const auto held = uint32_t(lesser<uint64_t>(round.observations.last - first, 32));
    for (uint32_t lane = 0; lane < held; ++lane) {
      const uint64_t last = (first + lane) * window.spacing;
      with_looks(
          last - lesser<uint64_t>(last, window.spacing), last, round.snapshots.spacing,
          [&](uint64_t number) { walk.x.store(round.snapshots.of(replica, number)); },
          [&](uint64_t from, uint64_t to) { walk.follow(from, to); });
      walk.x.store(Strided<Length>{round.observed + 32 * replica + lane, lanes});
    }
    if (const uint32_t own = 32 * replica + threadIdx.x; threadIdx.x < held)
      observe(chain, window, {round.observed + own, lanes}, stream, first + threadIdx.x, sums,
              {round.rates + own, lanes});
    __syncwarp();
  }
  walk.flush();
  walk.x.store(row);
  if (round.observations.last == window.observations && threadIdx.x == 0)
    for (const Meter& meter : window.total_meters) sums[meter.observable] = read_meter(meter, totals);
}

template <class Kernel, class... Arguments>
cudaError_t launch_warps(Kernel kernel, const ChainView& chain, uint32_t count, cudaStream_t cuda_stream,
                         const Arguments&... arguments) {
  kernel<<<count, 32, shared_bytes(chain), cuda_stream>>>(arguments...);
  return cudaGetLastError();
}

}  // namespace

bool can_spread(const ChainView& chain, const Replicas& replicas) {
  return replicas.width == chain.columns + 1 && shared_bytes(chain) <= replicas.staging_limit;
}

cudaError_t launch_spread_trajectories(const ChainView& chain, const Replicas& replicas, uint32_t count,
                                       uint64_t steps, cudaStream_t cuda_stream) {
  return launch_warps(spread_trajectories, chain, count, cuda_stream, chain, replicas, count, steps);
}

cudaError_t launch_spread_dominator(const OpenRound& round, cudaStream_t cuda_stream) {
  return launch_warps(spread_dominator, round.dominator.backward, round.replicas.open_count, cuda_stream,
                      round);
}

cudaError_t launch_spread_envelope(const ChainView& chain, const OpenRound& round, cudaStream_t cuda_stream) {
  return launch_warps(spread_envelope, chain, round.replicas.open_count, cuda_stream, chain, round);
}

cudaError_t launch_spread_windows(const ChainView& chain, const WindowView& window, const Replicas& replicas,
                                  const WindowRound& round, cudaStream_t cuda_stream) {
  return launch_warps(spread_windows, chain, round.count, cuda_stream, chain, window, replicas, round);
}

}  // namespace exactq::cuda
