exactq_component(rare UNITY SOURCES cell_chain.cpp feed.cpp importance.cpp influence.cpp planning.cpp)
target_compile_options(exactq_rare PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O2>)
