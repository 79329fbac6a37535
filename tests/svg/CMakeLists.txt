find_package(pugixml REQUIRED)
exactq_test(svg_test SOURCES diagram_test.cpp plot_test.cpp LIBRARIES pugixml::pugixml)
set_target_properties(svg_test PROPERTIES UNITY_BUILD ON)
