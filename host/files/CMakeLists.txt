exactq_component(runs COLD SOURCES file.cpp whole_file.cpp)
