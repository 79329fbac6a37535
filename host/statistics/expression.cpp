#include "host/statistics/expression.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <map>

#include <exactq/error.hpp>

#include "host/model/text/messages.hpp"
#include "host/model/text/spelling.hpp"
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
      Expression result = disjunction();
      if (next().kind != TokenKind::end)
        fail(next(), "expected an operator, or the end; a name with spaces needs quotes");
      if (kind == QueryKind::probability && !result.ways)
        fail(next(), "a probability needs a condition; add a comparison such as >= 5, or ask for the mean");
      return result;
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
  Expression nested(Rule rule) {
    if (++depth_ > deepest_nesting)
      fail(next(), fmt::format("it is nested over {} deep; simplify it", deepest_nesting));
    Expression result = (this->*rule)();
    --depth_;
    return result;
  }

  void require_condition(const Expression& part, const Token& start) const {
    if (!part.ways) fail(start, "and, or and not need conditions; compare this with something, as in > 0");
  }

  template <class Rule>
  Expression connective(const char* word, bool both, Rule rule) {
    const Token* start = &next();
    Expression result = (this->*rule)();
    while (accept(word)) {
      require_condition(result, *start);
      start = &next();
      const Expression right = (this->*rule)();
      require_condition(right, *start);
      result = connected(std::move(result), right, both);
    }
    return result;
  }

  Expression disjunction() { return connective("or", false, &Parser::conjunction); }
  Expression conjunction() { return connective("and", true, &Parser::negation); }

  Expression negation() {
    if (!accept("not")) return comparison();
    const Token& start = next();
    Expression inner = nested(&Parser::negation);
    require_condition(inner, start);
    return negated(std::move(inner));
  }

  /// A chain such as 2 <= a < 5 holds if each link does.
  Expression comparison() {
    Expression left = sum();
    std::optional<Expression> chain;
    for (;;) {
      const std::string& relation = next().text;
      if (!std::ranges::any_of(std::array{"<", "<=", ">", ">=", "==", "!="},
                               [&](const char* word) { return accept(word); }))
        break;
      Expression right = sum();
      Expression link = compared(relation, left, right);
      charge(link.value);
      chain = chain ? connected(std::move(*chain), link, true) : std::move(link);
      left = std::move(right);
    }
    return chain ? std::move(*chain) : std::move(left);
  }

  Expression sum() {
    Expression result = product();
    for (bool adds = false; (adds = accept("+")) || accept("-");)
      result = calculated(adds ? Op::add : Op::subtract, std::move(result), product());
    return result;
  }

  Expression product() {
    Expression result = factor();
    while (accept("*")) result = calculated(Op::multiply, std::move(result), factor());
    return result;
  }

  Expression factor() {
    if (accept("-")) return calculated(Op::multiply, nested(&Parser::factor), {-1});
    if (accept("(")) {
      Expression inner = nested(&Parser::disjunction);
      expect(")");
      return inner;
    }
    const Token& token = next();
    if (token.kind == TokenKind::integer) return {integer(), {}};
    if (token.kind == TokenKind::name && tokens_[position_ + 1].kind == TokenKind::symbol &&
        tokens_[position_ + 1].text == "(")
      return call();
    Term term = length();
    charge(term);
    return {std::move(term), {}};
  }

  int64_t integer() {
    const Token& token = tokens_[position_++];
    int64_t value = 0;
    if (std::from_chars(token.text.data(), token.text.data() + token.text.size(), value).ec != std::errc() ||
        value > 1'000'000'000'000'000'000)
      fail(token, "this number is over 1e18; use a smaller one");
    return value;
  }

  Expression call() {
    const Token& name = next();
    position_ += 2;
    std::string function = name.text;
    for (char& letter : function) letter |= 32;
    if (function == "full") {
      const uint32_t index = queue();
      expect(")");
      if (model().queues[index].capacity == unlimited) return compared("<", {1}, {0});
      Expression full = compared(">=", {state_.queue(index)}, {model().queues[index].capacity});
      charge(full.value);
      return full;
    }
    if (function != "min" && function != "max")
      fail(name,
           fmt::format("unknown function {}; the functions are min, max and full", in_quotes(name.text)));
    Expression result = nested(&Parser::disjunction);
    result.ways.reset();
    while (accept(","))
      result =
          calculated(function == "min" ? Op::min : Op::max, std::move(result), nested(&Parser::disjunction));
    expect(")");
    return result;
  }

  const Token& name(const char* what) {
    if (next().kind != TokenKind::name && next().kind != TokenKind::quoted)
      fail(next(), fmt::format("expected {}", what));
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
  if (query.kind == QueryKind::quantile)
    throw InputError("there are no quantiles of lengths; ask for probabilities");
  return Parser(query.expression, state).parse(query.kind);
}

}  // namespace exactq
