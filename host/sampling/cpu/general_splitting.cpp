#include "host/sampling/cpu/general_splitting.hpp"

#include <array>
#include <memory>

#include "kernels/common/general/excursions.hpp"
#include "kernels/cpu/innovations.hpp"

namespace exactq {

std::optional<ExcursionProgress> run_excursions(const general::Network& given_network,
                                                const general::ExcursionView& given_plan,
                                                const Stream& stream, const Length* state,
                                                const GoesOn& goes_on) {
  // Stores to the states cannot be thought to change local copies.
  const general::Network network = given_network;
  const general::ExcursionView plan = given_plan;
  // Most of the lists' room is never touched.
  const auto states =
      std::make_unique_for_overwrite<Length[]>(size_t{general::search_states} * network.width);
  std::array<general::Particle, most_particles> particles{};
  const general::Excursions excursions(network, plan, states.get(), particles.data());
  cpu::EventBuffer usual(network.alias, stream.in_phase(plan.first_phase));
  ExcursionProgress progress = excursions.start(state);
  while (!excursions.run(progress, usual, stream, progress.steps + steps_a_slice(plan)) &&
         goes_on(progress)) {
  }
  return excursions.outgrown() ? std::nullopt : std::optional(progress);
}

}  // namespace exactq
