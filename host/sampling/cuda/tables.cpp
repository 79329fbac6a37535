#include "host/sampling/cuda/tables.hpp"

#include <algorithm>

#include "host/analysis/state_space.hpp"
#include "host/sampling/footprint.hpp"

namespace exactq {
namespace {

constexpr LaneShape warp_shape = {true, 0};

int attribute(cudaDeviceAttr name, int gpu) {
  int value = 0;
  check(cudaDeviceGetAttribute(&value, name, gpu), "reading its limits");
  return value;
}

/// Whole warps, such that each thread has about `share` of the items.
uint32_t threads_for(double items, double share) {
  return 32 * uint32_t(std::clamp(items / share / 32, 1.0, 8.0));
}

template <class View>
BlockMethod block_method(cudaError_t (*launch)(const ChainView&, const View&, const cuda::BlockRound&,
                                               cudaStream_t),
                         const ChainView& chain, const View& view, size_t bytes, uint32_t threads,
                         uint32_t interval) {
  return {
      [=](const cuda::BlockRound& round, cudaStream_t stream) { return launch(chain, view, round, stream); },
      round_up<size_t>(bytes, 16), threads, interval};
}

std::optional<BlockMethod> place_block_method(const Network& network, Method method, const ChainView& chain,
                                              Arena& arena) {
  switch (method) {
    case Method::states: {
      const std::vector<Length> states = enumerate_states(network);
      const cuda::StatesView view = {arena.place(states), uint32_t(states.size() / (chain.columns + 1))};
      return block_method(cuda::launch_states, chain, view, states.size() * sizeof(Length),
                          threads_for(view.count, 4), 16);
    }
    case Method::diagram: {
      if (network.kind == NetworkKind::multiclass) {
        const ClassDiagramView view = place_class_diagram(network, warp_shape, arena);
        return block_method(cuda::launch_class_diagram, chain, view, view.diagram.cells * sizeof(uint32_t),
                            32, 8);
      }
      const DiagramView view = place_diagram(network, warp_shape, arena);
      return block_method(cuda::launch_diagram, chain, view, view.cells * sizeof(uint32_t), 32, 8);
    }
    case Method::gap_free: {
      const DiagramView view = place_gap_free(network, warp_shape, arena);
      return block_method(cuda::launch_gap_free, chain, view, view.cells * sizeof(int32_t), 32, 8);
    }
    case Method::implication: {
      const ImplicationView view =
          place_implication(network.table.capacity, network.population[0], warp_shape, arena);
      return block_method(cuda::launch_implication, chain, view, view.bytes(), threads_for(view.slots, 4),
                          2 * view.check_interval());
    }
    case Method::cascade: {
      const CascadeView view = place_cascade(network, warp_shape, arena);
      const double slots = double(network.queues()) * *std::ranges::max_element(network.population);
      return block_method(cuda::launch_cascade, chain, view, view.bytes, threads_for(slots, 4), 32);
    }
    default: return std::nullopt;
  }
}

}  // namespace

CudaTables::CudaTables(Task given, int gpu_number) : task(std::move(given)), gpu(gpu_number) {
  const Network& network = *task.network;
  check(cudaSetDevice(gpu), "starting");
  is_virtual = describe_gpu(gpu).is_virtual;
  processors = is_virtual ? 1 : attribute(cudaDevAttrMultiProcessorCount, gpu);
  shared_limit = attribute(cudaDevAttrMaxSharedMemoryPerBlockOptin, gpu) - cuda::static_shared_bytes;
  const auto usable_memory = [&] {
    size_t free = 0;
    size_t total = 0;
    check(cudaMemGetInfo(&free, &total), "reading its free memory");
    return std::min<size_t>(free / 4 * 3, task.max_memory);
  };
  require_room(task, footprint(network, task.method, warp_shape), usable_memory());

  chain = network.table.place(*arena);
  block_method = place_block_method(network, task.method, chain, *arena);
  if (task.method == Method::product_form) product_form = place_product_form(network, *arena);
  if (task.method == Method::dominated) dominator = Dominator(network).place(network, *arena);
  window = task.measurement.place_window(*arena);
  for (const SplittingPlan& plan : task.measurement.splittings) splittings.push_back(plan.place(*arena));
  rules = arena->place(task.measurement.rules);
  // A copy from pageable memory may return before it has landed, and the engines' streams do not wait.
  check(cudaDeviceSynchronize(), "copying tables");
  budget = usable_memory();
}

CudaTables::~CudaTables() {
  on_another_thread([this] {
    static_cast<void>(cudaSetDevice(gpu));
    arena.reset();
  });
}

}  // namespace exactq
