exactq_component(rare UNITY SOURCES basic_survey.cpp cell_chain.cpp feed.cpp fit.cpp general_survey.cpp
  general_terrain.cpp importance.cpp influence.cpp overflows.cpp planning.cpp sites.cpp terrain.cpp typical_states.cpp)
target_compile_options(exactq_rare PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O2>)
