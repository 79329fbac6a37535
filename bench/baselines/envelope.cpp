// Algorithm 2 of Dopper, Gaujal and Vincent, "Bounds for the coupling time in queueing networks perfect
// simulation": monotone coupling from the empty and the full state.
#include "bench/baselines/extremes.hpp"
#include "bench/baselines/past.hpp"

namespace exactq::baselines {

Sampler envelope(const Chain& chain) {
  if (!chain.finite()) throw InputError("this baseline needs a capacity on every queue");
  return coupling_from_the_past<Extremes>(chain);
}

}  // namespace exactq::baselines
