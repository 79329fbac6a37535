#include <cstdint>
#include <random>

#include <exactq/error.hpp>

#include "host/model/text/encoding.hpp"
#include "host/statistics/expression.hpp"
#include "tests/fuzz/require.hpp"

namespace exactq {
namespace {

constexpr const char* closed_model = R"(customers = 9
queue = [{ name = "a", rate = 1, capacity = 4, route = { b = 1 } },
         { name = "b", rate = 1, capacity = 3, route = { "Web server" = 1 } },
         { name = "Web server", rate = 1, capacity = 5, route = { a = 1 } }])";
constexpr const char* open_model = R"(
queue = [{ name = "a", rate = 1, arrivals = 0.9, route = { b = 1 } },
         { name = "b", rate = 1, capacity = 60000, route = { exit = 1 } },
         { name = "OR", rate = 1, capacity = 2, route = { exit = 1 } }])";
constexpr const char* multiclass_model = R"(
class = [{ name = "gold", customers = 2 }, { name = "bulk", customers = 3 }]
queue = [{ name = "a", rate = 1, route = { gold = { b = 1 }, bulk = { "é" = 1 } } },
         { name = "b", rate = 1, route = { gold = { a = 1 } } },
         { name = "é", rate = 1, route = { bulk = { a = 1 } } }])";

/// A network, and lengths within its columns' ranges: both ends, then seeded ones.
struct Subject {
  explicit Subject(const char* toml) : chain(parse_model(toml), UINT64_MAX), terms(chain) {
    std::mt19937_64 random(1);
    for (int index = 0; index < 6; ++index) {
      std::vector<Length>& state = states.emplace_back();
      for (uint32_t column = 0; column < chain.columns(); ++column) {
        const Term& range = terms.column(column);
        const int64_t span = range.high - range.low;
        state.push_back(range.low + (index < 2 ? index * span : int64_t(random() % (span + 1))));
      }
    }
  }

  Chain chain;
  StateTerms terms;
  std::vector<std::vector<Length>> states;
};

int64_t checked_value(const Term& term, const std::vector<Length>& state, const std::string& text) {
  const int64_t value = evaluate({term.code.data(), uint32_t(term.code.size())}, state.data());
  require(term.low <= value && value <= term.high, "a term's value is within its range", text);
  if (term.linear) {
    __int128 sum = term.linear->offset;
    for (const auto& [column, coefficient] : term.linear->coefficients)
      sum += __int128{coefficient} * state[column];
    require(sum == value, "a term's linear form equals its code", text);
  }
  return value;
}

void check_expression(const std::string& text, const Subject& subject) {
  Expression expression;
  try {
    expression = parse_expression({QueryKind::mean, text}, subject.terms);
  } catch (const InputError& error) {
    require(!is_utf8(text) || is_utf8(error.what()), "a refusal cuts no character in two", text);
    return;
  }
  for (const std::vector<Length>& state : subject.states) {
    const int64_t value = checked_value(expression.value, state, text);
    if (!expression.ways) continue;
    const auto any_holds = [&](const Ways& ways) {
      return std::ranges::any_of(ways, [&](const Way& way) {
        return std::ranges::all_of(way.gaps,
                                   [&](const Term& gap) { return checked_value(gap, state, text) <= 0; });
      });
    };
    const bool holds = any_holds(expression.ways->first);
    const bool fails = any_holds(expression.ways->second);
    require(value == int64_t{holds} && holds != fails, "ways agree with their condition", text);
  }
}

}  // namespace
}  // namespace exactq

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace exactq;
  static const Subject subjects[] = {Subject(closed_model), Subject(open_model), Subject(multiclass_model)};
  const std::string text(reinterpret_cast<const char*>(data), size);
  for (const Subject& subject : subjects) check_expression(text, subject);
  return 0;
}
