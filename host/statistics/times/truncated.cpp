#include "host/statistics/times/truncated.hpp"

#include <algorithm>

namespace exactq {
namespace {

using Asks = TimeQuestion::Asks;

constexpr double first_tail = 1e-16;
constexpr double last_tail = 1e-280;
// What is cut off may be this share of the least probability that an answer rests on.
constexpr double tolerance = 1e-9;

Model truncated(Model model, const std::vector<std::vector<double>>& laws, double tail) {
  for (size_t index = 0; index < model.queues.size(); ++index) {
    Queue& queue = model.queues[index];
    if (queue.capacity != unlimited) continue;
    const std::vector<double>& law = laws[index];
    size_t length = law.size();
    for (double beyond = 0; length > 1 && (beyond += law[length - 1]) < tail;) --length;
    queue.capacity = int(length);
  }
  return model;
}

double least_probability(const std::vector<std::optional<TimeQuestion>>& questions,
                         const std::vector<TimeAnswer>& answers) {
  double least = 1;
  for (size_t index = 0; index < questions.size(); ++index) {
    if (!questions[index] || questions[index]->known) continue;
    const TimeQuestion& question = *questions[index];
    if (question.asks == Asks::quantile) least = std::min(least, 1 - question.number);
    // A mean wait is small only if waiting is rare.
    if (question.asks == Asks::late || question.asks == Asks::mean)
      least = std::min(least, answers[index].interval.value);
  }
  return least;
}

}  // namespace

std::vector<TimeAnswer> solve_truncated_times(const Model& model,
                                              const std::vector<std::vector<double>>& laws,
                                              const std::vector<std::optional<TimeQuestion>>& questions,
                                              Persistence persistence, uint64_t max_memory,
                                              const Heartbeat& heartbeat) {
  if (std::ranges::count(questions, false, &std::optional<TimeQuestion>::has_value) == std::ssize(questions))
    return std::vector<TimeAnswer>(questions.size());
  for (double tail = first_tail;;) {
    const Chain chain(truncated(model, laws, tail), max_memory, GeneralTables::for_times);
    Chain plain = chain;
    if (plain.basic) plain.general.reset();
    if (!solves_quickly(plain))
      throw TimesUnsolved(
          "the unlimited queues have too many likely states together for the times of customers to be "
          "solved; "
          "estimate would sample them");
    std::vector<TimeAnswer> answers = solve_times(chain, solve_chain(plain, max_memory, heartbeat), questions,
                                                  persistence, max_memory, heartbeat);
    const double wanted = tolerance * least_probability(questions, answers);
    if (tail <= wanted || tail <= last_tail) return answers;
    tail = std::max(wanted > 0 ? wanted / 1000 : tail * tail, last_tail);
  }
}

}  // namespace exactq
