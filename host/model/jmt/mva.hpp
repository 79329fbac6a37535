#pragma once

#include <vector>

#include "exactq/model.hpp"
#include "host/model/jmt/findings.hpp"

namespace exactq::jmt {

bool is_mva(const XmlFile& file);

/// A network with the visits and times of a JMVA model, and so with its product form. Not yet validated.
Model read_mva(const XmlFile& file, Findings& findings);

/// The visits of a class to a station; 0 if the file has no such pair.
double mva_visits(const XmlFile& file, std::string_view station, std::string_view job_class);

/// The numbers of a list such as "1;2.5;4", which `element` holds. Throws InputError.
std::vector<double> numbers_in(const XmlFile& file, std::string_view list, pugi::xml_node element);

}  // namespace exactq::jmt
