file(GLOB sources CONFIGURE_DEPENDS *.cpp features/*.cpp)
exactq_component(chain COLD SOURCES ${sources})
# Large networks spend their set-up in these loops.
set_source_files_properties(traffic.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
  COMPILE_OPTIONS $<$<NOT:$<CONFIG:Debug>>:-O2>)

file(GLOB sources CONFIGURE_DEPENDS general/*.cpp)
exactq_component(general_chain COLD SOURCES ${sources})
set_source_files_properties(general/packing.cpp general/successors.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
  COMPILE_OPTIONS $<$<NOT:$<CONFIG:Debug>>:-O2>)
