find_package(pugixml REQUIRED)

exactq_component(svg
  SOURCES
    axis.cpp bar_chart.cpp bench_plot.cpp canvas.cpp coupling_plot.cpp diagram_picture.cpp
    distribution_plot.cpp draw_diagram.cpp labels.cpp layout.cpp network_graph.cpp network_picture.cpp
    panel.cpp series.cpp sweep_plot.cpp tails.cpp
  LIBRARIES pugixml::pugixml)

# Drawing is never where a run's time goes, so favour the build's.
target_compile_options(exactq_svg PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
set_target_properties(exactq_svg PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
