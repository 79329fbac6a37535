exactq_test(general_test SOURCES coverage_test.cpp imported_test.cpp pairs_test.cpp step_test.cpp
            LIBRARIES plain_network)
set_target_properties(general_test PROPERTIES UNITY_BUILD ON)

exactq_test(controls_test SOURCES controls_test.cpp drifts_test.cpp)
set_target_properties(controls_test PROPERTIES UNITY_BUILD ON)
