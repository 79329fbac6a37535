#include "host/model/text/argument_names.hpp"

#include <algorithm>
#include <string_view>

#include "host/model/text/text.hpp"

namespace exactq {
namespace {

struct ArgumentNames {
  std::string_view library;
  std::string_view command;
  std::string_view python;
};

constexpr ArgumentNames argument_names[] = {
    {"samples", "-n", "n"},
    {"count", "-n", "n"},
    {"relative_error", "--rel-error", "rel_error"},
    {"seconds", "--time", "time"},
    {"queries", "--prob", "prob"},
    {"window", "--window", "window"},
    {"rare", "--rare", "rare"},
    {"distributions", "--distributions", "distributions"},
    {"confidence", "--confidence", "confidence"},
    {"seed", "--seed", "seed"},
    {"first", "--first", "first"},
    {"method", "--method", "method"},
    {"device", "--device", "device"},
    {"threads", "--threads", "threads"},
    {"max_steps", "--max-steps", "max_steps"},
    {"max_memory", "--max-memory", "max_memory"},
    {"approximate", "--approximate", "approximate"},
    {"lag", "--lag", "lag"},
    {"warm_up", "--warm-up", "warm_up"},
    {"weighted", "--weighted", "weighted"},
    {"job", "--job", "job"},
    {"repeats", "--repeats", "repeats"},
    {"after", "--after", "after"},
    {"animate", "--animate", "animate"},
    {"target", "--target", "target"},
    {"tail", "--tail", "tail"},
    {"metrics", "--plot-metric", "metrics"},
    {"settings", "--set", "set"},
    {"setting", "--sweep", "values"},  // The argument of sweep().
};

/// The argument whose name, in backticks, opens at `start`; null if there is none.
const ArgumentNames* argument_at(std::string_view message, std::size_t start) {
  if (message[start] != '`') return nullptr;
  const std::size_t close = message.find('`', start + 1);
  if (close == std::string_view::npos) return nullptr;
  const auto* found = std::ranges::find(argument_names, message.substr(start + 1, close - start - 1),
                                        &ArgumentNames::library);
  return found == std::end(argument_names) ? nullptr : found;
}

/// The position of the quote that closes a quotation opening at `start`, or `start` if none opens there.
/// A quotation begins and ends between words, so that a stray quote does not hide the arguments after it.
std::size_t end_of_quotation(std::string_view message, std::size_t start) {
  if (message[start] != '"' || (start > 0 && message[start - 1] != ' ')) return start;
  const std::size_t close = message.find('"', start + 1);
  if (close == std::string_view::npos) return start;
  const char next = close + 1 < message.size() ? message[close + 1] : ' ';
  return is_letter(next) || is_digit(next) ? start : close;
}

}  // namespace

std::string in_words_of(Caller caller, std::string message) {
  for (std::size_t at = 0; at < message.size();) {
    if (const ArgumentNames* names = argument_at(message, at)) {
      const std::string word =
          caller == Caller::command ? std::string(names->command) : '`' + std::string(names->python) + '`';
      message.replace(at, names->library.size() + 2, word);
      at += word.size();
    } else {
      at = end_of_quotation(message, at) + 1;
    }
  }
  return message;
}

}  // namespace exactq
