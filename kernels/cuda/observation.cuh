// One observation of a basic chain's window.
#pragma once

#include "kernels/common/window.hpp"
#include "kernels/cuda/per_thread.cuh"

namespace exactq::cuda {

/// Several lanes may observe one replica at once, each with `rates` of its own.
__device__ __forceinline__ void observe(const ChainView& chain, const WindowView& window, Strided<Length> x,
                                        const Stream& stream, uint64_t observation, Strided<uint64_t> sums,
                                        Strided<double> rates) {
  run_alone(window.program, x,
            [&](int64_t observable, int64_t value) { SharedSum<uint64_t>{&sums[observable]} += value; });
  if (window.rate_meters.count == 0) return;
  const auto choose = choice_by(observation_word(stream, observation));
  for (uint32_t gauge = 0; gauge < flow_gauges * chain.places; ++gauge) rates[gauge] = 0;
  for (uint32_t next = 0; next < chain.transition_count; ++next)
    add_flow_rates(chain, chain.transitions[next], x, choose, rates);
  for (const Meter& meter : window.rate_meters)
    SharedSum<uint64_t>{&sums[meter.observable]} += in_units(meter, read_meter(meter, rates));
}

}  // namespace exactq::cuda
