exactq_component(runs COLD
  SOURCES automatic.cpp bench.cpp check.cpp check_cases.cpp coupling.cpp estimate.cpp goal.cpp guarantee.cpp inspect.cpp merge.cpp
          named_figures.cpp run.cpp sample.cpp solve.cpp sweep.cpp tails.cpp)
target_compile_definitions(exactq_runs PRIVATE EXACTQ_VERSION="${PROJECT_VERSION}")
