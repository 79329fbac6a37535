#include "kernels/common/general/times/survey.hpp"
#include "kernels/cuda/per_thread.cuh"
#include "kernels/cuda/times_launch.hpp"

namespace exactq::cuda {
namespace {

static_assert(sizeof(general::Surveyor) <= survey_progress_bytes);

template <bool Staged>
__global__ void survey_times(const __grid_constant__ CopiesView copies, Replicas replicas,
                             SurveyRound round) {
  // A replica that is spread has a warp's first lane, where no other's branches hold it up.
  if (thread_number() % replicas.lanes() != 0 || thread_number() / replicas.lanes() >= replicas.open_count)
    return;
  const uint32_t replica = replicas.open[thread_number() / replicas.lanes()];
  const general::Network& network = copies.network;
  general::Surveyor& kept = static_cast<general::Surveyor*>(round.progress)[replica];
  general::Surveyor surveyor;
  if (!round.is_first) surveyor = kept;
  const Row<Staged> spare = {round.spares + size_t{replica} * network.width, network.width, replicas.lanes(),
                             network.width};
  spare.load();
  const Row<Staged> row = {copies.state(replica, followed_copy), network.width, replicas.lanes()};
  row.load();
  const Placed<Staged> x(row.at_work());
  const Stream stream = replicas.stream(replica, phase::times);
  EventReader events(network.alias, stream);
  const bool finished = surveyor.advance(
      network, round.surveys, x, Placed<Staged>(spare.at_work()), events, stream, round.steps,
      [&](const general::Survey& survey, const general::Followed& one) {
        general::add_followed(survey, one, Strided<uint64_t>{round.sums + replica, copies.count});
      });
  if (!finished) atomicOr(round.unfinished, 1U);
  if (x[network.fault_word()] != 0) atomicOr(copies.outgrown, 1U);
  row.store();
  spare.store();
  kept = surveyor;
}

}  // namespace

cudaError_t launch_surveys(const CopiesView& copies, const Replicas& replicas, const SurveyRound& round,
                           cudaStream_t cuda_stream) {
  return launch_on_rows(survey_times<true>, survey_times<false>, 2 * copies.network.width, replicas,
                        replicas.open_count * replicas.lanes(), cuda_stream, copies, replicas, round);
}

}  // namespace exactq::cuda
