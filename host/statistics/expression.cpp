#include "host/statistics/expression.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "host/model/document/scalars.hpp"
#include "host/model/text/messages.hpp"
#include "host/model/text/spelling.hpp"
#include "host/model/text/text.hpp"
#include "host/statistics/fraction.hpp"
#include "host/statistics/tokens.hpp"

namespace exactq {
namespace {

constexpr int deepest_nesting = 100;
constexpr size_t most_instructions = 1'000'000;

class Parser {
 public:
  Parser(std::string_view text, const StateTerms& state)
      : text_(text), tokens_(tokenize(text)), state_(state) {
    const auto add = [&](const auto& nodes) {
      for (const auto& node : nodes) nodes_.emplace(node.name, nodes_.size());
    };
    add(model().queues);
    add(model().joins);
    add(model().regions);
  }

  Expression parse(QueryKind kind) {
    try {
      Fraction result = disjunction();
      if (next().kind != TokenKind::end)
        fail(next(), "expected an operator, or the end; a name with spaces needs quotes");
      if (kind == QueryKind::probability && !result.top.ways)
        fail(next(), "a probability needs a condition; add a comparison such as >= 5, or ask for the mean");
      return in_units(std::move(result));
    } catch (const TermOverflow& overflow) {
      fail(tokens_[position_ - 1], fmt::format("{}; simplify it", overflow.what()));
    }
  }

 private:
  [[nodiscard]] const Model& model() const { return state_.chain().model; }
  [[nodiscard]] const Token& next() const { return tokens_[position_]; }
  [[noreturn]] void fail(const Token& token, const std::string& problem) const {
    refuse_expression(text_, token.offset, problem);
  }

  /// Keywords are read in any letter case, unless a queue has that very name.
  bool accept(std::string_view word) {
    const Token& token = next();
    const auto same = [](char typed, char wanted) { return (typed | 32) == wanted; };
    const bool found = token.kind == TokenKind::symbol
                           ? token.text == word
                           : token.kind == TokenKind::name &&
                                 (token.text == word || (!nodes_.contains(token.text) &&
                                                         std::ranges::equal(token.text, word, same)));
    position_ += found;
    return found;
  }

  void expect(std::string_view word) {
    if (!accept(word)) fail(next(), fmt::format("expected \"{}\"", word));
  }

  template <class Rule>
  Fraction nested(Rule rule) {
    if (++depth_ > deepest_nesting)
      fail(next(), fmt::format("it is nested over {} deep; simplify it", deepest_nesting));
    Fraction result = (this->*rule)();
    --depth_;
    return result;
  }

  void require_condition(const Fraction& part, const Token& start) const {
    if (!part.top.ways)
      fail(start, "and, or and not need conditions; compare this with something, as in > 0");
  }

  template <class Rule>
  Fraction connective(const char* word, bool both, Rule rule) {
    const Token* start = &next();
    Fraction result = (this->*rule)();
    while (accept(word)) {
      require_condition(result, *start);
      start = &next();
      const Fraction right = (this->*rule)();
      require_condition(right, *start);
      result.top = connected(std::move(result.top), right.top, both);
    }
    return result;
  }

  Fraction disjunction() { return connective("or", false, &Parser::conjunction); }
  Fraction conjunction() { return connective("and", true, &Parser::negation); }

  Fraction negation() {
    if (!accept("not")) return comparison();
    const Token& start = next();
    Fraction inner = nested(&Parser::negation);
    require_condition(inner, start);
    return {negated(std::move(inner.top))};
  }

  /// A chain such as 2 <= a < 5 holds if each link does.
  Fraction comparison() {
    Fraction left = sum();
    std::optional<Expression> chain;
    for (;;) {
      const std::string& relation = next().text;
      if (!std::ranges::any_of(std::array{"<", "<=", ">", ">=", "==", "!="},
                               [&](const char* word) { return accept(word); }))
        break;
      Fraction right = sum();
      Expression link = compared(relation, left, right);
      charge(link.value);
      chain = chain ? connected(std::move(*chain), link, true) : std::move(link);
      left = std::move(right);
    }
    return chain ? Fraction{std::move(*chain)} : std::move(left);
  }

  Fraction applied(Op op, Fraction left, const Fraction& right) {
    // A divisor that varies is copied into the other side.
    for (const Term* bottom : {&std::as_const(left).bottom, &right.bottom})
      if (!bottom->is_constant()) charge(*bottom);
    return calculated(op, std::move(left), right);
  }

  Fraction sum() {
    Fraction result = product();
    for (bool adds = false; (adds = accept("+")) || accept("-");)
      result = applied(adds ? Op::add : Op::subtract, std::move(result), product());
    return result;
  }

  Fraction product() {
    Fraction result = factor();
    for (bool divides = false; (divides = accept("/")) || accept("*");) {
      const Token& start = next();
      const Fraction right = factor();
      if (const auto [low, high] = right.top.value.possible; divides && low <= 0 && high >= 0)
        fail(start, "this divisor could be 0; keep it from that, as in a / max(b, 1)");
      result = applied(divides ? Op::divide : Op::multiply, std::move(result), right);
    }
    return result;
  }

  Fraction factor() {
    if (accept("-")) return applied(Op::multiply, nested(&Parser::factor), {{-1}});
    if (accept("(")) {
      Fraction inner = nested(&Parser::disjunction);
      expect(")");
      return inner;
    }
    const Token& token = next();
    if (token.kind == TokenKind::number && !(may_be_name(token) && nodes_.contains(token.text)))
      return fraction_of(tokens_[position_++].text);
    if (token.kind == TokenKind::name && tokens_[position_ + 1].kind == TokenKind::symbol &&
        tokens_[position_ + 1].text == "(")
      return call();
    Term term = length();
    charge(term);
    return {{std::move(term)}};
  }

