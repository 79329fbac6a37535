#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include <exactq/estimate.hpp>

#include "host/model/document/scalars.hpp"
#include "host/model/settings/sweep_values.hpp"
#include "host/model/text/messages.hpp"
#include "host/model/text/text.hpp"
#include "host/statistics/tokens.hpp"

namespace exactq {
namespace {

constexpr int most_default_levels = 25;

/// Of the queue that `subject` names, if it does.
int greatest_length(const Model& model, const std::string& subject) {
  const std::vector<Token> tokens = tokenize(subject);
  const auto queue = std::ranges::find(model.queues, tokens[0].text, &Queue::name);
  if (tokens.size() != 2 || queue == model.queues.end()) return unlimited;
  int64_t customers = model.customers.value_or(model.classes.empty() ? unlimited : 0);
  for (const CustomerClass& members : model.classes)
    customers += members.open ? unlimited : members.customers;
  return int(std::min<int64_t>(queue->capacity, customers));
}

}  // namespace

std::vector<Query> tail_queries(const Model& model, const std::string& tail) {
  const auto refuse_tail = [&](const std::string& problem) {
    refuse("`tail` " + in_quotes(tail), "{}; write it like 'db=0:40:4' or 'response(db)=0:10:0.5'", problem);
  };
  const size_t sign = tail.find_last_of("=\"'");
  const bool has_levels = sign != std::string::npos && tail[sign] == '=';
  const std::string subject(trimmed(std::string_view(tail).substr(0, has_levels ? sign : tail.size())));
  if (subject.empty() || subject.ends_with('<') || subject.ends_with('>') || subject.ends_with('='))
    refuse_tail("it must be an expression, and then its levels");
  std::vector<std::string> levels;
  if (has_levels) {
    levels = parse_values(tail.substr(sign + 1), refuse_tail);
  } else {
    const int greatest = greatest_length(model, subject);
    if (greatest == unlimited) refuse_tail("it is not a queue with a greatest length, so it needs levels");
    const int last = std::max(greatest - 1, 0);
    const int step = last / most_default_levels + 1;
    for (int level = last % step; level <= last; level += step) levels.push_back(std::to_string(level));
  }
  std::vector<Query> queries;
  for (const std::string& level : levels) {
    if (!std::isfinite(parse_number(level).value_or(NAN))) refuse_tail(in_quotes(level) + " is not a number");
    queries.push_back({QueryKind::probability, fmt::format("{} > {}", subject, level)});
  }
  return queries;
}

}  // namespace exactq
