find_path(XXHASH_INCLUDE_DIR xxhash.h REQUIRED)

exactq_component(runs COLD
  SOURCES cluster.cpp job.cpp manifest.cpp message.cpp recipe.cpp recording.cpp transport.cpp worker.cpp
  LIBRARIES nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})
exactq_component(bytes UNITY SOURCES checksum.cpp records.cpp)
target_include_directories(exactq_bytes SYSTEM PRIVATE ${XXHASH_INCLUDE_DIR})

# MPI is a plugin, so that a plain run neither needs nor loads it.
if(EXACTQ_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  if(EXACTQ_MPI STREQUAL AUTO)
    find_package(MPI QUIET COMPONENTS CXX)
  else()
    find_package(MPI REQUIRED COMPONENTS CXX)
  endif()
endif()
if(MPI_CXX_FOUND)
  add_library(exactq_mpi MODULE mpi/plugin.cpp)
  target_include_directories(exactq_mpi PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(exactq_mpi PRIVATE MPI::MPI_CXX)
  exactq_warnings(exactq_mpi)
  set_target_properties(exactq_mpi PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endif()
