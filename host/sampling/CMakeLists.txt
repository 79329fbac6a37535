exactq_component(sampling COLD SOURCES copies.cpp cpu/fleets.cpp cpu/tables.cpp cpu/window_fleet.cpp devices.cpp
          excursion_plan.cpp general_excursion_plan.cpp measurement.cpp rounds.cpp task.cpp
  LIBRARIES Threads::Threads)
exactq_component(scheduler COLD SOURCES audit.cpp background.cpp claims.cpp ledger.cpp pace.cpp scheduler.cpp)
exactq_component(engine UNITY SOURCES cpu/coupler.cpp cpu/engine.cpp cpu/observer.cpp cpu/splitting.cpp)
exactq_component(copies SOURCES cpu/copies.cpp cpu/general_splitting.cpp)

if(EXACTQ_HAVE_CUDA)
  file(GLOB sources CONFIGURE_DEPENDS cuda/*.cpp ../methods/*/cuda.cpp)
  list(FILTER sources EXCLUDE REGEX "/absent\\.cpp$")
  exactq_component(gpu COLD SOURCES ${sources} LIBRARIES CUDA::cudart)
else()
  exactq_component(gpu SOURCES cuda/absent.cpp)
endif()
