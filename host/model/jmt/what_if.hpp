#pragma once

#include <string>
#include <vector>

#include "exactq/model.hpp"
#include "host/model/jmt/xml.hpp"

namespace exactq::jmt {

/// Warns with the sweep that does the what-if analysis of a simulation or a JMVA model, if the file has one.
/// `model` is its import.
void describe_what_if(const XmlFile& file, const Model& model, std::vector<std::string>& warnings);

}  // namespace exactq::jmt
