#pragma once

#include "kernels/common/portable.hpp"

namespace exactq {

/// For a pointer to a table that is itself read from memory, which a GPU would use as a generic address.
template <class T>
EXACTQ_PORTABLE const T* in_global_memory(const T* table) {
#ifdef __CUDA_ARCH__
  __builtin_assume(__isGlobal(table));
#endif
  return table;
}

}  // namespace exactq
