find_package(Eigen3 3.3 REQUIRED NO_MODULE)

exactq_component(numerics UNITY SOURCES balance.cpp elimination.cpp general_states.cpp multilevel.cpp rate_matrix.cpp solver.cpp)
exactq_component(algebra COLD SOURCES dense.cpp LIBRARIES Eigen3::Eigen)
# Vectors would add in an order that depends on the processor, and `direct` must give the same samples on all.
target_compile_definitions(exactq_algebra PRIVATE EIGEN_DONT_VECTORIZE)
