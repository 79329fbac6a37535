# The product is one library, `exactq`, gathered from object libraries.

function(exactq_warnings target)
  set(flags -Wall -Wextra -Wshadow $<$<BOOL:${EXACTQ_WERROR}>:-Werror>)
  target_compile_options(${target} PRIVATE "$<$<COMPILE_LANGUAGE:CXX>:${flags}>"
    "$<$<AND:$<COMPILE_LANGUAGE:CUDA>,$<BOOL:${EXACTQ_WERROR}>>:--Werror=all-warnings>")
endfunction()

# exactq_component(NAME [UNITY | COLD] SOURCES file... [LIBRARIES target...])
# UNITY builds the files as one unit, where each would spend most of its compile time on the same headers and
# templates. COLD does too, and optimises lightly: it marks code in which no run spends its time.
# A NAME that is given again adds to that component.
function(exactq_component name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "UNITY;COLD" "" "SOURCES;LIBRARIES")
  if(NOT TARGET exactq_${name})
    add_library(exactq_${name} OBJECT)
    target_include_directories(exactq_${name} PRIVATE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
    exactq_warnings(exactq_${name})
    target_sources(exactq PRIVATE $<TARGET_OBJECTS:exactq_${name}>)
  endif()
  target_sources(exactq_${name} PRIVATE ${arg_SOURCES})
  if(arg_COLD)
    target_compile_options(exactq_${name} PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
  endif()
  if(arg_UNITY OR arg_COLD)
    set_target_properties(exactq_${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  endif()
  target_link_libraries(exactq_${name} PRIVATE fmt::fmt ${arg_LIBRARIES})
  foreach(library IN LISTS arg_LIBRARIES ITEMS fmt::fmt)
    target_link_libraries(exactq PRIVATE $<BUILD_INTERFACE:${library}>)
  endforeach()
endfunction()

# exactq_test(NAME SOURCES file... [LIBRARIES target...]): one executable, and one CTest entry.
function(exactq_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
  add_executable(${name} ${arg_SOURCES})
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(${name} PRIVATE exactq fmt::fmt GTest::gmock_main ${arg_LIBRARIES})
  target_compile_definitions(${name} PRIVATE EXACTQ_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  # Tests spend their time in the library, and compile twice as fast this way.
  target_compile_options(${name} PRIVATE $<$<COMPILE_LANGUAGE:CXX>:-O1>)
  exactq_warnings(${name})
  add_test(NAME ${name} COMMAND ${name})
endfunction()
