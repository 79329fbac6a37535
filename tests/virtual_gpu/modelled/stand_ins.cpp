#include "tests/virtual_gpu/modelled/stand_ins.hpp"

#include "kernels/cuda/controls_launch.hpp"
#include "tests/virtual_gpu/modelled/costing.hpp"

namespace vgpu {
namespace {

namespace kernels = exactq::cuda;
using kernels::Replicas;
using kernels::Slice;
using kernels::still_open;

constexpr std::uint64_t kTrialSteps = 64;
constexpr std::uint64_t kSpreadTrialSteps = 2048;
// For the kernels that only keep lists and add up, a warp's instructions for 32 replicas.
constexpr double kClericalInstructions = 100;

std::uint64_t length_of(Slice slice) { return slice.last - slice.first; }

}  // namespace

// One launch. Each kernel's function says how to cut it down to a trial, and then does its part.
class StandIns::Performance : Costing {
 public:
  Performance(StandIns& owner, const Launch& launch)
      : Costing(owner.memory_, owner.profile_, launch), owner_(owner) {}

  Load run() {
    static constexpr std::pair<const char*, Load (Performance::*)()> kKernels[] = {
        {"open_all", &Performance::open_all},
        {"DeviceCompactInitKernel", &Performance::keep_lists},
        {"negate_sums", &Performance::keep_lists},
        {"DeviceSelectSweepKernel", &Performance::select_open},
        {"sum_tallies", &Performance::sum_tallies},
        {"write_rows", &Performance::write_rows},
        {"generate_innovations", &Performance::generate_innovations},
        {"run_bound", &Performance::run_bound},
        {"follow_trajectories", &Performance::follow_trajectories},
        {"run_dominator", &Performance::run_dominator},
        {"run_envelope", &Performance::run_envelope},
        {"run_windows", &Performance::run_windows},
        {"spread_trajectories", &Performance::follow_trajectories},
        {"spread_dominator", &Performance::run_dominator},
        {"spread_envelope", &Performance::run_envelope},
        {"spread_windows", &Performance::run_windows},
        {"observe_basic_controls", &Performance::observe_controls},
        {"observe_general_controls", &Performance::observe_controls},
        {"draw_starts", &Performance::draw_starts},
        {"follow_copies", &Performance::follow_copies},
        {"toss_pairs", &Performance::toss_pairs},
        {"run_restart", &Performance::refuse},
        {"run_excursions", &Performance::refuse},
        {"search_copies", &Performance::refuse},
        {"survey_times", &Performance::refuse}};
    for (const auto& [part, perform] : kKernels) {
      if (name().find(part) != std::string::npos) return (this->*perform)();
    }
    return as_first_block();
  }

 private:
  // Calls `use(remaining, coupling steps)` for each listed replica that is still open.
  template <class Use>
  void for_open(const Replicas& replicas, Use use) {
    const std::span<std::uint32_t> listed = on_device(replicas.open, replicas.open_count);
    const std::span<std::uint64_t> remaining = on_device(replicas.remaining, listed.back() + std::size_t{1});
    for (const std::uint32_t replica : listed) {
      if (remaining[replica] == still_open)
        use(remaining[replica], profile_.coupling_steps(replicas.first + replica));
    }
  }

  std::string name(bool spread = false) const {
    return given_.launch.program->name + (spread ? ", spread" : "");
  }

  // The threads of a warp at work, were the replicas' work to give them one each.
  static std::uint32_t lanes_of(const Replicas& replicas) {
    return replicas.spread ? kWarpSize : replicas.open_count;
  }

  // Leaves a trial one warp.
  static void keep_one_warp(Arguments& trial, std::uint32_t& count, bool spread) {
    count = spread ? 1 : in_warp(count);
    trial.launch.block[0] = kWarpSize;
  }

  // What a step costs can depend on the state.
  void place_typical_state(exactq::Length* state) {
    std::ranges::copy(profile_.typical_state(), on_device(state, profile_.typical_state().size()).begin());
  }

