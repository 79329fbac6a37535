#pragma once

#include <gmock/gmock.h>

#include <string>
#include <vector>

#include "exactq/error.hpp"
#include "exactq/model.hpp"
#include "host/model/text/source.hpp"
#include "tests/model/model_dump.hpp"

namespace exactq {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using Settings = std::vector<std::string>;

/// The text of a fixture: "closed", "open", "multiclass" or "general".
inline std::string fixture(const std::string& name) {
  return read_model_bytes(EXACTQ_SOURCE_DIR "/tests/model/fixtures/format-1-" + name + ".toml");
}

inline Model read(const std::string& text, const Settings& settings = {}) {
  return parse_model(text, "m", settings);
}

/// The message of the InputError that an action throws, or "accepted".
template <typename Action>
std::string refusal_of(const Action& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

inline std::string refusal(const std::string& text, const Settings& settings = {}) {
  return refusal_of([&] { read(text, settings); });
}

/// `text` with every `old` replaced. There must be one.
inline std::string edited(std::string text, const std::string& old, const std::string& replacement) {
  EXPECT_NE(text.find(old), std::string::npos) << old;
  for (std::size_t at = text.find(old); at != std::string::npos;
       at = text.find(old, at + replacement.size())) {
    text.replace(at, old.size(), replacement);
  }
  return text;
}

/// A change to a sound file, and part of the message that it must draw.
struct Slip {
  const char* old;
  const char* replacement;
  const char* message;
};

inline void expect_refusals(const std::string& sound, std::initializer_list<Slip> slips) {
  ASSERT_EQ(refusal(sound), "accepted");
  for (const Slip& slip : slips) {
    EXPECT_THAT(refusal(edited(sound, slip.old, slip.replacement)), HasSubstr(slip.message))
        << slip.replacement;
  }
}

inline void expect_same_model(const std::string& text, const std::string& reference) {
  std::string result = refusal(text);
  if (result == "accepted") result = dump(read(text));
  EXPECT_EQ(result, dump(read(reference))) << text;
}

}  // namespace exactq
