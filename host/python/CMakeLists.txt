find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(exactq_python NB_SUPPRESS_WARNINGS diagram.cpp model.cpp module.cpp results.cpp runs.cpp)
target_include_directories(exactq_python PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(exactq_python PRIVATE exactq_shared)
exactq_warnings(exactq_python)
if(TARGET nanobind-static)
  set_target_properties(nanobind-static PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
endif()

# build/python/exactq has the layout of the installed package, so the tests can import it.
set(package ${PROJECT_BINARY_DIR}/python/exactq)
set_target_properties(exactq_python PROPERTIES
  OUTPUT_NAME _core
  LIBRARY_OUTPUT_DIRECTORY ${package}
  INSTALL_RPATH $ORIGIN/${CMAKE_INSTALL_LIBDIR}
  UNITY_BUILD ON)
file(MAKE_DIRECTORY ${package}/bin)
file(CREATE_LINK ${PROJECT_BINARY_DIR}/exactq ${package}/bin/exactq SYMBOLIC)
file(GLOB files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/exactq exactq/*.py exactq/*.pyi)
foreach(file IN LISTS files ITEMS py.typed)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/exactq/${file} ${package}/${file} SYMBOLIC)
endforeach()

install(TARGETS exactq_python LIBRARY DESTINATION . COMPONENT python EXCLUDE_FROM_ALL)
