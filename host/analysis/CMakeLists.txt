exactq_component(analysis UNITY
  SOURCES alias_table.cpp class_walk.cpp convolution.cpp coupling_bounds.cpp dominator.cpp event_table.cpp
          events.cpp memory.cpp methods.cpp network.cpp queue_order.cpp state_space.cpp traffic.cpp)
target_compile_options(exactq_analysis PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O2>)
