exactq_component(runs COLD
  SOURCES csv.cpp estimate_text.cpp json.cpp measures.cpp metric_tables.cpp page.cpp report_text.cpp table.cpp
  LIBRARIES nlohmann_json::nlohmann_json)
exactq_component(bytes UNITY SOURCES sample_writer.cpp)
