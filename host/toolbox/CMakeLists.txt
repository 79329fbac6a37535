exactq_component(toolbox SOURCES columns.cpp diagram.cpp diagram_run.cpp gap_free_hull.cpp paths.cpp)
# These small files would each spend most of their compile time on the same standard headers.
set_target_properties(exactq_toolbox PROPERTIES UNITY_BUILD ON)