  void place_typical_states(const Replicas& replicas, std::uint32_t count) {
    for (std::uint32_t replica = 0; replica < count; ++replica) place_typical_state(replicas.state(replica));
  }

  // The time from which the round began.
  std::uint64_t horizon(const Replicas& replicas, Slice slice, bool opens) {
    std::uint64_t& kept = owner_.horizons_[replicas.remaining];
    return kept = opens ? slice.last : kept;
  }

  Load keep_lists() {
    return even(volume(given_.launch.grid) * volume(given_.launch.block), 1, kClericalInstructions);
  }

  Load open_all() {
    const auto& replicas = given_.at<Replicas>(0);
    owner_.batches_.emplace(replicas.first, replicas.open_count);
    std::uint32_t next = 0;
    for (std::uint32_t& replica : on_device(replicas.open, replicas.open_count)) replica = next++;
    std::ranges::fill(on_device(replicas.remaining, replicas.open_count), still_open);
    return keep_lists();
  }

  Load select_open() {
    const auto listed = on_device(given_.at<std::uint32_t*>(0), given_.at<std::int32_t>(7));
    const auto remaining = on_device(given_.at<std::uint64_t*>(5), listed.back() + std::size_t{1});
    const auto selected = on_device(given_.at<std::uint32_t*>(2), listed.size());
    const auto is_open = [&](std::uint32_t replica) { return remaining[replica] == still_open; };
    on_device(given_.at<std::uint32_t*>(3), 1)[0] =
        std::ranges::copy_if(listed, selected.begin(), is_open).out - selected.begin();
    return keep_lists();
  }

  Load sum_tallies() {
    const std::uint32_t count = given_.at<std::uint32_t>(3);
    std::size_t observable = 0;
    for (exactq::Tally& tally : on_device(given_.at<exactq::Tally*>(4), given_.launch.grid[0]))
      tally = profile_.tally(observable++, count);
    return even(observable * given_.launch.block[0], 1 + count / given_.launch.block[0],
                kClericalInstructions);
  }

  Load write_rows() {
    const auto& replicas = given_.at<Replicas>(1);
    const std::size_t width = given_.at<kernels::CopiesView>(0).network.columns + 1;
    const auto rows = on_device(given_.at<exactq::Length*>(3), replicas.open_count * width);
    std::size_t row = 0;
    for (const std::uint32_t replica : on_device(replicas.open, replicas.open_count))
      rows[width * row++] = replica;
    return keep_lists();
  }

  // Its time depends on what it finds.
  Load refuse() {
    fail("this kernel is not modelled; run without EXACTQ_VGPU_MODELLED\n  kernel {}",
         given_.launch.program->name);
  }

  // For a kernel whose blocks all take about as long, and whose results the host does not steer by.
  Load as_first_block() {
    const Launch& launch = given_.launch;
    const auto warps_at_work = [&](Arguments&) {
      return volume(launch.grid) > 1 ? volume(launch.block) / kWarpSize : 1;
    };
    return even(volume(launch.grid) * volume(launch.block), 1, cost(name(), kWarpSize, warps_at_work));
  }

  Load generate_innovations() {
    const double instructions = cost(name(), kWarpSize, [](Arguments& trial) {
      auto& round = trial.at<kernels::BlockRound>(1);
      return length_of(round.slice = {0, round.slice_steps});
    });
    const auto& round = given_.at<kernels::BlockRound>(1);
    Uneven steps;
    for_open(round.replicas, [&](std::uint64_t, std::uint64_t) { steps.add(length_of(round.slice)); });
    return steps.in_blocks(instructions, given_.launch);
  }

