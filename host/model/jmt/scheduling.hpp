#pragma once

#include "host/model/jmt/translation.hpp"

namespace exactq::jmt {

/// Gives each station its servers and its discipline.
void add_scheduling(Translation& translation);

/// Once the model is whole: says so where preemptive LCFS is only approximated by sharing, and lets each
/// closed class start where it does in JMT if the order may last.
void finish_scheduling(Translation& translation);

}  // namespace exactq::jmt
