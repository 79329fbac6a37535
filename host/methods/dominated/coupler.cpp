#include "host/methods/dominated/coupler.hpp"

#include <algorithm>

#include "host/chain/memory.hpp"
#include "kernels/cpu/innovations.hpp"

namespace exactq {
namespace {

struct DominatedTables {
  DominatorView dominator;
  /// The dominator's events, as they act backward and forward. They need single servers.
  std::optional<cpu::FleetView> backward;
  std::optional<cpu::FleetView> forward;
};

/// Walks the dominator back from time 0, noting which events fired, and then gives those to the envelope.
class DominatedCoupler final : public FleetCoupler {
 public:
  DominatedCoupler(const Task& task, const ChainView& chain, const DominatedTables& tables)
      : FleetCoupler(task, chain, tables.forward, 0.15),
        dominator_(tables.dominator),
        backward_(tables.backward),
        above_(chain.columns + 1),
        fleet_above_(lower_) {}

 private:
  Length* lower() { return reinterpret_cast<Length*>(bound_->memory().data()); }
  Length* upper() { return lower() + chain_.columns + 1; }

  void start(const Stream& stream) override {
    dominator_.marginals.draw({stream.seed, stream.index, phase::draw}, above_.data());
    open_envelope(chain_, &dominator_, above_.data(), lower(), upper());
  }

  bool attempt(const Stream& stream, uint64_t horizon, Length* state, const StopFlag& stop) override {
    size_record(horizon, 1);
    cpu::EventBuffer events(dominator_.backward.alias, stream);
    dominator_.marginals.draw({stream.seed, stream.index, phase::draw}, above_.data());
    const uint64_t slices = divide_up(horizon, slice_steps);
    for (uint64_t number = 0; number < slices; ++number) {
      stop.check();
      const auto [first, last] = slice_of(number, horizon);
      walk_backward(dominator_, above_.data(), fired_.data(), events, first, last);
    }
    open_envelope(chain_, &dominator_, above_.data(), lower(), upper());
    for (uint64_t number = slices; number-- > 0;) {
      stop.check();
      const auto [first, last] = slice_of(number, horizon);
      walk_forward(chain_, dominator_, above_.data(), lower(), upper(), fired_.data(), events, stream, first,
                   last);
    }
    return bound_->collapsed(state);
  }

  const uint32_t* open_fleet(const cpu::FleetStreams& streams, uint64_t horizon,
                             const StopFlag& stop) override {
    size_record(horizon, cpu::fleet_size);
    for (uint32_t lane = 0; lane < cpu::fleet_size; ++lane)
      dominator_.marginals.draw({streams.seed, streams.index[lane], phase::draw},
                                lane_of(fleet_above_, lane));
    for (uint64_t number = 0; number < divide_up(horizon, slice_steps); ++number) {
      stop.check();
      cpu::fleet_backward(*backward_, streams, slice_of(number, horizon), fleet_above_.as<Length>(),
                          fired_.data());
    }
    for (uint32_t lane = 0; lane < cpu::fleet_size; ++lane)
      open_envelope(chain_, &dominator_, lane_of(fleet_above_, lane), lane_of(lower_, lane),
                    lane_of(upper_, lane));
    return fired_.data();
  }

  /// Makes room for a bit a step and replica; throws LimitError past the limit.
  void size_record(uint64_t horizon, uint32_t replicas) {
    const size_t words = divide_up<uint64_t>(horizon, 32) * replicas;
    if (words <= fired_.size()) return;
    require_memory(double(words) * sizeof(uint32_t), task_.max_memory, "recording the bounding process",
                   "lower the load, or raise the limit");
    fired_ = {};
    fired_.resize(words);
  }

  DominatorView dominator_;
  std::optional<cpu::FleetView> backward_;
  std::vector<Length> above_;  ///< The dominator's state.
  AlignedBytes fleet_above_;
  std::vector<uint32_t> fired_;
};

}  // namespace

CpuSampler place_dominated_coupler(const Task& task, const ChainView& view, Arena& arena) {
  const Chain& chain = *task.chain;
  const Dominator reversed(chain);
  DominatedTables tables = {reversed.place(chain, arena), {}, {}};
  // The dominator has no capacities.
  const auto longest = [&](uint32_t column) {
    return chain.traffic[column].stable ? longest_reached(chain, column) : chain.table.capacity[column];
  };
  if (fits_fleet(chain, longest) && std::ranges::max(chain.servers) == 1) {
    tables.backward = place_fleet(reversed.backward, arena);
    tables.forward = place_fleet(reversed.backward, chain.table, reversed.forward, arena);
  }
  return [&task, view, tables] { return std::make_unique<DominatedCoupler>(task, view, tables); };
}

}  // namespace exactq
