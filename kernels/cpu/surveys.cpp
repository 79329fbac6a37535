#include "kernels/cpu/surveys.hpp"

#include "kernels/cpu/innovations.hpp"

namespace exactq::cpu {

bool advance_surveys(general::Surveyor& surveyor, const general::Network& network, general::Surveys surveys,
                     Length* x, Length* spare, const Stream& stream, uint64_t budget,
                     const std::function<void(const general::Survey&, const general::Followed&)>& record) {
  EventBuffer events(network.alias, stream);
  return surveyor.advance(network, surveys, x, spare, events, stream, budget, record);
}

}  // namespace exactq::cpu
