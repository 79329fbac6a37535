exactq_component(runs COLD
  SOURCES bench.cpp coupling.cpp estimate.cpp inspect.cpp merge.cpp run.cpp sample.cpp sweep.cpp)
target_compile_definitions(exactq_runs PRIVATE EXACTQ_VERSION="${PROJECT_VERSION}")
