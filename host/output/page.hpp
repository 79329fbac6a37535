// A report as tables and sentences, for a terminal or a notebook.
#pragma once

#include "host/output/table.hpp"

namespace exactq {

/// A table and then some lines. Either may be missing.
struct Section {
  std::vector<Row> table;
  std::string lines = {};  ///< Each ends with a newline.
  bool headed = true;      ///< Whether the table's first row names its columns.
};

using Page = std::vector<Section>;

std::string page_text(const Page& page);
std::string page_html(const Page& page);

}  // namespace exactq
