// What a method says of itself. <exactq/methods.inc> lists the methods, and everything that chooses, checks,
// names or runs one goes through this.
#pragma once

#include <span>

#include <exactq/estimate.hpp>

#include "host/methods/lane_shape.hpp"
#include "host/sampling/cpu/drawer.hpp"
#include "kernels/common/general/sketch_layout.hpp"
#include "kernels/cpu/bound.hpp"

namespace exactq {

/// The memory that a method needs, found without allocating it.
struct Footprint {
  double tables = 0;   ///< Once a device, while they are being built.
  double replica = 0;  ///< For each replica in flight.
};

/// How well a method suits a chain. `auto` takes the highest rank, and advice names only higher ones.
struct Merit {
  enum Rank { last_resort, reference, slow, usual, quick, quickest, without_coupling } rank;
  const char* reason;  ///< Completes "auto picks it, since".
};

struct MethodSpec {
  const char* name;
  /// Methods of one family give identical samples.
  const char* family = "coupling";
  /// It is refused on a chain that has any other feature,
  FeatureSet accepts;
  /// or lacks one of these,
  FeatureSet needs = {};
  /// or for which this gives a reason.
  std::string (*obstacle)(const Chain&) = nullptr;

  Merit (*merit)(const Chain&);
  Footprint (*footprint)(const Chain&, LaneShape);
  /// Roughly, on one core. A fixed figure, since choices must be the same on every machine.
  double (*nanoseconds_a_step)(const Chain&) = nullptr;

  /// Long work that every device shares, if there is any. Its result is the task's `prepared`.
  std::any (*prepare)(const Task&, const Heartbeat&) = nullptr;
  /// Of a method that couples.
  cpu::BoundMaker (*place_bound)(const Chain&, const ChainView&, Arena&, cpu::Deciding) = nullptr;
  /// By default, doubling rounds on that bound.
  CpuSampler (*place_on_cpu)(const Task&, const ChainView&, Arena&) = nullptr;

  /// A method that is not exact runs as Copies, and has neither a bound nor a sampler.
  Guarantee guarantee = Guarantee::exact;
  /// Whether the lengths and flows of any chain that it takes depend on the times only through their means.
  bool needs_only_means = false;
  /// What its rows hold of a state, for windows on general tables.
  general::Sketch (*sketch)(const Chain&) = [](const Chain&) { return general::Sketch::columns; };
  /// The table that packed sketches point into.
  const Length* (*place_states)(const Task&, Arena&) = nullptr;

  [[nodiscard]] bool exact() const { return guarantee == Guarantee::exact; }
  [[nodiscard]] bool couples() const { return place_bound != nullptr; }
};

#define EXACTQ_METHOD(name) \
  namespace methods::name { \
  MethodSpec spec();        \
  }
#include <exactq/methods.inc>
#undef EXACTQ_METHOD

/// Every method but `auto`.
std::span<const Method> all_methods();
const MethodSpec& spec_of(Method method);

/// Of replicas that run as Copies.
Footprint copies_footprint(const Chain& chain, LaneShape shape);

/// The bytes of one state.
inline double state_bytes(const Chain& chain) { return (chain.columns() + 1.0) * sizeof(Length); }

}  // namespace exactq
