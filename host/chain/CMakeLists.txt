file(GLOB sources CONFIGURE_DEPENDS *.cpp features/*.cpp)
exactq_component(chain COLD SOURCES ${sources})
# Large networks spend their set-up in these loops.
set_source_files_properties(traffic.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
  COMPILE_OPTIONS $<$<NOT:$<CONFIG:Debug>>:-O2>)
