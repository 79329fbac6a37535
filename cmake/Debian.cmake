# `cpack` makes the package exactq, and exactq-mpi so that only a cluster need install MPI.

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The exactq authors" CACHE STRING "The maintainer of the packages")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_COMPRESSION_TYPE xz)
set(CPACK_DEBIAN_PACKAGE_SECTION math)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)

set(CPACK_COMPONENTS_ALL runtime development manual)
foreach(component RUNTIME DEVELOPMENT MANUAL)
  set(CPACK_COMPONENT_${component}_GROUP main)
endforeach()
set(CPACK_DEBIAN_MAIN_PACKAGE_NAME exactq)
set(CPACK_DEBIAN_MAIN_DESCRIPTION "The command, the C++ library and the manual.")

if(TARGET exactq_mpi)
  list(APPEND CPACK_COMPONENTS_ALL mpi)
  set(CPACK_DEBIAN_MAIN_PACKAGE_SUGGESTS exactq-mpi)
  set(CPACK_DEBIAN_MPI_PACKAGE_NAME exactq-mpi)
  set(CPACK_DEBIAN_MPI_PACKAGE_DEPENDS "exactq (= ${PROJECT_VERSION})")
  set(CPACK_DEBIAN_MPI_DESCRIPTION "The plugin that spreads a run over the ranks of an MPI launcher.")
endif()

include(CPack)
