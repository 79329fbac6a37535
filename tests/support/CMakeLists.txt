add_library(exact_law STATIC exact_law.cpp)
target_include_directories(exact_law PRIVATE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
exactq_warnings(exact_law)
