exactq_component(statistics COLD
  SOURCES condition.cpp estimator.cpp expression.cpp figures.cpp fraction.cpp intervals.cpp metrics.cpp observables.cpp
          pilot.cpp quantiles.cpp reading.cpp term.cpp tokens.cpp)
exactq_component(general_statistics COLD SOURCES approach.cpp details.cpp general_metrics.cpp scouts.cpp slow_phases.cpp)
exactq_component(spreads COLD SOURCES levels.cpp spreads.cpp)
exactq_component(times COLD SOURCES times/question.cpp times/shares.cpp times/times.cpp times/trial.cpp)
exactq_component(solved_times UNITY SOURCES times/marked_chain.cpp times/solved.cpp times/step_law.cpp)
exactq_component(format_1 COLD SOURCES format_1/doubts.cpp format_1/metrics.cpp)
exactq_component(solved SOURCES solved.cpp)
exactq_component(convolved COLD SOURCES convolved.cpp times/truncated.cpp)
exactq_component(controls COLD
  SOURCES controls/controls.cpp controls/costs.cpp controls/general_tables.cpp controls/products.cpp
          controls/surprises.cpp controls/tables.cpp)
exactq_component(control_pilot UNITY
  SOURCES controls/regression.cpp controls/first_look.cpp controls/tuning.cpp controls/walkers.cpp)