  Load run_bound() {
    // Where slots are decided early, the first steps are the dearest.
    const double instructions =
        profile_.bound_instructions() > 0
            ? profile_.bound_instructions()
            : cost(name(), kWarpSize, [](Arguments& trial) {
                return length_of(trial.at<kernels::BlockRound>(2).slice = {0, kTrialSteps});
              });
    const auto& round = given_.at<kernels::BlockRound>(2);
    const std::uint64_t start = horizon(round.replicas, round.slice, round.opens);
    Uneven steps;
    for_open(round.replicas, [&](std::uint64_t& remaining, std::uint64_t coupling) {
      if (coupling <= start - round.slice.first) remaining = std::min(start - coupling, round.slice.last);
      steps.add(round.slice.last - (remaining == still_open ? round.slice.first : remaining));
    });
    return steps.in_blocks(instructions, given_.launch);
  }

  Load follow_trajectories() {
    const auto& replicas = given_.at<Replicas>(1);
    const auto all = on_device(replicas.remaining, given_.at<std::uint32_t>(2));
    const double instructions = cost(name(), all.size() * replicas.lanes(), [&](Arguments& trial) {
      const std::uint64_t steps = replicas.spread ? kSpreadTrialSteps : kTrialSteps;
      // Both of a block's warps take turns.
      const std::uint32_t count = replicas.spread ? 1 : std::min<std::uint32_t>(all.size(), 2 * kWarpSize);
      place_typical_states(replicas, trial.at<std::uint32_t>(2) = count);
      for (std::uint64_t& remaining : all.first(count)) remaining += steps;
      return (trial.at<std::uint64_t>(3) = steps) * std::min(count, 2U);
    });
    Uneven steps;
    for (std::uint64_t& remaining : all) {
      const std::uint64_t taken = std::min(remaining, given_.at<std::uint64_t>(3));
      steps.add(taken);
      remaining -= taken;
    }
    return steps.in_lanes(instructions, replicas.lanes());
  }

  Load run_open_round(std::size_t parameter) {
    const auto& round = given_.at<kernels::OpenRound>(parameter);
    const bool spread = round.replicas.spread;
    return even(round.replicas.open_count * round.replicas.lanes(), length_of(round.slice),
                cost(name(), lanes_of(round.replicas), [&](Arguments& trial) {
                  auto& cut = trial.at<kernels::OpenRound>(parameter);
                  keep_one_warp(trial, cut.replicas.open_count, spread);
                  // The dominator's trial has recorded these times.
                  cut.slice = {0, std::min(cut.slice.last, spread ? kSpreadTrialSteps : kTrialSteps)};
                  return length_of(cut.slice);
                }));
  }

  Load run_dominator() { return run_open_round(0); }

  Load run_envelope() {
    const Load load = run_open_round(1);
    const auto& round = given_.at<kernels::OpenRound>(1);
    const std::uint64_t start = horizon(round.replicas, round.slice, round.opens);
    if (!round.timing && round.slice.first > 0) return load;
    for_open(round.replicas, [&](std::uint64_t& remaining, std::uint64_t coupling) {
      if (coupling <= start - round.slice.first) remaining = round.timing ? start - coupling : 0;
    });
    return load;
  }

  // A trial of the controls needs the snapshots of a whole launch.
  template <class Shorten>
  double window_cost(const std::string& key, const Replicas& replicas, std::uint32_t count,
                     const kernels::Snapshots& snapshots, Shorten shorten) {
    const std::uint32_t lanes = count * replicas.lanes();
    const bool is_whole = snapshots.spacing != 0 && !is_known(controls_name(replicas.lanes()), lanes);
    const auto cut = [&](Arguments& trial) { return shorten(trial, is_whole); };
    if (is_whole && is_known(key, lanes)) try_out(cut);
    return cost(key, lanes, cut);
  }

  static std::string controls_name(std::uint32_t lanes) {
    return lanes > 1 ? "controls, spread" : "controls";
  }

