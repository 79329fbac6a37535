#pragma once

#include <string>
#include <string_view>
#include <vector>

/// Values as TOML text. toml++ would sort the keys and print 0.1 as 0.10000000000000001.
namespace exactq {

/// The text must be free of control codes, as a valid name is.
std::string toml_string(std::string_view text);
std::string toml_key(std::string_view name);

/// The shortest digits that read back to the same bits.
std::string toml_float(double number);

/// A list of values that are already TOML.
std::string toml_list(const std::vector<std::string>& items);
std::string toml_list(const std::vector<double>& numbers);
std::string toml_list(const std::vector<std::vector<double>>& rows);

/// An inline table of entries from `toml_entry`.
std::string toml_table(const std::vector<std::string>& entries);
std::string toml_entry(std::string_view name, std::string_view value);

}  // namespace exactq
