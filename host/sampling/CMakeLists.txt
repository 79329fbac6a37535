exactq_component(sampling COLD
  SOURCES
    audit.cpp background.cpp claims.cpp copies.cpp devices.cpp excursion_plan.cpp general_excursion_plan.cpp
    ledger.cpp measurement.cpp pace.cpp payload_pool.cpp rounds.cpp scheduler.cpp task.cpp
    cpu/fleets.cpp cpu/tables.cpp cpu/window_fleet.cpp
  LIBRARIES Threads::Threads)
exactq_component(engine UNITY
  SOURCES cpu/copies.cpp cpu/coupler.cpp cpu/engine.cpp cpu/general_splitting.cpp cpu/observer.cpp cpu/splitting.cpp)

if(EXACTQ_HAVE_CUDA)
  file(GLOB sources CONFIGURE_DEPENDS cuda/*.cpp ../methods/*/cuda.cpp)
  list(FILTER sources EXCLUDE REGEX "/absent\\.cpp$")
  exactq_component(sampling COLD SOURCES ${sources} LIBRARIES CUDA::cudart)
else()
  exactq_component(sampling COLD SOURCES cuda/absent.cpp)
endif()
