exactq_test(sampling_test
  SOURCES equality_test.cpp general_exact_test.cpp law_test.cpp limits_test.cpp ../analysis/analysis_test.cpp
  LIBRARIES exact_law plain_network)
set_target_properties(sampling_test PROPERTIES UNITY_BUILD ON)

exactq_test(scheduler_test SOURCES scheduler_test.cpp)

if(EXACTQ_HAVE_CUDA)
  exactq_test(cuda_test SOURCES cuda_test.cpp ../general/cuda_test.cpp)
  set_tests_properties(cuda_test PROPERTIES SKIP_REGULAR_EXPRESSION "no usable GPU")
  add_dependencies(cuda_test virtual_gpu)
  # The first runs the code for compute_75, and the second that for compute_80.
  foreach(gpu t4 a100)
    add_test(NAME cuda_test_on_virtual_${gpu} COMMAND ${PROJECT_SOURCE_DIR}/tools/virtual-gpu $<TARGET_FILE:cuda_test>)
    set_tests_properties(cuda_test_on_virtual_${gpu} PROPERTIES FAIL_REGULAR_EXPRESSION "no usable GPU"
      ENVIRONMENT "EXACTQ_VGPU_DEVICES=${gpu};EXACTQ_VGPU_LIBRARY=$<TARGET_FILE:virtual_gpu>")
  endforeach()
  add_test(NAME cuda_test_on_two_virtual_gpus
    COMMAND ${PROJECT_SOURCE_DIR}/tools/virtual-gpu $<TARGET_FILE:cuda_test> --gtest_filter=*Callers*:*Batches*)
  set_tests_properties(cuda_test_on_two_virtual_gpus PROPERTIES FAIL_REGULAR_EXPRESSION "no usable GPU"
    ENVIRONMENT "EXACTQ_VGPU_DEVICES=t4,a100;EXACTQ_VGPU_LIBRARY=$<TARGET_FILE:virtual_gpu>")
endif()
