#pragma once

#include <optional>

#include "host/sampling/layouts.hpp"
#include "host/sampling/product_forms.hpp"
#include "host/sampling/task.hpp"
#include "kernels/cpu/bound.hpp"
#include "kernels/cpu/fleet.hpp"

namespace exactq {

/// The shape of the vector instructions in use.
LaneShape cpu_shape();

/// A coupling method's bound; for `dominated`, the envelope.
std::unique_ptr<cpu::Bound> place_cpu_bound(const Network& network, Method method, const ChainView& chain,
                                            Arena& arena, cpu::Deciding deciding = cpu::Deciding::early);

/// A task's constants, which all its CPU threads share.
struct CpuTables {
  explicit CpuTables(Task given);

  Task task;
  HostArena arena;
  ChainView chain;
  std::unique_ptr<cpu::Bound> bound;
  std::optional<ProductFormView> product_form;
  std::optional<DominatorView> dominator;

  /// Present where the events and lengths fit a fleet's lanes. The last two are the dominator's events, as
  /// they act backward and forward; they need single servers.
  std::optional<cpu::FleetView> fleet;
  std::optional<cpu::FleetView> fleet_backward;
  std::optional<cpu::FleetView> fleet_forward;

  WindowView window;
  std::vector<SplittingView> splittings;
};

}  // namespace exactq
