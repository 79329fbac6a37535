exactq_component(toolbox UNITY SOURCES columns.cpp diagram.cpp diagram_run.cpp gap_free_hull.cpp paths.cpp)
