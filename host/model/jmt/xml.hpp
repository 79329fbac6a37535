#pragma once

#include <pugixml.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace exactq::jmt {

/// A parsed XML file that can say where its elements are.
class XmlFile {
 public:
  /// `text` is UTF-8, whatever it declares. Throws InputError.
  XmlFile(std::string_view text, std::string source);

  [[nodiscard]] pugi::xml_node root() const { return document_.document_element(); }
  [[nodiscard]] int line(pugi::xml_node element) const { return line_at(element.offset_debug()); }
  /// "file:line".
  [[nodiscard]] std::string place(pugi::xml_node element) const;

  /// The number in an element's <value>. Throws InputError.
  [[nodiscard]] double number(pugi::xml_node element) const;
  /// The number in a text that `element` holds. `what` names it in messages. Throws InputError.
  [[nodiscard]] double number_in(std::string_view text, pugi::xml_node element, std::string_view what) const;
  /// The number in an attribute, or `fallback` if there is no such attribute. Throws InputError.
  [[nodiscard]] double number(pugi::xml_node element, const char* attribute, double fallback) const;

 private:
  [[nodiscard]] int line_at(std::ptrdiff_t offset) const;

  std::string source_;
  std::vector<int> line_ends_;
  pugi::xml_document document_;
};

/// An attribute, without blanks at its ends.
std::string_view attribute(pugi::xml_node element, const char* name);

/// The text of an element's <value>.
std::string_view value_of(pugi::xml_node element);

/// The last part of an element's Java class path; the earlier parts differ between versions of JMT.
std::string_view java_class(pugi::xml_node element);

/// What identifies a parameter: its name or, where versions of JMT name it differently, its class.
std::string_view role_of(pugi::xml_node parameter);

/// The parameter or sub-parameter of `parent` with that role; null if there is none.
pugi::xml_node parameter(pugi::xml_node parent, std::string_view role);

/// One class's part of a parameter, found by its position if the parts name no class; null if there is none.
pugi::xml_node for_class(pugi::xml_node parameter, std::string_view class_name, int position);

}  // namespace exactq::jmt
