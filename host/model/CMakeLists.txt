# A file's bytes become UTF-8 (text/) and then a Document, a tree of unchecked values (document/), read
# from TOML (toml/) or from JMT's XML (jmt/). Settings edit the Document (settings/), building/ makes
# a Model of it, and checks/ validates that. model.cpp runs these steps. features, laws, placement and
# rules tell the samplers what a valid Model means.

find_package(Iconv REQUIRED)
# toml++ is compiled from its headers, since the packaged library lacks the options in toml/library.hpp.
find_path(TOMLPLUSPLUS_INCLUDE_DIR toml++/toml.h REQUIRED)

exactq_component(model COLD
  SOURCES
    features.cpp laws.cpp model.cpp placement.cpp rules.cpp
    building/builder.cpp building/named_document.cpp building/routes.cpp building/terms.cpp
    building/times.cpp
    checks/circulation.cpp checks/deadlock.cpp checks/fork_tables.cpp checks/forks.cpp checks/locator.cpp
    checks/nodes.cpp checks/outline.cpp checks/region_tables.cpp checks/room.cpp checks/routes.cpp
    checks/stops.cpp checks/times.cpp checks/topology.cpp checks/validation.cpp
    document/document.cpp document/scalars.cpp document/schema.cpp document/vocabulary.cpp
    jmt/capacity.cpp jmt/distributions.cpp jmt/findings.cpp jmt/flow.cpp jmt/forks.cpp jmt/formula.cpp
    jmt/mva.cpp jmt/network.cpp jmt/reader.cpp jmt/regions.cpp jmt/routing.cpp jmt/scheduling.cpp
    jmt/times.cpp jmt/translation.cpp jmt/what_if.cpp jmt/xml.cpp
    settings/flag_values.cpp settings/settings.cpp settings/sweep_values.cpp
    text/argument_names.cpp text/encoding.cpp text/messages.cpp text/source.cpp text/spelling.cpp
    toml/advice.cpp toml/letters.cpp toml/reader.cpp toml/screen.cpp toml/syntax.cpp toml/writer.cpp
    provenance.cpp
  LIBRARIES Iconv::Iconv pugixml::pugixml)
target_include_directories(exactq_model SYSTEM PRIVATE ${TOMLPLUSPLUS_INCLUDE_DIR})
set_source_files_properties(toml/reader.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
