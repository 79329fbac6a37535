#include "host/statistics/times/question.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include <exactq/error.hpp>

#include "host/model/checks/stops.hpp"
#include "host/model/rules.hpp"
#include "host/model/text/messages.hpp"
#include "host/model/text/spelling.hpp"
#include "host/statistics/tokens.hpp"

namespace exactq {
namespace {

using general::Span;
using Asks = TimeQuestion::Asks;

bool is_symbol(const Token& token, std::string_view text) {
  return token.kind == TokenKind::symbol && token.text == text;
}

bool calls(const std::vector<Token>& tokens, size_t position, std::string_view function) {
  return tokens[position].kind == TokenKind::name && is_symbol(tokens[position + 1], "(") &&
         std::ranges::equal(tokens[position].text, function,
                            [](char typed, char wanted) { return (typed | 32) == wanted; });
}

bool calls_a_time(const std::vector<Token>& tokens, size_t position) {
  return calls(tokens, position, "wait") || calls(tokens, position, "response");
}

/// Where a quantile's expression begins, after its share.
size_t start_of(const Query& query) {
  return query.kind == QueryKind::quantile ? query.expression.find(':') + 1 : 0;
}

/// None unless it calls for a time. A quantile's colon is read as a comma.
std::vector<Token> tokens_about_times(const Query& query) {
  std::string text = query.expression;
  if (const size_t start = start_of(query); start > 0) text[start - 1] = ',';
  try {
    std::vector<Token> tokens = tokenize(text);
    for (size_t position = 0; position + 1 < tokens.size(); ++position)
      if (calls_a_time(tokens, position)) return tokens;
  } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): the parser of lengths says the same.
  }
  return {};
}

template <class Named>
std::vector<std::string> names_of(const std::vector<Named>& all) {
  std::vector<std::string> names(all.size());
  std::ranges::transform(all, names.begin(), &Named::name);
  return names;
}

bool concerns(const TimeSubject& subject, int class_index) {
  return subject.class_index == nobody || subject.class_index == uint32_t(class_index);
}

bool takes_no_time(const Model& model, const TimeSubject& subject) {
  if (subject.span == Span::passage) return false;
  const Queue& queue = model.queues[subject.queue];
  int64_t customers = has_open_class(model) || !model.forks.empty() ? unlimited : 0;
  bool instant = true;
  for (int class_index = 0; class_index < class_count(model); ++class_index) {
    const Service& service = queue.service[class_index];
    customers += customers_of(model, class_index);
    instant &= service.instant || service.routes.empty() || !concerns(subject, class_index);
  }
  return instant || (subject.span == Span::wait && (!has_waiting_room(queue) || customers <= queue.servers));
}

class TimeParser {
 public:
  TimeParser(const Query& query, std::vector<Token> tokens, const Model& model)
      : query_(query), tokens_(std::move(tokens)), model_(model) {}

  TimeQuestion parse() {
    TimeQuestion question = query_.kind == QueryKind::probability ? condition()
                            : query_.kind == QueryKind::quantile  ? quantile()
                                                                  : TimeQuestion{subject(), Asks::mean};
    if (next().kind != TokenKind::end) fail_as_mixed();
    if (!question.known && takes_no_time(model_, question.subject))
      question.known = question.asks == Asks::in_time ? 1 : 0;
    return question;
  }

 private:
  [[nodiscard]] const Token& next() const { return tokens_[position_]; }
  [[noreturn]] void fail(const Token& token, const std::string& problem) const {
    refuse_expression(query_.expression, token.offset, problem);
  }
  [[noreturn]] void fail_as_mixed() const {
    fail(next(), fmt::format("a customer's time cannot be combined with anything else; write it like '{}'",
                             query_.kind == QueryKind::probability ? "wait(agents) <= 0.5"
                             : query_.kind == QueryKind::quantile  ? "0.99:response(db)"
                                                                   : "response(db)"));
  }

  bool accept(std::string_view symbol) {
    const bool found = is_symbol(next(), symbol);
    position_ += found;
    return found;
  }

  TimeQuestion quantile() {
    const Token& first = next();
    if (start_of(query_) == 0) fail(first, "a quantile begins with its share, as in '0.99:response(db)'");
    const double share = number();
    if (!(share > 0 && share < 1)) fail(first, "a quantile's share must lie between 0 and 1, as in 0.99");
    if (next().offset + 1 != start_of(query_)) fail(next(), "expected \":\"");
    ++position_;
    return {subject(), Asks::quantile, share};
  }

  TimeQuestion condition() {
    const bool time_first = !calls_a_time(tokens_, 0);
    TimeQuestion question = {};
    if (time_first) {
      question.number = number();
    } else {
      question.subject = subject();
    }
    std::string relation = next().text;
    if (next().kind == TokenKind::end)
      fail(next(), "a probability needs a condition; add a comparison such as <= 0.5, or ask for the mean");
    const Token& sign = next();
    if (!std::ranges::any_of(std::array{"<", "<=", ">", ">=", "==", "!="},
                             [&](const char* symbol) { return accept(symbol); }))
      fail_as_mixed();
    if (time_first) {
      question.subject = subject();
      if (relation[0] == '<' || relation[0] == '>') relation[0] = relation[0] == '<' ? '>' : '<';
    } else {
      question.number = number();
    }
    if ((relation == "==" || relation == "!=") && question.number != 0)
      fail(sign, "a time is never exactly that; compare it with <= or >");
    question.asks = relation[0] == '>' || relation == "!=" ? Asks::late : Asks::in_time;
    if (question.number == 0 && (relation == "<" || relation == ">="))
      question.known = relation == "<" ? 0 : 1;
    return question;
  }

