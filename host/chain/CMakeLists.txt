file(GLOB sources CONFIGURE_DEPENDS *.cpp features/*.cpp general/*.cpp)
list(FILTER sources EXCLUDE REGEX "/(traffic|packing|successors)\\.cpp$")
exactq_component(chain COLD SOURCES ${sources})
# Large networks spend their set-up in these loops.
exactq_component(numerics UNITY SOURCES traffic.cpp general/packing.cpp general/successors.cpp)
