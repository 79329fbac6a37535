#pragma once

#include "exactq/model.hpp"
#include "host/model/jmt/network.hpp"

namespace exactq::jmt {

/// Whether a station gives a class no time, or a source sends none of it.
bool has_no_time(const Network& network, const Node& node, int job_class);

/// The law of a class's service at a station, and its patience. No more than `most_present` are ever there.
Service read_service(const Network& network, const Node& node, int job_class, double most_present);

/// The `service` or `modulation` with which a source sends a class.
Source read_arrivals(const Network& network, const Node& node, int job_class);

}  // namespace exactq::jmt
