find_package(CLI11 2 REQUIRED)

exactq_component(cli COLD
  SOURCES bench.cpp check.cpp cli.cpp completion.cpp console.cpp convert.cpp coupling.cpp devices.cpp diagram.cpp
          estimate.cpp inspect.cpp merge.cpp misuse.cpp options.cpp questions.cpp results.cpp sample.cpp
          signals.cpp solve.cpp
  LIBRARIES CLI11::CLI11)

add_executable(exactq_command main.cpp)
target_include_directories(exactq_command PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(exactq_command PRIVATE exactq)
exactq_warnings(exactq_command)
set_target_properties(exactq_command PROPERTIES OUTPUT_NAME exactq RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
if(TARGET exactq_mpi)
  add_dependencies(exactq_command exactq_mpi)
endif()
