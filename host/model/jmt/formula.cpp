#include "host/model/jmt/formula.hpp"

#include <charconv>
#include <cmath>
#include <numbers>
#include <string>

#include "host/model/checks/limits.hpp"
#include "host/model/text/text.hpp"

namespace exactq::jmt {
namespace {

struct NamedFunction {
  std::string_view name;
  double (*apply)(double);
};

/// All of JMT's but `rand`.
const NamedFunction named_functions[] = {
    {"abs", std::fabs},     {"sqrt", std::sqrt},
    {"exp", std::exp},      {"ln", std::log},
    {"log", std::log10},    {"log2", std::log2},
    {"sin", std::sin},      {"cos", std::cos},
    {"tan", std::tan},      {"asin", std::asin},
    {"acos", std::acos},    {"atan", std::atan},
    {"sinh", std::sinh},    {"cosh", std::cosh},
    {"tanh", std::tanh},    {"asinh", std::asinh},
    {"acosh", std::acosh},  {"atanh", std::atanh},
    {"erf", std::erf},      {"erfc", std::erfc},
    {"gamma", std::tgamma}, {"cot", [](double x) { return 1 / std::tan(x); }}};

/// Works a formula out as it reads it. From loosest to tightest: + and -, *, /, %, a sign, ^.
class Formula {
 public:
  Formula(std::string_view text, double n) : n_(n) {
    constexpr std::size_t longest = 1000;
    is_valid_ = text.size() <= longest;
    for (const char c : text.substr(0, longest)) {
      if (c != ' ' && c != '\t') text_ += lower_case(c);
    }
    value_ = sum(0);
    is_valid_ &= at_ == text_.size();
  }

  [[nodiscard]] std::optional<double> value() const {
    return is_valid_ ? std::optional(value_) : std::nullopt;
  }
  [[nodiscard]] bool has_load() const { return has_load_; }

 private:
  /// A string ends in a null, which matches nothing.
  [[nodiscard]] char next() const { return text_[at_]; }

  bool take(char c) {
    const bool found = is_valid_ && next() == c;
    at_ += found ? 1 : 0;
    return found;
  }

  double sum(int depth) {
    for (double total = product(depth);;) {
      const double sign = take('+') ? 1 : take('-') ? -1 : 0;
      if (sign == 0) return total;
      total += sign * product(depth);
    }
  }

  double product(int depth) {
    double total = quotient(depth);
    // A number multiplies a name that follows it, as in 2n.
    while (take('*') || (is_valid_ && at_ == number_end_ && is_letter(next()))) total *= quotient(depth);
    return total;
  }

  double quotient(int depth) {
    double total = remainder(depth);
    while (take('/')) total /= remainder(depth);
    return total;
  }

  double remainder(int depth) {
    double total = signed_power(depth);
    while (take('%')) total = std::fmod(total, signed_power(depth));
    return total;
  }

  double signed_power(int depth) {
    const double sign = take('-') ? -1 : 1;
    const double base = operand(depth);
    return sign * (take('^') ? std::pow(base, signed_power(depth + 1)) : base);
  }

  double operand(int depth) {
    is_valid_ &= depth <= limits::nesting;
    if (!is_valid_) return 0;
    if (next() == '(') return bracketed(depth);
    if (is_letter(next())) return named(depth);
    is_valid_ = next() != '-';
    double number = 0;
    const auto [end, error] = std::from_chars(text_.data() + at_, text_.data() + text_.size(), number);
    is_valid_ &= error == std::errc();
    number_end_ = at_ = static_cast<std::size_t>(end - text_.data());
    return number;
  }

  double bracketed(int depth) {
    is_valid_ = take('(');
    const double inside = sum(depth + 1);
    is_valid_ = take(')');
    return inside;
  }

  double named(int depth) {
    const std::size_t first = at_;
    while (is_letter(next()) || is_digit(next())) ++at_;
    const std::string_view name = std::string_view(text_).substr(first, at_ - first);
    has_load_ |= name == "n";
    if (name == "n") return n_;
    if (name == "e") return std::numbers::e;
    if (name == "pi") return std::numbers::pi;
    for (const NamedFunction& function : named_functions) {
      if (function.name == name) return function.apply(bracketed(depth));
    }
    is_valid_ = false;
    return 0;
  }

  double n_;
  std::string text_;
  std::size_t at_ = 0;
  std::size_t number_end_ = std::string::npos;
  double value_ = 0;
  bool is_valid_ = true;
  bool has_load_ = false;
};

}  // namespace

std::optional<double> formula_value(std::string_view text, double n) { return Formula(text, n).value(); }

bool depends_on_load(std::string_view text) { return Formula(text, 1).has_load(); }

}  // namespace exactq::jmt
