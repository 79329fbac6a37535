# Turns CUDA on if it is wanted and there is a compiler, and sets EXACTQ_HAVE_CUDA.

set(EXACTQ_HAVE_CUDA OFF)
if(NOT EXACTQ_CUDA)
  return()
endif()

if(NOT CMAKE_CUDA_COMPILER AND NOT DEFINED ENV{CUDACXX})
  find_program(EXACTQ_NVCC nvcc PATHS /usr/local/cuda/bin)
  if(EXACTQ_NVCC)
    execute_process(COMMAND ${EXACTQ_NVCC} --version OUTPUT_VARIABLE banner)
    if(EXACTQ_CUDA STREQUAL AUTO AND banner MATCHES "release ([0-9]+)" AND CMAKE_MATCH_1 LESS 13)
      message(WARNING "${EXACTQ_NVCC} is CUDA ${CMAKE_MATCH_1}, not 13: building for the CPU only")
      return()
    endif()
    set(CMAKE_CUDA_COMPILER ${EXACTQ_NVCC})
  elseif(EXACTQ_CUDA STREQUAL AUTO)
    message(STATUS "No CUDA toolkit was found: building for the CPU only")
    return()
  endif()
endif()

# The driver compiles PTX for whichever GPU it finds. Turing needs a version without `redux`.
if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
  set(CMAKE_CUDA_ARCHITECTURES 75-virtual 80-virtual CACHE STRING "The GPU architectures to build for")
endif()
# Shared, so that the virtual GPU can take its place.
set(CMAKE_CUDA_RUNTIME_LIBRARY Shared)
enable_language(CUDA)
# CMake learned nvcc's flag for C++20 in 3.25.2, and Debian 12 has 3.25.1.
if(NOT CMAKE_CUDA20_STANDARD_COMPILE_OPTION)
  set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
  set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)
endif()
set(CMAKE_CUDA_STANDARD 20)
find_package(CUDAToolkit REQUIRED)
set(EXACTQ_HAVE_CUDA ON)
