add_library(exact_law STATIC exact_law.cpp)
target_include_directories(exact_law PRIVATE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
exactq_warnings(exact_law)

add_library(plain_network STATIC plain_network.cpp plain_routing.cpp plain_rules.cpp plain_serving.cpp
  plain_times.cpp)
target_include_directories(plain_network PRIVATE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
exactq_warnings(plain_network)
target_compile_options(plain_network PRIVATE -O1)
