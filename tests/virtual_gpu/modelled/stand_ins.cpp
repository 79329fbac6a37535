#include "tests/virtual_gpu/modelled/stand_ins.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "kernels/cuda/general_launch.hpp"
#include "tests/virtual_gpu/fault.hpp"

namespace vgpu {
namespace {

namespace kernels = exactq::cuda;
using kernels::Replicas;
using kernels::Slice;
using kernels::still_open;

constexpr std::uint64_t kTrialSteps = 64;
// For the kernels that only keep lists and add up, a warp's instructions for 32 replicas.
constexpr double kClericalInstructions = 100;

std::uint64_t length_of(Slice slice) { return slice.last - slice.first; }
std::uint32_t warp_of(std::uint32_t& count) { return count = std::min<std::uint32_t>(count, kWarpSize); }
double warps_for(std::uint64_t threads) { return std::ceil(static_cast<double>(threads) / kWarpSize); }

}  // namespace

// A launch's parameters, which may be changed in place.
class Arguments {
 public:
  explicit Arguments(Launch copy) : launch(std::move(copy)) {}

  template <class T>
  T& at(std::size_t index) {
    const Extent extent = launch.program->parameters.at(index);
    if (extent.bytes != sizeof(T))
      fail("parameter {} is not what its stand-in expects\n  kernel {}", index, launch.program->name);
    return *reinterpret_cast<T*>(launch.parameters.data() + extent.offset);
  }

