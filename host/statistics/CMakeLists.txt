exactq_component(statistics COLD
  SOURCES
    approach.cpp condition.cpp convolved.cpp details.cpp estimator.cpp expression.cpp figures.cpp fraction.cpp
    general_metrics.cpp intervals.cpp levels.cpp metrics.cpp observables.cpp pilot.cpp quantiles.cpp reading.cpp
    reading_notes.cpp scouts.cpp slow_phases.cpp spreads.cpp term.cpp tokens.cpp
    controls/controls.cpp controls/costs.cpp controls/general_tables.cpp controls/products.cpp
    controls/surprises.cpp controls/tables.cpp
    format_1/doubts.cpp format_1/metrics.cpp
    times/question.cpp times/shares.cpp times/times.cpp times/trial.cpp times/truncated.cpp)
exactq_component(numerics UNITY
  SOURCES
    solved.cpp
    controls/first_look.cpp controls/regression.cpp controls/tuning.cpp controls/walkers.cpp
    times/marked_chain.cpp times/solved.cpp times/step_law.cpp)
