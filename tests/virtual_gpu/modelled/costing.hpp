// Works out a launch's load, from a trial in which a few steps of one block are interpreted.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "tests/virtual_gpu/fault.hpp"
#include "tests/virtual_gpu/modelled/stand_ins.hpp"

namespace vgpu {

inline double warps_for(std::uint64_t threads) { return std::ceil(static_cast<double>(threads) / kWarpSize); }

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

class Costing {
 protected:
  Costing(GlobalMemory& memory, Profile& profile, const Launch& launch)
      : memory_(memory), profile_(profile), given_(launch) {}

  template <class T>
  std::span<T> on_device(T* first, std::size_t count) {
    if (count == 0) return {};
    const auto address = reinterpret_cast<std::uint64_t>(first);
    Allocation* found = memory_.find(address, count * sizeof(T), given_.launch.device);
    if (!found) fail("{}", memory_.explain(address, count * sizeof(T), given_.launch.device));
    const std::size_t offset = address - found->address;
    return {reinterpret_cast<T*>(found->prepare(offset + count * sizeof(T)) + offset), count};
  }

  // Gives `shorten` the arguments to cut down, and interprets the first block. Returns a warp's instructions
  // for each of the steps that `shorten` says it has left.
  template <class Shorten>
  double try_out(Shorten shorten) {
    Arguments trial = given_;
    const std::uint64_t steps = std::max<std::uint64_t>(shorten(trial), 1);
    trial.launch.grid = {1, 1, 1};
    KernelCounts counts;
    run_launch(trial.launch, memory_, counts);
    return static_cast<double>(counts.warp_instructions) / static_cast<double>(steps);
  }

  // The same, unless the profile has that `name` from a trial with as many of a warp's `lanes` at work.
  template <class Shorten>
  double cost(const std::string& name, std::uint64_t lanes, Shorten shorten) {
    if (!is_known(name, lanes)) profile_.learn(name, {try_out(shorten), in_warp(lanes)});
    return profile_.cost(name).instructions;
  }

  bool is_known(const std::string& name, std::uint64_t lanes) const {
    return profile_.cost(name).lanes >= in_warp(lanes);
  }
  static std::uint32_t in_warp(std::uint64_t lanes) { return std::min<std::uint64_t>(lanes, kWarpSize); }

  // Of `count` threads.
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
    Load in_lanes(double instructions, std::uint32_t lanes_each = 1) const {
      return {static_cast<double>(longest) * instructions,
              static_cast<double>(total) * instructions * lanes_each / kWarpSize};
    }
    Load in_blocks(double instructions, const Launch& launch) const {
      return {static_cast<double>(longest) * instructions / warps_for(launch.block[0]),
              static_cast<double>(total) * instructions};
    }
  };

  GlobalMemory& memory_;
  Profile& profile_;
  Arguments given_;
};

}  // namespace vgpu
