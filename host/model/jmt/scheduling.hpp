#pragma once

#include <string>
#include <vector>

#include "host/model/jmt/network.hpp"

namespace exactq::jmt {

/// How a station divides its service among the classes that visit it.
enum class Scheduling {
  immaterial,  ///< One class, or a server for everyone.
  sharing,
  priority,
  positional,  ///< By place in the line, such as FCFS. In product form, its lengths are those of sharing.
};

struct Station {
  int node = 0;
  std::vector<int> visitors;  ///< Class indices, ascending.
  std::vector<double> rates;  ///< In the order of `visitors`.
  Scheduling scheduling = Scheduling::immaterial;
};

/// Sets each station's scheduling, and refuses any without an exact equivalent. Throws InputError.
void find_scheduling(const Network& network, std::vector<Station>& stations,
                     std::vector<std::string>& warnings);

}  // namespace exactq::jmt
