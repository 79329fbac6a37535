#include "host/output/page.hpp"

#include <fmt/core.h>

namespace exactq {
namespace {

std::string escaped(const std::string& text) {
  std::string html;
  for (const char c : text)
    html += c == '&'    ? "&amp;"
            : c == '<'  ? "&lt;"
            : c == '>'  ? "&gt;"
            : c == '\n' ? "<br>"
                        : std::string(1, c);
  return html;
}

std::string row_html(const Row& row, const char* tag) {
  std::string html = "<tr>";
  for (const std::string& cell : row)
    html += fmt::format("<{0} style=\"text-align:left;white-space:nowrap\">{1}</{0}>", tag, escaped(cell));
  return html + "</tr>\n";
}

}  // namespace

std::string page_text(const Page& page) {
  std::string text;
  for (const Section& section : page)
    if (!section.table.empty() || !section.lines.empty())
      text += (text.empty() ? "" : "\n") + table_text(section.table) + section.lines;
  return text;
}

std::string page_html(const Page& page) {
  // A notebook would read what stands between two dollar signs as a formula.
  std::string html = "<div class=\"tex2jax_ignore mathjax_ignore\">\n";
  for (const auto& [table, lines, headed] : page) {
    if (!table.empty()) {
      html += "<table>\n";
      if (headed) html += "<thead>" + row_html(table[0], "th") + "</thead>\n";
      html += "<tbody>\n";
      for (size_t row = headed ? 1 : 0; row < table.size(); ++row) html += row_html(table[row], "td");
      html += "</tbody>\n</table>\n";
    }
    if (!lines.empty()) html += "<p>" + escaped(lines.substr(0, lines.size() - 1)) + "</p>\n";
  }
  return html + "</div>\n";
}

}  // namespace exactq
