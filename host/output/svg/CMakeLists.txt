exactq_component(svg COLD
  SOURCES
    axis.cpp bar_chart.cpp bench_plot.cpp canvas.cpp coupling_plot.cpp diagram_picture.cpp
    distribution_plot.cpp draw_diagram.cpp labels.cpp layout.cpp network_graph.cpp network_picture.cpp
    panel.cpp series.cpp sweep_plot.cpp tails.cpp
  LIBRARIES pugixml::pugixml)
