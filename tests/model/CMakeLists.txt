exactq_test(model_test
  SOURCES
    argument_names_test.cpp deadlock_test.cpp format_test.cpp general_refusal_test.cpp general_test.cpp
    imported_keys_test.cpp jmt_capacity_test.cpp jmt_forks_test.cpp jmt_stations_test.cpp jmt_test.cpp
    jmva_test.cpp laws_test.cpp limits_test.cpp plain_network_test.cpp refusal_test.cpp round_trip_test.cpp
    saved_files_test.cpp settings_test.cpp vocabulary_test.cpp
  LIBRARIES plain_network)
# GoogleTest's headers would otherwise be most of the cost of each file.
set_target_properties(model_test PROPERTIES UNITY_BUILD ON)