  /// Such as 0.5, or 20 / 60.
  double number() {
    const Token& first = next();
    if (is_symbol(first, "-")) fail(first, "this cannot be negative");
    double value = factor();
    for (bool times = false; (times = accept("*")) || accept("/");)
      value = times ? value * factor() : value / factor();
    if (!std::isfinite(value)) fail(first, "this is not a finite number");
    return value;
  }

  double factor() {
    if (next().kind == TokenKind::end) fail(next(), "expected a number");
    if (next().kind != TokenKind::number) fail_as_mixed();
    const Token& token = tokens_[position_++];
    double value = 0;
    if (std::from_chars(token.text.data(), token.text.data() + token.text.size(), value).ec != std::errc())
      fail(token, "this number is too large or too small");
    return value;
  }

  TimeSubject subject() {
    if (next().kind == TokenKind::end || !calls_a_time(tokens_, position_)) fail_as_mixed();
    const Token& call = next();
    TimeSubject found = {calls(tokens_, position_, "wait") ? Span::wait : Span::stay};
    position_ += 2;
    if (found.span == Span::stay && (is_symbol(next(), ")") || is_symbol(next(), "."))) {
      found.span = Span::passage;
    } else {
      found.queue = queue();
    }
    if (accept(".")) found.class_index = class_at(found.queue);
    if (!accept(")")) fail(next(), "expected \")\"; a name with spaces or signs needs quotes");
    if (found.span == Span::passage) require_whole_cycles(found, call);
    return found;
  }

  const Token& name(const char* what) {
    if (next().kind != TokenKind::name && next().kind != TokenKind::quoted)
      fail(next(), fmt::format("expected {}", what));
    return tokens_[position_++];
  }

  uint32_t queue() {
    const Token& token = name("a queue's name");
    const auto found = std::ranges::find(model_.queues, token.text, &Queue::name);
    if (found != model_.queues.end()) return found - model_.queues.begin();
    const auto refuse_among = [&](const auto& names, std::string_view kind) {
      if (std::ranges::count(names, token.text) == 0) return;
      fail(token,
           fmt::format(
               "{} is a {}, and times are followed only at a queue or, by response(), through the network{}",
               in_quotes(token.text), kind,
               kind == "region" || kind == "join"
                   ? "; the mean wait there is its length over the rate of those who enter"
                   : ""));
    };
    refuse_among(names_of(model_.regions), "region");
    refuse_among(names_of(model_.joins), "join");
    refuse_among(names_of(model_.forks), "fork");
    refuse_among(names_of(model_.routers), "router");
    refuse_among(names_of(model_.sources), "source");
    const bool is_class = std::ranges::count(model_.classes, token.text, &CustomerClass::name) > 0;
    fail(token,
         fmt::format("no queue is named {}; {}", in_quotes(token.text),
                     is_class ? "a class follows a dot, as in response(db.gold), or response(.gold) for "
                                "the whole network"
                              : did_you_mean(token.text, names_of(model_.queues))));
  }

  uint32_t class_at(uint32_t queue) {
    const Token& token = name("a class's name");
    if (model_.classes.empty()) fail(token, "this network has no classes; leave the class out");
    const auto found = std::ranges::find(model_.classes, token.text, &CustomerClass::name);
    if (found == model_.classes.end())
      fail(token, fmt::format("no class is named {}; {}", in_quotes(token.text),
                              did_you_mean(token.text, names_of(model_.classes))));
    const uint32_t index = found - model_.classes.begin();
    if (queue != nobody && model_.queues[queue].service[index].routes.empty())
      fail(token,
           fmt::format("class {} never comes to that queue; name one that does", in_quotes(token.text)));
    return index;
  }

  void require_whole_cycles(const TimeSubject& subject, const Token& call) const {
    if (model_.forks.empty()) return;
    const Locator locator(model_);
    const Stops stops(model_, locator);
    const std::vector<uint8_t> ends =
        survey_of(subject, model_, model_.queues.size() * class_count(model_)).ends_cycle;
    for (int stop = 0; stop < stops.size(); ++stop)
      if (stops[stop].target == Target::queue && stops[stop].fork >= 0 &&
          ends[stops[stop].index * class_count(model_) + stops[stop].class_index] != 0)
        fail(call,
             fmt::format("cycles are counted at {}, where only the tasks of a fork come; set `reference` "
                         "to a queue outside the fork",
                         stops.name(stop)));
  }

  const Query& query_;
  std::vector<Token> tokens_;
  const Model& model_;
  size_t position_ = 0;
};

}  // namespace

bool asks_for_times(const std::vector<Query>& queries) {
  return std::ranges::any_of(queries, [](const Query& query) { return !tokens_about_times(query).empty(); });
}

std::optional<TimeQuestion> time_question(const Query& query, const Model& model) {
  std::vector<Token> tokens = tokens_about_times(query);
  if (tokens.empty()) return std::nullopt;
  return TimeParser(query, std::move(tokens), model).parse();
}

SurveyPlan survey_of(const TimeSubject& subject, const Model& model, uint32_t places) {
  std::vector<uint8_t> ends(places);
  const std::vector<int> references = reference_queues(model);
  const std::vector<int> groups = class_groups(model);
  for (int class_index = 0; class_index < class_count(model); ++class_index)
    if (references[class_index] >= 0 &&
        (subject.class_index == nobody || groups[class_index] == groups[subject.class_index]))
      ends[references[class_index] * class_count(model) + class_index] = 1;
  return {subject.span, subject.queue == nobody ? 0 : subject.queue * class_count(model), subject.class_index,
          std::move(ends)};
}

}  // namespace exactq
