# The kernels and the toolbox are judged against the same enumeration, so they share an executable.
exactq_test(steps_test
  SOURCES corners_test.cpp diagram_step_test.cpp envelope_test.cpp implication_test.cpp product_form_test.cpp
          random_test.cpp ../toolbox/diagram_test.cpp
  LIBRARIES plain_network)
set_target_properties(steps_test PROPERTIES UNITY_BUILD ON)
