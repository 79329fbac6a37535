// Plain replicas, from the first state and after a warm-up. What is left of their start is a bias.
#include "host/methods/method.hpp"

namespace exactq::methods::warm_up {

MethodSpec spec() {
  return {.name = "warm-up",
          .family = "warm-up",
          .accepts = FeatureSet::all(),
          .merit = [](const Chain&) { return Merit{Merit::last_resort, "it was asked for"}; },
          .footprint = copies_footprint,
          .nanoseconds_a_step = [](const Chain&) { return 15.0; },
          .guarantee = Guarantee::approximate};
}

}  // namespace exactq::methods::warm_up
