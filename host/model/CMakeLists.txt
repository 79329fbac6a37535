find_package(Iconv REQUIRED)
# toml++ is compiled from its headers, with the options in toml_reader.cpp, which the packaged shared
# library lacks.
find_path(TOMLPLUSPLUS_INCLUDE_DIR toml++/toml.h REQUIRED)

exactq_component(model
  SOURCES
    builder.cpp document.cpp encoding.cpp locator.cpp messages.cpp model.cpp outline.cpp routes.cpp
    scalars.cpp schema.cpp settings.cpp source.cpp spelling.cpp toml_advice.cpp toml_reader.cpp
    toml_screen.cpp toml_writer.cpp topology.cpp validation.cpp
  LIBRARIES Iconv::Iconv)
target_include_directories(exactq_model SYSTEM PRIVATE ${TOMLPLUSPLUS_INCLUDE_DIR})
# Reading a model is never where the time goes, and this compiles much faster.
target_compile_options(exactq_model PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
