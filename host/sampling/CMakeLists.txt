exactq_component(sampling COLD
  SOURCES cpu/tables.cpp devices.cpp diagram_layouts.cpp footprint.cpp implication_layouts.cpp rounds.cpp
          scheduler.cpp
  LIBRARIES Threads::Threads)
exactq_component(engine UNITY SOURCES cpu/engine.cpp cpu/observer.cpp cpu/open_fleet.cpp cpu/replica.cpp)

if(EXACTQ_HAVE_CUDA)
  exactq_component(gpu COLD
    SOURCES cuda/batch.cpp cuda/engine.cpp cuda/resources.cpp cuda/survey.cpp cuda/tables.cpp
    LIBRARIES CUDA::cudart)
else()
  exactq_component(gpu SOURCES cuda/absent.cpp)
endif()
