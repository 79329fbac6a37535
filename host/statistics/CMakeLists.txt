exactq_component(statistics
  SOURCES estimator.cpp expression.cpp importance.cpp intervals.cpp levels.cpp metrics.cpp observables.cpp
          pilot.cpp quantiles.cpp term.cpp tokens.cpp)
set_source_files_properties(expression.cpp metrics.cpp estimator.cpp observables.cpp term.cpp tokens.cpp
  PROPERTIES COMPILE_OPTIONS $<$<NOT:$<CONFIG:Debug>>:-O1>)
