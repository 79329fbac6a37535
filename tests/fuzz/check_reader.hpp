#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "exactq/error.hpp"
#include "exactq/model.hpp"
#include "host/model/text/encoding.hpp"
#include "tests/fuzz/require.hpp"
#include "tests/model/model_dump.hpp"

namespace exactq {

/// Aborts unless the bytes are refused with an InputError fit to print, or give a model in normal form
/// that survives to_toml. Any other exception escapes, which the fuzzer reports too.
inline void check_reader(std::string_view bytes, const std::vector<std::string>& settings = {}) {
  Model model;
  try {
    model = parse_model(bytes, "input", settings);
  } catch (const InputError& error) {
    const std::string message = error.what();
    require(message.starts_with("input:") && is_utf8(message) &&
                (message.find('\n') == std::string::npos ||
                 message.find("stand in the way:\n") != std::string::npos),
            "a refusal is one line of UTF-8 that starts with its place", message);
    return;
  }
  const std::string normal_form = dump(model);
  const std::string toml = to_toml(model);
  require(dump(parse_model(toml)) == normal_form, "to_toml reads back to the same model", toml);
  validate(model);
  require(dump(model) == normal_form, "validate leaves normal form unchanged", toml);
}

}  // namespace exactq