  Fraction call() {
    const Token& name = next();
    position_ += 2;
    std::string function = name.text;
    for (char& letter : function) letter |= 32;
    Fraction result;
    if (function == "full") {
      result.top = full(queue());
    } else if (function == "servers" || function == "capacity") {
      result.top = {limit(function)};
    } else if (function == "min" || function == "max") {
      result = nested(&Parser::disjunction);
      result.top.ways.reset();
      while (accept(","))
        result =
            applied(function == "min" ? Op::min : Op::max, std::move(result), nested(&Parser::disjunction));
    } else {
      fail(name, fmt::format("unknown function {}; the functions are min, max, full, servers and capacity",
                             in_quotes(name.text)));
    }
    expect(")");
    return result;
  }

  Expression full(uint32_t index) {
    const int capacity = model().queues[index].capacity;
    if (capacity == unlimited) return compared("<", Expression{1}, Expression{0});
    Expression result = compared(">=", Expression{state_.queue(index)}, Expression{capacity});
    charge(result.value);
    return result;
  }

  /// The servers of a queue, or the capacity of a queue or a region.
  int limit(const std::string& key) {
    const Token& token = next();
    const size_t index = node();
    const size_t first_region = model().queues.size() + model().joins.size();
    int found = unlimited;
    if (index < model().queues.size()) {
      found = key == "servers" ? model().queues[index].servers : model().queues[index].capacity;
    } else if (index >= first_region && key == "capacity") {
      found = model().regions[index - first_region].capacity;
    }
    if (found == unlimited)
      fail(token,
           fmt::format("{} has no limit on its {}; write a number instead", in_quotes(token.text), key));
    return found;
  }

  /// A name such as 1e3 reads as a number too.
  static bool may_be_name(const Token& token) {
    return token.kind == TokenKind::name || token.kind == TokenKind::quoted ||
           (token.kind == TokenKind::number && token.text.find_first_of("eE") != std::string::npos);
  }

  const Token& name(const char* what) {
    if (!may_be_name(next())) fail(next(), fmt::format("expected {}", what));
    return tokens_[position_++];
  }

  uint32_t queue() {
    const Token& token = next();
    const uint32_t index = node();
    if (index >= model().queues.size())
      fail(token, fmt::format("{} is not a queue; compare its length instead", in_quotes(token.text)));
    return index;
  }

  uint32_t node() {
    const Token& token = name("a queue's name, a number or a bracket");
    if (const auto found = nodes_.find(token.text); found != nodes_.end()) return found->second;
    std::vector<std::string> names(nodes_.size());
    for (const auto& [known, index] : nodes_) names[index] = known;
    // A name with spaces or signs was most likely typed without its quotes.
    const auto typed = std::ranges::find_if(names, [&](const std::string& known) {
      return known.size() > token.text.size() && text_.substr(token.offset).starts_with(known);
    });
    const std::string nearest = typed != names.end() ? *typed : nearest_spelling(token.text, names);
    const bool plain = nearest.find_first_of(" -+*/.,()<>=!") == std::string::npos;
    fail(token, fmt::format("no queue is named {}; did you mean {}{}?", in_quotes(token.text),
                            in_quotes(nearest), plain ? "" : ", with its quotes"));
  }

  Term length() {
    const uint32_t index = node();
    if (!accept(".")) return state_.queue(index);
    const Token& token = name("a class's name");
    std::vector<std::string> names;
    for (const CustomerClass& members : model().classes) names.push_back(members.name);
    if (names.empty()) fail(token, "this network has no classes; name the queue alone");
    const auto found = std::ranges::find(names, token.text);
    if (found == names.end())
      fail(token,
           fmt::format("no class is named {}; {}", in_quotes(token.text), did_you_mean(token.text, names)));
    return state_.column(index * names.size() + (found - names.begin()));
  }

  /// Names and chains expand to more code than their text, so the text's limit is not enough.
  void charge(const Term& term) {
    instructions_ += term.code.size();
    if (instructions_ > most_instructions) throw TermOverflow("it is too long");
  }

  std::string_view text_;
  std::vector<Token> tokens_;
  const StateTerms& state_;
  std::map<std::string, uint32_t> nodes_;  ///< Those that have a length, in the order of the columns.
  size_t position_ = 0;
  size_t instructions_ = 0;
  int depth_ = 0;
};

}  // namespace

Expression parse_expression(const Query& query, const StateTerms& state) {
  return Parser(query.expression, state).parse(query.kind);
}

std::pair<double, Expression> parse_quantile(const std::string& text, const StateTerms& state) {
  const size_t colon = text.find(':');
  if (colon == std::string::npos)
    refuse_expression(text, 0, "a quantile starts with its share and a colon, as in 0.99:cpu");
  std::string_view number = trimmed(std::string_view(text).substr(0, colon));
  const bool percent = number.ends_with('%');
  number.remove_suffix(size_t{percent});
  const double share = parse_number(trimmed(number)).value_or(0) / (percent ? 100 : 1);
  if (!(share > 0 && share < 1))
    refuse_expression(text, 0, "the share must lie between 0 and 1, as in 0.99 or 99%");
  return {share, Parser(std::string_view(text).substr(colon + 1), state).parse(QueryKind::mean)};
}

}  // namespace exactq
