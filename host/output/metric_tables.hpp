// The metrics of estimates as tables of text, without the columns that say nothing of the model.
#pragma once

#include <string>
#include <vector>

#include "host/output/table.hpp"

namespace exactq {

/// An estimate, and the cells with which its rows start.
struct LedEstimate {
  Row lead;
  const Estimate* estimate;
};

struct MetricTables {
  std::vector<std::vector<Row>> tables;  ///< Each starts with its header.
  std::string explanation;               ///< Of the visit figures, if they are shown.
};

/// `lead` heads the columns of the estimates' own leading cells.
MetricTables metric_tables(const Row& lead, const std::vector<LedEstimate>& estimates);

}  // namespace exactq
