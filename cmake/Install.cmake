# What `cmake --install`, CPack and pip ship. See docs/install.md.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(private_libdir ${CMAKE_INSTALL_LIBDIR}/exactq)
set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/exactq)
set(staging ${PROJECT_BINARY_DIR}/install)

# The objects of `exactq` again, as a shared library, so that its users need none of our dependencies.
get_target_property(objects exactq SOURCES)
get_target_property(libraries exactq LINK_LIBRARIES)
add_library(exactq_shared SHARED ${objects})
target_link_libraries(exactq_shared PRIVATE ${libraries})
target_include_directories(exactq_shared INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(exactq_shared INTERFACE cxx_std_20)
target_link_options(exactq_shared PRIVATE
  LINKER:--version-script=${CMAKE_CURRENT_LIST_DIR}/exports.map LINKER:-Bsymbolic-functions)
set_target_properties(exactq_shared PROPERTIES
  OUTPUT_NAME exactq
  EXPORT_NAME exactq
  LINKER_LANGUAGE CXX
  LINK_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/exports.map
  LIBRARY_OUTPUT_DIRECTORY ${staging}
  INSTALL_RPATH $ORIGIN/exactq)
# A wheel holds no symbolic links.
if(NOT SKBUILD)
  set_target_properties(exactq_shared PROPERTIES
    VERSION ${PROJECT_VERSION}
    SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
endif()

# The command again, on that library, so that a package holds the kernels once.
add_executable(exactq_installed_command host/cli/main.cpp)
target_include_directories(exactq_installed_command PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(exactq_installed_command PRIVATE exactq_shared)
file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(exactq_installed_command PROPERTIES
  OUTPUT_NAME exactq
  RUNTIME_OUTPUT_DIRECTORY ${staging}
  INSTALL_RPATH $ORIGIN/${bin_to_lib})

install(TARGETS exactq_installed_command COMPONENT runtime)
install(TARGETS exactq_shared EXPORT exactq RUNTIME_DEPENDENCY_SET needed
  LIBRARY COMPONENT runtime NAMELINK_COMPONENT development)

# The CUDA runtime comes along, so that a machine needs only a driver, or nothing. A wheel cannot ask
# the system for packages, so it takes the small libraries too.
set(bundled ^libcudart)
if(SKBUILD)
  list(APPEND bundled ^libfmt ^libhwy ^libpugixml)
endif()
install(RUNTIME_DEPENDENCY_SET needed PRE_INCLUDE_REGEXES ${bundled} PRE_EXCLUDE_REGEXES .
  LIBRARY DESTINATION ${private_libdir} COMPONENT runtime)

if(TARGET exactq_mpi)
  set_target_properties(exactq_mpi PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS exactq_mpi LIBRARY DESTINATION ${private_libdir} COMPONENT mpi)
endif()

install(DIRECTORY include/exactq TYPE INCLUDE COMPONENT development)
install(EXPORT exactq NAMESPACE exactq:: FILE exactq-config.cmake DESTINATION ${config_dir} COMPONENT development)
write_basic_package_version_file(${staging}/exactq-config-version.cmake COMPATIBILITY SameMinorVersion)
install(FILES ${staging}/exactq-config-version.cmake DESTINATION ${config_dir} COMPONENT development)

install(DIRECTORY docs examples TYPE DOC COMPONENT manual)
install(FILES README.md TYPE DOC COMPONENT manual OPTIONAL)
install(FILES LICENSE TYPE DOC RENAME copyright COMPONENT manual)

function(install_completion shell folder name)
  add_custom_command(TARGET exactq_installed_command POST_BUILD
    COMMAND exactq_installed_command completion ${shell} > ${staging}/completion.${shell})
  install(FILES ${staging}/completion.${shell} DESTINATION ${CMAKE_INSTALL_DATADIR}/${folder} RENAME ${name}
    COMPONENT manual)
endfunction()
if(NOT CMAKE_CROSSCOMPILING)
  install_completion(bash bash-completion/completions exactq)
  install_completion(zsh zsh/vendor-completions _exactq)
  install_completion(fish fish/vendor_completions.d exactq.fish)
endif()

if(PROJECT_IS_TOP_LEVEL AND NOT SKBUILD)
  include(${CMAKE_CURRENT_LIST_DIR}/Debian.cmake)
endif()
