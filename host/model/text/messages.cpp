#include "host/model/text/messages.hpp"

#include <algorithm>

#include "exactq/error.hpp"
#include "host/model/checks/limits.hpp"
#include "host/model/text/encoding.hpp"
#include "host/model/text/text.hpp"

namespace exactq {

std::string where(const std::string& source, int line) {
  return line > 0 ? fmt::format("{}:{}", source, line) : source;
}

std::string where(const Model& model, int line) {
  return where(model.source.empty() ? "model" : model.source, line);
}

std::string printable(std::string_view text) {
  std::size_t shown = std::min(text.size(), limits::name_bytes);
  const auto continues_character = [&](std::size_t at) { return (text[at] & 0xC0) == 0x80; };
  while (shown > 0 && shown < text.size() && continues_character(shown)) --shown;
  const bool is_text = is_utf8(text.substr(0, shown));
  std::string result;
  for (const char c : text.substr(0, shown)) {
    const bool is_plain = !is_control(c) && (is_text || (c & 0x80) == 0);
    result += is_plain ? std::string(1, c) : fmt::format("\\x{:02x}", c & 0xFF);
  }
  // Otherwise a name and its suggested spelling can look the same.
  constexpr std::string_view no_break_space = "\u00A0";
  for (std::size_t at = 0; (at = result.find(no_break_space, at)) != std::string::npos;) {
    result.replace(at, no_break_space.size(), "\\u00A0");
  }
  return shown < text.size() ? result + "..." : result;
}

std::string in_quotes(std::string_view text) { return fmt::format("\"{}\"", printable(text)); }

std::string list_in_quotes(const std::vector<std::string>& names, std::size_t most) {
  const std::size_t shown = std::min(names.size(), most);
  std::string result;
  for (std::size_t k = 0; k < shown; ++k) {
    if (k > 0) result += k + 1 == names.size() ? " and " : ", ";
    result += in_quotes(names[k]);
  }
  return shown < names.size() ? fmt::format("{} and {} more", result, names.size() - shown) : result;
}

void add_warning(std::vector<std::string>& warnings, std::string warning) {
  if (warnings.size() > limits::warnings || std::ranges::count(warnings, warning) > 0) return;
  warnings.push_back(warnings.size() < limits::warnings ? std::move(warning)
                                                        : "further warnings are left out");
}

void throw_input_error(const std::string& place, const std::string& problem) {
  throw InputError(place + ": " + problem);
}

void rethrow_as(const Error& error, const std::string& message) {
  if (dynamic_cast<const NoSteadyState*>(&error) != nullptr) throw NoSteadyState(message);
  if (dynamic_cast<const LimitError*>(&error) != nullptr) throw LimitError(message);
  throw InputError(message);
}

}  // namespace exactq
