#include "host/methods/corners/coupler.hpp"

#include "host/methods/method.hpp"
#include "host/sampling/cpu/coupler.hpp"

namespace exactq {

CpuSampler couple_line_on_cpu(const Task& task, const ChainView& view, Arena& arena) {
  return [&task, outline = Line(task.chain->model).place(arena).outline(),
          make_bound = spec_of(task.method).place_bound(*task.chain, view, arena, cpu::Deciding::early)] {
    return std::make_unique<Coupler>(task, outline, make_bound(), 0.15);
  };
}

}  // namespace exactq
