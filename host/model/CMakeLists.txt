find_package(Iconv REQUIRED)
find_package(pugixml REQUIRED)
# toml++ is compiled from its headers, since the packaged library lacks the options in toml/library.hpp.
find_path(TOMLPLUSPLUS_INCLUDE_DIR toml++/toml.h REQUIRED)

exactq_component(model
  SOURCES
    model.cpp
    checks/topology.cpp checks/validation.cpp
    jmt/capacity.cpp jmt/flow.cpp jmt/network.cpp jmt/reader.cpp jmt/scheduling.cpp jmt/xml.cpp
    settings/flag_values.cpp settings/settings.cpp settings/sweep_values.cpp
    text/encoding.cpp text/messages.cpp text/source.cpp text/spelling.cpp
    toml/advice.cpp toml/builder.cpp toml/document.cpp toml/locator.cpp toml/outline.cpp toml/reader.cpp
    toml/routes.cpp toml/scalars.cpp toml/schema.cpp toml/screen.cpp toml/writer.cpp
  LIBRARIES Iconv::Iconv pugixml::pugixml)
target_include_directories(exactq_model SYSTEM PRIVATE ${TOMLPLUSPLUS_INCLUDE_DIR})

# Reading a model is never where a run's time goes, so favour the build's. These small files would each
# spend most of theirs on the same standard headers.
target_compile_options(exactq_model PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
set_target_properties(exactq_model PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 13)
set_source_files_properties(toml/reader.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
