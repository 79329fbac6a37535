find_package(Python REQUIRED COMPONENTS Interpreter)
add_test(NAME python
  COMMAND ${Python_EXECUTABLE} -m pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(python PROPERTIES
  ENVIRONMENT "PYTHONPATH=${PROJECT_BINARY_DIR}/python;PYTHONDONTWRITEBYTECODE=1")
if(TARGET virtual_gpu)
  set_property(TEST python APPEND PROPERTY ENVIRONMENT EXACTQ_VGPU_LIBRARY=$<TARGET_FILE:virtual_gpu>)
endif()
