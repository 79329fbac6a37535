#pragma once

#include <optional>
#include <string_view>

namespace exactq::jmt {

/// The value of a load-dependent mean such as "0.5 + 2/n", read by JMT's grammar. It is arithmetic in `n`
/// and nothing more, so a file cannot make it do anything. Empty if the text is not such a formula.
std::optional<double> formula_value(std::string_view text, double n);

/// Whether a valid formula has `n` in it.
bool depends_on_load(std::string_view text);

}  // namespace exactq::jmt
