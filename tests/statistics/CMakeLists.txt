exactq_test(statistics_test SOURCES coverage_test.cpp estimate_test.cpp expression_test.cpp rare_test.cpp spread_test.cpp
  LIBRARIES exact_law)
set_target_properties(statistics_test PROPERTIES UNITY_BUILD ON)

exactq_test(times_test SOURCES solved_times_test.cpp times_test.cpp LIBRARIES plain_network)
set_target_properties(times_test PROPERTIES UNITY_BUILD ON)
