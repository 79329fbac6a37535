#include "host/model/jmt/xml.hpp"

#include <algorithm>
#include <cmath>

#include "host/model/checks/limits.hpp"
#include "host/model/document/scalars.hpp"
#include "host/model/text/messages.hpp"
#include "host/model/text/text.hpp"

namespace exactq::jmt {

XmlFile::XmlFile(std::string_view text, std::string source) : source_(std::move(source)) {
  if (std::ranges::count(text, '<') > limits::file_values) {
    refuse(source_, "the file holds more than the limit of {} tags; save it from JMT without its results",
           limits::file_values);
  }
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '\n') line_ends_.push_back(static_cast<int>(at));
  }
  const pugi::xml_parse_result result =
      document_.load_buffer(text.data(), text.size(), pugi::parse_default, pugi::encoding_utf8);
  if (!result) {
    refuse(where(source_, line_at(result.offset)),
           "not valid XML ({}); check that the file is whole, or save it again from JMT",
           result.description());
  }
}

int XmlFile::line_at(std::ptrdiff_t offset) const {
  if (offset < 0) return 0;
  return 1 + static_cast<int>(std::ranges::lower_bound(line_ends_, offset) - line_ends_.begin());
}

std::string XmlFile::place(pugi::xml_node element) const { return where(source_, line(element)); }

double XmlFile::number_in(std::string_view text, pugi::xml_node element, std::string_view what) const {
  Document origin;
  origin.source = source_;
  const double number = read_number(origin, Value::of(text, line(element)), printable(what));
  if (!std::isfinite(number))
    refuse(place(element), "{} is {}; give a finite number", printable(what), number);
  return number;
}

double XmlFile::number(pugi::xml_node element) const {
  return number_in(value_of(element), element, attribute(element, "name"));
}

double XmlFile::number(pugi::xml_node element, const char* attribute, double fallback) const {
  const pugi::xml_attribute found = element.attribute(attribute);
  return found.empty() ? fallback : number_in(found.value(), element, attribute);
}

std::string_view attribute(pugi::xml_node element, const char* name) {
  return trimmed(element.attribute(name).value());
}

std::string_view value_of(pugi::xml_node element) { return trimmed(element.child_value("value")); }

std::string_view java_class(pugi::xml_node element) {
  const std::string_view path = attribute(element, "classPath");
  return path.substr(path.rfind('.') + 1);
}

std::string_view role_of(pugi::xml_node parameter) {
  const std::string_view name = attribute(parameter, "name");
  const bool name_misleads = name == "NetStrategy" || name == "ServerStrategy" || name == "FCFSstrategy";
  return name_misleads || java_class(parameter) == "FCFSstrategy" ? java_class(parameter) : name;
}

pugi::xml_node parameter(pugi::xml_node parent, std::string_view role) {
  return parent.find_child([&](pugi::xml_node child) { return role_of(child) == role; });
}

pugi::xml_node for_class(pugi::xml_node parameter, std::string_view class_name, int position) {
  if (parameter.child("refClass").empty()) {
    pugi::xml_node part = parameter.child("subParameter");
    for (; position > 0; --position) part = part.next_sibling("subParameter");
    return part;
  }
  for (const pugi::xml_node reference : parameter.children("refClass")) {
    if (trimmed(reference.child_value()) != class_name) continue;
    const pugi::xml_node next = reference.next_sibling();
    return std::string_view(next.name()) == "subParameter" ? next : pugi::xml_node();
  }
  return {};
}

}  // namespace exactq::jmt
