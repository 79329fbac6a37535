exactq_test(chain_test SOURCES flows_test.cpp methods_test.cpp solve_test.cpp LIBRARIES exact_law)
set_target_properties(chain_test PROPERTIES UNITY_BUILD ON)
