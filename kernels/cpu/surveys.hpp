#pragma once

#include <functional>

#include "kernels/common/general/times/survey.hpp"

namespace exactq::cpu {

/// As general::Surveyor::advance, compiled once.
bool advance_surveys(general::Surveyor& surveyor, const general::Network& network, general::Surveys surveys,
                     Length* x, Length* spare, const Stream& stream, uint64_t budget,
                     const std::function<void(const general::Survey&, const general::Followed&)>& record);

}  // namespace exactq::cpu