  Launch launch;
};

// One launch. Each kernel's function says how to cut it down to a trial, and then does its part.
class StandIns::Performance {
 public:
  Performance(StandIns& owner, const Launch& launch)
      : owner_(owner), profile_(owner.profile_), given_(launch) {}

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
        {"draw_starts", &Performance::draw_starts},
        {"follow_copies", &Performance::follow_copies},
        {"toss_pairs", &Performance::toss_pairs},
        {"run_restart", &Performance::refuse},
        {"run_excursions", &Performance::refuse},
        {"search_copies", &Performance::refuse},
        {"survey_times", &Performance::refuse}};
    const std::string& name = given_.launch.program->name;
    for (const auto& [part, perform] : kKernels) {
      if (name.find(part) != std::string::npos) return (this->*perform)();
    }
    return as_first_block();
  }

 private:
  template <class T>
  std::span<T> on_device(T* first, std::size_t count) {
    if (count == 0) return {};
    const auto address = reinterpret_cast<std::uint64_t>(first);
    Allocation* found = owner_.memory_.find(address, count * sizeof(T), given_.launch.device);
    if (!found) fail("{}", owner_.memory_.explain(address, count * sizeof(T), given_.launch.device));
    const std::size_t offset = address - found->address;
    return {reinterpret_cast<T*>(found->prepare(offset + count * sizeof(T)) + offset), count};
  }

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

  // A warp's instructions a step. `shorten(arguments)` leaves a trial `lanes` threads, or else a block, and
  // returns its steps.
  template <class Shorten>
  double cost(std::uint32_t lanes, Shorten shorten, std::string_view variant = "") {
    const std::string kernel = fmt::format("{}{}", given_.launch.program->name, variant);
    if (profile_.cost(kernel).lanes < warp_of(lanes)) {
      Arguments trial = given_;
      const std::uint64_t steps = std::max<std::uint64_t>(shorten(trial), 1);
      trial.launch.grid = {1, 1, 1};
      KernelCounts counts;
      run_launch(trial.launch, owner_.memory_, counts);
      profile_.learn(kernel,
                     {static_cast<double>(counts.warp_instructions) / static_cast<double>(steps), lanes});
    }
    return profile_.cost(kernel).instructions;
  }

  // With a thread for each of `count` replicas.
  static Load even(std::uint64_t count, std::uint64_t steps, double instructions) {
    const double each = static_cast<double>(steps) * instructions;
    return {each, each * warps_for(count)};
  }

  // Of replicas that take turns in lanes, or that have a block each.
  struct Uneven {
    std::uint64_t longest = 0;
    std::uint64_t total = 0;

    void add(std::uint64_t steps) {
      longest = std::max(longest, steps);
      total += steps;
    }
    Load in_lanes(double instructions) const {
      return {static_cast<double>(longest) * instructions,
              static_cast<double>(total) * instructions / kWarpSize};
    }
    Load in_blocks(double instructions, const Launch& launch) const {
      return {static_cast<double>(longest) * instructions / warps_for(launch.block[0]),
              static_cast<double>(total) * instructions};
    }
  };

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
    return even(volume(launch.grid) * volume(launch.block), 1, cost(kWarpSize, warps_at_work));
  }

  Load generate_innovations() {
    const double instructions = cost(kWarpSize, [](Arguments& trial) {
      auto& round = trial.at<kernels::BlockRound>(1);
      return length_of(round.slice = {0, round.slice_steps});
    });
    const auto& round = given_.at<kernels::BlockRound>(1);
    Uneven steps;
    for_open(round.replicas, [&](std::uint64_t, std::uint64_t) { steps.add(length_of(round.slice)); });
    return steps.in_blocks(instructions, given_.launch);
  }

  Load run_bound() {
    const double instructions = cost(kWarpSize, [](Arguments& trial) {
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
    const auto all = on_device(given_.at<Replicas>(1).remaining, given_.at<std::uint32_t>(2));
    const double instructions = cost(all.size(), [&](Arguments& trial) {
      for (std::uint64_t& remaining : all.first(warp_of(trial.at<std::uint32_t>(2))))
        remaining += kTrialSteps;
      return trial.at<std::uint64_t>(3) = kTrialSteps;
    });
    Uneven steps;
    for (std::uint64_t& remaining : all) {
      const std::uint64_t taken = std::min(remaining, given_.at<std::uint64_t>(3));
      steps.add(taken);
      remaining -= taken;
    }
    return steps.in_lanes(instructions);
  }

  Load run_open_round(std::size_t parameter) {
    const auto& round = given_.at<kernels::OpenRound>(parameter);
    return even(round.replicas.open_count, length_of(round.slice),
                cost(round.replicas.open_count, [&](Arguments& trial) {
                  auto& cut = trial.at<kernels::OpenRound>(parameter);
                  warp_of(cut.replicas.open_count);
                  cut.slice.last = std::min(cut.slice.last, cut.slice.first + kTrialSteps);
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

  Load run_windows() {
    const auto& round = given_.at<kernels::WindowRound>(3);
    return even(round.count, length_of(round.observations), cost(round.count, [](Arguments& trial) {
                  auto& cut = trial.at<kernels::WindowRound>(3);
                  warp_of(cut.count);
                  // The first observation has no steps before it.
                  cut.observations.last = std::min(cut.observations.last, cut.observations.first + 2);
                  return 1;
                }));
  }

  Load draw_starts() {
    const Load load = as_first_block();
    const auto& copies = given_.at<kernels::CopiesView>(0);
    std::ranges::fill(on_device(copies.leads, copies.count), given_.at<std::uint64_t>(3));
    return load;
  }

  Load follow_copies() {
    const std::uint32_t count = given_.at<Replicas>(2).open_count;
    const auto& round = given_.at<kernels::FollowRound>(3);
    const auto shorten = [](Arguments& trial) {
      warp_of(trial.at<Replicas>(2).open_count);
      Slice& slice = trial.at<kernels::FollowRound>(3).slice;
      slice.last = std::min(slice.last, slice.first + 4 * kTrialSteps);
      return length_of(slice);
    };
    return even(count, length_of(round.slice), cost(count, shorten, round.sums ? " in a window" : ""));
  }

  Load toss_pairs() {
    const auto& replicas = given_.at<Replicas>(1);
    const auto& tosses = given_.at<Slice>(2);
    const double instructions = cost(replicas.open_count, [](Arguments& trial) {
      warp_of(trial.at<Replicas>(1).open_count);
      auto& cut = trial.at<Slice>(2);
      cut.last = std::min(cut.last, cut.first + kTrialSteps);
      return length_of(cut);
    });
    Uneven steps;
    for_open(replicas, [&](std::uint64_t& remaining, std::uint64_t coupling) {
      if (2 * coupling <= tosses.last) remaining = coupling;
      steps.add(std::clamp(2 * coupling, tosses.first, tosses.last) - tosses.first);
    });
    return steps.in_lanes(instructions);
  }

  StandIns& owner_;
  Profile& profile_;
  Arguments given_;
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
