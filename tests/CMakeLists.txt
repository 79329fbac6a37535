# The virtual GPU also serves users of a plain build, through tools/virtual-gpu.
if(EXACTQ_HAVE_CUDA)
  add_subdirectory(virtual_gpu EXCLUDE_FROM_ALL)
endif()
if(EXACTQ_FUZZ)
  add_subdirectory(fuzz)
endif()
if(NOT EXACTQ_BUILD_TESTS)
  return()
endif()

foreach(folder support model kernels sampling statistics svg)
  add_subdirectory(${folder})
endforeach()
