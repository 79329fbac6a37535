exactq_component(files COLD SOURCES file.cpp whole_file.cpp)