  Load run_windows() {
    const auto& replicas = given_.at<Replicas>(2);
    const auto& round = given_.at<kernels::WindowRound>(3);
    const auto shorten = [&](Arguments& trial, bool is_whole) {
      auto& cut = trial.at<kernels::WindowRound>(3);
      keep_one_warp(trial, cut.count, replicas.spread);
      place_typical_states(replicas, cut.count);
      // The first observation has no steps before it.
      if (!is_whole)
        cut.observations.last =
            std::min(cut.observations.last, cut.observations.first + 2 * replicas.lanes());
      return length_of(cut.observations) - 1;
    };
    return even(round.count * replicas.lanes(), length_of(round.observations),
                window_cost(name(), replicas, round.count, round.snapshots, shorten));
  }

  Load observe_controls() {
    const bool is_general = name().find("general") != std::string::npos;
    const auto& round = given_.at<kernels::ControlRound>(is_general ? 2 : 1);
    const std::uint32_t threads =
        (is_general ? given_.at<Replicas>(1).open_count : round.snapshots.count) * round.lanes;
    const std::uint64_t turns =
        exactq::divide_up<std::uint64_t>(round.last - round.snapshots.first, round.lanes);
    if (turns == 0) return keep_lists();
    return even(threads, turns, cost(controls_name(round.lanes), threads, [&](Arguments& trial) {
                  trial.launch.block[0] = kWarpSize;
                  const std::uint64_t taken = std::min<std::uint64_t>(turns, 4);
                  trial.at<kernels::ControlRound>(is_general ? 2 : 1).last =
                      std::min(round.last, round.snapshots.first + taken * round.lanes);
                  return taken;
                }));
  }

  Load draw_starts() {
    const Load load = as_first_block();
    const auto& copies = given_.at<kernels::CopiesView>(0);
    std::ranges::fill(on_device(copies.leads, copies.count), given_.at<std::uint64_t>(3));
    return load;
  }

  Load follow_copies() {
    const auto& replicas = given_.at<Replicas>(2);
    const auto& round = given_.at<kernels::FollowRound>(3);
    const auto shorten = [&](Arguments& trial, bool is_whole) {
      keep_one_warp(trial, trial.at<Replicas>(2).open_count, replicas.spread);
      Slice& slice = trial.at<kernels::FollowRound>(3).slice;
      if (!is_whole)
        slice.last =
            std::min(slice.last, slice.first + (replicas.spread ? kSpreadTrialSteps : 4 * kTrialSteps));
      return length_of(slice);
    };
    const std::string key = name(replicas.spread) + (round.sums ? ", in a window" : "");
    return even(replicas.open_count * replicas.lanes(), length_of(round.slice),
                window_cost(key, replicas, replicas.open_count, round.snapshots, shorten));
  }

  Load toss_pairs() {
    const auto& replicas = given_.at<Replicas>(1);
    const auto& tosses = given_.at<Slice>(2);
    const double instructions = cost(name(replicas.spread), lanes_of(replicas), [&](Arguments& trial) {
      std::uint32_t& count = trial.at<Replicas>(1).open_count;
      count = replicas.spread ? 1 : std::min<std::uint32_t>(count, 2 * kWarpSize);
      auto& cut = trial.at<Slice>(2);
      cut.last = std::min(cut.last, cut.first + (replicas.spread ? kSpreadTrialSteps : kTrialSteps));
      return length_of(cut) * std::min(count, 2U);
    });
    Uneven steps;
    for_open(replicas, [&](std::uint64_t& remaining, std::uint64_t coupling) {
      if (2 * coupling <= tosses.last) remaining = coupling;
      steps.add(std::clamp(2 * coupling, tosses.first, tosses.last) - tosses.first);
    });
    return steps.in_lanes(instructions, replicas.lanes());
  }

  StandIns& owner_;
};

Load StandIns::perform(const Launch& launch) { return Performance(*this, launch).run(); }

std::uint64_t StandIns::replicas_begun() const {
  std::uint64_t total = 0;
  for (const auto& [first, count] : batches_) total += count;
  return total;
}

std::uint64_t StandIns::furthest_replica() const {
  std::uint64_t end = 0;
  for (const auto& [first, count] : batches_) end = std::max(end, first + count);
  return end;
}

}  // namespace vgpu
