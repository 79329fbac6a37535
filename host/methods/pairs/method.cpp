// Signed samples from two copies of the chain, one of which lags. kernels/common/general/pair.hpp couples
// them.
#include "host/methods/method.hpp"

namespace exactq::methods::pairs {

MethodSpec spec() {
  return {.name = "pairs",
          .family = "pairs",
          .accepts = FeatureSet::all(),
          .merit =
              [](const Chain&) {
                return Merit{Merit::last_resort, "no exact method applies at a reasonable cost"};
              },
          .footprint = copies_footprint,
          .nanoseconds_a_step = [](const Chain&) { return 50.0; },
          .guarantee = Guarantee::unbiased};
}

}  // namespace exactq::methods::pairs
