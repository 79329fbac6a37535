find_package(hwy 1.0 REQUIRED CONFIG)

exactq_component(cpu
  SOURCES byte_fleet.cpp cascade.cpp controls.cpp corners.cpp diagrams.cpp envelope.cpp fleet.cpp fleet_windows.cpp
          general_controls.cpp general_fleet.cpp implication.cpp innovations.cpp least_states.cpp shortcuts.cpp simd.cpp
          slot_order.cpp states.cpp surveys.cpp
  LIBRARIES hwy::hwy)

# Packing the scalar stores of these into vectors costs more than it saves.
set_source_files_properties(general_fleet.cpp implication.cpp PROPERTIES COMPILE_OPTIONS -fno-tree-slp-vectorize)

# These targets add build time and no width, or have vectors whose width is not a constant.
set(skipped HWY_SSSE3 HWY_AVX3_DL HWY_SVE HWY_SVE2 HWY_SVE_256 HWY_SVE2_128 HWY_RVV)
if(hwy_VERSION VERSION_GREATER_EQUAL 1.0.5)
  list(APPEND skipped HWY_AVX3_ZEN4 HWY_AVX3_SPR)
endif()
list(JOIN skipped "|" skipped)
target_compile_definitions(exactq_cpu PRIVATE "HWY_DISABLED_TARGETS=(${skipped})")
