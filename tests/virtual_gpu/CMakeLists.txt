# The virtual GPU: a CUDA runtime library that interprets PTX. See docs/virtual-gpu.md.

find_package(fmt REQUIRED)
find_package(Threads REQUIRED)
find_library(ZSTD_LIBRARY zstd REQUIRED)

set(warnings -Wall -Wextra -Wshadow $<$<BOOL:${EXACTQ_WERROR}>:-Werror>)

configure_file(exports.map exports.map @ONLY)
add_library(virtual_gpu SHARED
  fault.cpp
  instructions/arithmetic.cpp
  instructions/bits.cpp
  instructions/collectives.cpp
  instructions/comparisons.cpp
  instructions/control.cpp
  instructions/floating_point.cpp
  instructions/instruction_set.cpp
  instructions/memory.cpp
  instructions/moves.cpp
  machine/block.cpp
  machine/global_memory.cpp
  machine/memory_access.cpp
  machine/race_detector.cpp
  machine/warp.cpp
  modelled/profile.cpp
  modelled/stand_ins.cpp
  modelled/timeline.cpp
  ptx/fat_binary.cpp
  ptx/syntax.cpp
  runtime/counts.cpp
  runtime/device_api.cpp
  runtime/error_api.cpp
  runtime/launch_api.cpp
  runtime/loaded_module.cpp
  runtime/memory_api.cpp
  runtime/registry.cpp
  runtime/runtime.cpp
  runtime/settings.cpp
  runtime/stream_api.cpp
  runtime/streams.cpp
  translate/decoder.cpp
  translate/ranks.cpp
  translate/special_registers.cpp
  translate/symbols.cpp
  translate/translate.cpp)
target_include_directories(virtual_gpu PRIVATE ${CMAKE_CURRENT_SOURCE_DIR}/../..)
target_include_directories(virtual_gpu SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
target_link_libraries(virtual_gpu PRIVATE fmt::fmt Threads::Threads ${ZSTD_LIBRARY})
# Optimised in every build type, as all CUDA tests wait for it. Arithmetic must wrap and round as PTX
# says, and one slot of registers may be read at either width.
target_compile_options(virtual_gpu PRIVATE ${warnings}
  -O2 -fwrapv -ffp-contract=off -fno-strict-aliasing -fno-semantic-interposition)
# It is preloaded into programs that have no sanitizer runtime.
target_compile_options(virtual_gpu PRIVATE -fno-sanitize=all)
target_link_options(virtual_gpu PRIVATE -fno-sanitize=all
  LINKER:--version-script=${CMAKE_CURRENT_BINARY_DIR}/exports.map LINKER:--no-undefined)
# The file has the real library's name and version, but no libcudart.so by which to be linked.
set_target_properties(virtual_gpu PROPERTIES
  OUTPUT_NAME cudart
  SUFFIX .so.${CUDAToolkit_VERSION_MAJOR}
  LIBRARY_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/virtual_gpu
  LINK_DEPENDS ${CMAKE_CURRENT_BINARY_DIR}/exports.map
  UNITY_BUILD ON
  UNITY_BUILD_MODE GROUP)

# Each folder compiles as one unit, which takes under half the time.
get_target_property(sources virtual_gpu SOURCES)
foreach(source IN LISTS sources)
  if(source MATCHES "^(.+)/")
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${CMAKE_MATCH_1})
  endif()
endforeach()

if(EXACTQ_BUILD_TESTS)
  add_subdirectory(probes)
endif()
