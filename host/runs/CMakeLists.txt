exactq_component(runs COLD
  SOURCES automatic.cpp bench.cpp coupling.cpp estimate.cpp guarantee.cpp inspect.cpp merge.cpp run.cpp sample.cpp solve.cpp sweep.cpp)
target_compile_definitions(exactq_runs PRIVATE EXACTQ_VERSION="${PROJECT_VERSION}")
