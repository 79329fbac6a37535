#pragma once

#include <functional>
#include <optional>

#include "host/sampling/cuda/resources.hpp"
#include "host/sampling/product_forms.hpp"
#include "host/sampling/task.hpp"
#include "kernels/cuda/launch.hpp"

namespace exactq {

/// How a method runs with one replica a block.
struct BlockMethod {
  std::function<cudaError_t(const cuda::BlockRound&, cudaStream_t)> launch;
  size_t bytes = 0;  ///< Of a replica: a multiple of 16.
  uint32_t threads = 32;
  uint32_t check_interval = 32;
};

/// A task's constants on one GPU, which its engines share.
struct CudaTables {
  CudaTables(Task given, int gpu_number);
  ~CudaTables();

  Task task;
  int gpu;
  uint32_t processors;  ///< 1 if virtual, since its blocks take turns.
  bool is_virtual;
  size_t shared_limit;  ///< For one block, once it has opted in.
  size_t budget;        ///< The bytes left for replicas.
  std::unique_ptr<DeviceArena> arena = std::make_unique<DeviceArena>();
  ChainView chain;
  std::optional<BlockMethod> block_method;
  std::optional<ProductFormView> product_form;
  std::optional<DominatorView> dominator;
  WindowView window;
  std::vector<SplittingView> splittings;
  const TallyRule* rules;
};

}  // namespace exactq
