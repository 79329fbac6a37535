#pragma once

#include <exactq/inspect.hpp>

#include "host/chain/chain.hpp"

namespace exactq {

/// The papers' predictions of the mean coupling time, for those whose conditions hold.
std::vector<Prediction> coupling_predictions(const Chain& chain);

/// Whether every queue outruns its sources even when they never idle. Only for loss networks of
/// single servers.
std::optional<bool> hyper_stable(const Chain& chain);

/// The mean coupling time of an M/M/1/C queue in which a share `arrival` of the events are arrivals.
double mm1c_coupling_time(double arrival, Length capacity);

}  // namespace exactq
