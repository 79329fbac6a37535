exactq_test(model_test
  SOURCES
    argument_names_test.cpp format_test.cpp jmt_test.cpp limits_test.cpp refusal_test.cpp
    round_trip_test.cpp saved_files_test.cpp settings_test.cpp)
# GoogleTest's headers would otherwise be most of the cost of each file.
set_target_properties(model_test PROPERTIES UNITY_BUILD ON)
