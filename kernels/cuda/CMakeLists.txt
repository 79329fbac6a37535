exactq_component(cuda
  SOURCES diagrams.cu estimates.cu implication.cu open_networks.cu primitives.cu sampling.cu states.cu
  LIBRARIES CUDA::cudart)

# Fused multiply-adds round differently, and samples must equal the CPU's.
target_compile_options(exactq_cuda PRIVATE --fmad=false)
