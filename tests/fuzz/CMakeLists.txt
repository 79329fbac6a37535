# libFuzzer targets; tests/fuzz/run builds and runs them. Each takes only the code that it exercises, since
# all of that is compiled afresh under the sanitizers.

function(exactq_fuzzer name)
  add_executable(${name} ${name}.cpp ${ARGN})
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
  target_link_libraries(${name} PRIVATE exactq_model fmt::fmt)
  target_link_options(${name} PRIVATE -fsanitize=fuzzer)
  set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  exactq_warnings(${name})
endfunction()

exactq_fuzzer(toml_fuzzer)
exactq_fuzzer(jmt_fuzzer)

file(GLOB_RECURSE expression_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/host/chain/*.cpp)
foreach(name condition expression fraction term tokens)
  list(APPEND expression_sources ${PROJECT_SOURCE_DIR}/host/statistics/${name}.cpp)
endforeach()
exactq_fuzzer(expression_fuzzer ${expression_sources})
