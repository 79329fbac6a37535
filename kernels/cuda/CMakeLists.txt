file(GLOB sources CONFIGURE_DEPENDS *.cu)
exactq_component(cuda SOURCES ${sources} LIBRARIES CUDA::cudart)

# Fused multiply-adds round differently, and samples must equal the CPU's.
target_compile_options(exactq_cuda PRIVATE --fmad=false)
