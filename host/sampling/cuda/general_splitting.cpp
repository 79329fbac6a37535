#include "host/sampling/cuda/general_splitting.hpp"

#include "host/chain/general/general_chain.hpp"

namespace exactq {

size_t GpuSearches::replica_bytes(const CudaTables& tables) {
  if (tables.measurement.general_excursions.empty()) return 0;
  const GeneralChain& chain = *tables.task.chain->general;
  // The way to a rare event is apt to outgrow the first room.
  return size_t(chain.width(4 * chain.first_room)) * general::search_states * sizeof(Length) +
         most_particles * sizeof(general::Particle) + sizeof(ExcursionProgress) + sizeof(uint32_t);
}

void GpuSearches::run(const cuda::CopiesView& copies, uint32_t copy, uint64_t* sums) {
  const size_t count = batch_.replicas.open_count;
  for (const general::ExcursionView& plan : tables_.measurement.general_excursions) {
    cuda::SearchRound round = {
        copy,
        buffers_.states.reserve<Length>(count * general::search_states * copies.network.width),
        buffers_.particles.reserve<general::Particle>(count * most_particles),
        buffers_.progress.reserve<ExcursionProgress>(count),
        buffers_.ended.cleared<uint32_t>(count, batch_.cuda_stream()),
        nullptr,
        sums,
        true};
    do {
      batch_.spread_for(count, round.opens ? 0 : thread_slice_steps);
      round.unfinished = buffers_.unfinished.cleared<uint32_t>(1, batch_.cuda_stream());
      check(cuda::launch_searches(copies, plan, batch_.replicas, round, batch_.cuda_stream()),
            "following excursions");
      round.opens = false;
      batch_.pace();
    } while (*static_cast<const uint32_t*>(batch_.fetch(round.unfinished, sizeof(uint32_t))) != 0);
  }
}

}  // namespace exactq
