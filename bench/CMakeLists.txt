# The plain baselines that bench/run measures the product against, and its generated rare events.
# See docs/performance.md.

add_executable(exactq_baseline
  baselines/bounding_process.cpp
  baselines/closed_diagram.cpp
  baselines/envelope.cpp
  baselines/main.cpp
  baselines/multiclass_diagram.cpp
  baselines/trajectory.cpp)
target_include_directories(exactq_baseline PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(exactq_baseline PRIVATE exactq fmt::fmt)
exactq_warnings(exactq_baseline)
set_target_properties(exactq_baseline PROPERTIES
  OUTPUT_NAME exactq-baseline
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
  UNITY_BUILD ON)

find_package(nlohmann_json 3 REQUIRED)
add_executable(exactq_rare_cases rare_cases/main.cpp)
target_include_directories(exactq_rare_cases PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(exactq_rare_cases PRIVATE exactq fmt::fmt nlohmann_json::nlohmann_json)
target_compile_options(exactq_rare_cases PRIVATE -O1)
exactq_warnings(exactq_rare_cases)
set_target_properties(exactq_rare_cases PROPERTIES
  OUTPUT_NAME exactq-rare-cases
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_custom_target(bench_programs)
add_dependencies(bench_programs exactq_rare_cases exactq_baseline exactq_command)
if(EXACTQ_HAVE_CUDA)
  add_dependencies(bench_programs virtual_gpu)
endif()

if(NOT EXACTQ_BUILD_TESTS)
  return()
endif()

# check_baseline(NAME MODEL SAMPLES [KEY=VALUE...]): it must give the product's samples.
function(check_baseline name model samples)
  add_test(NAME baseline_${name}_${model}
    COMMAND exactq_baseline ${name} ${CMAKE_CURRENT_SOURCE_DIR}/models/${model}.toml ${samples} 0 ${ARGN})
endfunction()

check_baseline(closed-diagram closed-5 500 q3.servers=2)
check_baseline(closed-diagram switch-8 50 customers=12 q1.capacity=2)
check_baseline(multiclass-diagram multi-longest 50 a.customers=3 b.customers=4)
check_baseline(multiclass-diagram multi-5 50 a.customers=4 b.customers=3)
check_baseline(envelope acyclic-4 500 q1.capacity=1 q3.capacity=2 q3.when_full=block q3.servers=2)
check_baseline(bounding-process circular-80 500 q1.capacity=3 q2.capacity=inf)
check_baseline(trajectory dense-5 2)
check_baseline(trajectory acyclic-4 2)
check_baseline(trajectory multi-longest 1)
check_baseline(trajectory loop-10 1)
