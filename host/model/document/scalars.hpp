#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "host/model/document/document.hpp"

/// Single values as people write them. The `read_` functions throw InputError at the value's place.
namespace exactq {

/// "0.5", ".5", "1e3", "1/3", "Inf" or "unlimited".
std::optional<double> parse_number(std::string_view text);

/// `what` names the value in messages.
double read_number(const Document& document, const Value& value, std::string_view what);

/// A rate, given as such or, if `key` is "mean_time", as its inverse.
double read_rate(const Document& document, const Value& value, std::string_view key);

/// A whole number from 0 to `limit`, or `unlimited` for infinity.
int read_count(const Document& document, const Value& value, int limit);

/// Without blanks at its ends. A whole number serves as a name too.
std::string read_name(const Document& document, const Value& value);

/// The position of the value among `choices`, which are those of `key`.
int read_keyword(const Document& document, const Value& value, std::string_view key,
                 std::span<const std::string_view> choices);

/// Whether the value is the word "none".
bool is_none(const Value& value);

/// The value for a message: a number, quoted text, "a list".
std::string describe(const Value& value);

}  // namespace exactq
