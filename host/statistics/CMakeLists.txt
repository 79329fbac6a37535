exactq_component(statistics COLD
  SOURCES estimator.cpp expression.cpp intervals.cpp metrics.cpp observables.cpp pilot.cpp quantiles.cpp term.cpp
          tokens.cpp)
exactq_component(fitting UNITY SOURCES importance.cpp levels.cpp)
