# A method's cuda.cpp is built with the rest of the GPU's host code, in host/sampling.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/cuda\\.cpp$")
exactq_component(methods UNITY SOURCES ${sources})
target_compile_options(exactq_methods PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O2>)
