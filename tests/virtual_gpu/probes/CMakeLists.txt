add_executable(virtual_gpu_test
  compiled_code_test.cpp
  cooperative_probes.cu
  counts_test.cpp
  instruction_test.cpp
  kernel_fault_test.cpp
  library_probes.cu
  new_process.cpp
  ptx_kernel.cpp
  runtime_test.cpp
  scalar_probes.cu)
target_include_directories(virtual_gpu_test PRIVATE ${CMAKE_CURRENT_SOURCE_DIR}/../../..)
target_link_libraries(virtual_gpu_test PRIVATE CUDA::cudart fmt::fmt GTest::gtest_main)
# The host side only sets scenes, so it is left unoptimised to compile quickly.
target_compile_options(virtual_gpu_test PRIVATE "$<$<COMPILE_LANGUAGE:CXX>:${warnings};-O0>"
  $<$<COMPILE_LANGUAGE:CUDA>:-Xcompiler=-O0>)
set_target_properties(virtual_gpu_test PROPERTIES
  CUDA_ARCHITECTURES "75-virtual;80-virtual"
  UNITY_BUILD ON)
add_dependencies(virtual_gpu_test virtual_gpu)

# The T4 runs the compute_75 PTX, and the A100 the compute_80.
foreach(device t4 a100)
  add_test(NAME virtual_gpu_${device}
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/../../../tools/virtual-gpu $<TARGET_FILE:virtual_gpu_test>)
  set_tests_properties(virtual_gpu_${device} PROPERTIES
    ENVIRONMENT "EXACTQ_VGPU_LIBRARY=$<TARGET_FILE:virtual_gpu>;EXACTQ_VGPU_DEVICES=${device}")
endforeach()

add_test(NAME virtual_gpu_tool
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/tool_test.sh $<TARGET_FILE:virtual_gpu>)
