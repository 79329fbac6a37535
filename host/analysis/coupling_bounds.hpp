#pragma once

#include <exactq/inspect.hpp>

#include "host/analysis/network.hpp"

namespace exactq {

/// The papers' predictions of the mean coupling time, for those whose conditions hold.
std::vector<Prediction> coupling_predictions(const Network& network);

/// Whether every queue outruns its sources even when they never idle. Only for loss networks of
/// single servers.
std::optional<bool> hyper_stable(const Network& network);

/// The mean coupling time of an M/M/1/C queue in which a share `arrival` of the events are arrivals.
double mm1c_coupling_time(double arrival, Length capacity);

}  // namespace exactq
