#pragma once

#include <vector>

#include "kernels/cpu/controls.hpp"
#include "kernels/cpu/general_fleet.hpp"

namespace exactq::cpu {

/// The control variates of a general fleet's replicas, by their places in it.
class GeneralControls {
 public:
  GeneralControls(const ControlView& view, const general::Network& network);

  void observe(const GeneralFleet& fleet, uint64_t observation);

  ControlSums sums;

 private:
  const general::Network network_;
  std::vector<uint32_t> read_words_;
  std::vector<Length> words_;  ///< [word][place]
  std::vector<Length> spare_;
};

}  // namespace exactq::cpu
