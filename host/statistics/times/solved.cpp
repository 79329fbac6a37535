#include "host/statistics/times/solved.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "host/chain/general/general_chain.hpp"
#include "host/statistics/times/marked_chain.hpp"
#include "host/statistics/times/step_law.hpp"

namespace exactq {
namespace {

using Asks = TimeQuestion::Asks;

struct Limits {
  uint64_t bytes;
  double operations;
  double steps;
};

constexpr Limits brief_limits = {100'000'000, 1e9, 1e6};
constexpr Limits full_limits = {2'000'000'000, 3e10, 3e7};
constexpr double operations_a_heartbeat = 1e7;

/// The marked chain, uniformized at its own greatest rate, and taken through as many steps as questions need.
class Passage {
 public:
  Passage(MarkedChain chain, Limits limits, const Heartbeat& heartbeat)
      : chain_(std::move(chain)),
        limits_(limits),
        heartbeat_(heartbeat),
        mass_(std::move(chain_.entering)),
        next_(mass_.size()),
        alive_(std::accumulate(mass_.begin(), mass_.end(), 0.0)),
        ended_(chain_.at_once),
        all_(alive_ + ended_.done + ended_.unserved) {
    for (uint32_t state = 0; state < mass_.size(); ++state) {
      double& leaving = leaving_.emplace_back(chain_.ends[state].done + chain_.ends[state].unserved);
      for (const size_t entry : chain_.outgoing.row(state)) leaving += chain_.outgoing.rate[entry];
    }
    if (!leaving_.empty()) rate_ = std::ranges::max(leaving_);
    record();
  }

  TimeAnswer answer(const TimeQuestion& question) {
    if (all_ == 0) return {{NAN, NAN, NAN}, "no such customer ever enters"};
    const double value = value_of(question);
    return {{value, value, value}, std::isinf(value) ? too_many_unserved(ended_.unserved / all_) : ""};
  }

 private:
  double value_of(const TimeQuestion& question) {
    if (question.asks == Asks::mean) {
      // What is left would take about as long as it now takes to leave.
      while (alive_ > 0 && !(alive_ * alive_ < 1e-14 * steps_taken_ * just_ended_)) step();
      return steps_taken_ / all_ / rate_;
    }
    if (question.asks == Asks::quantile)
      return law_.quantile(question.number, [&](double time) { reach(time); }) / rate_;
    const double time = std::min(question.number * rate_, 1e300);
    reach(time);
    return question.asks == Asks::late ? law_.late(time) : law_.in_time(time);
  }

  /// Until more steps would change no digit for that time.
  void reach(double time) {
    const double steps = time == 0 ? 0 : time + 12 * std::sqrt(time) + 60;
    while (double(law_.done.size()) < steps && alive_ > std::max(1e-300 * all_, 1e-17 * ended_.unserved))
      step();
  }

  void step() {
    const double before =
        std::exchange(operations_, operations_ + double(chain_.outgoing.other.size() + 3 * mass_.size()));
    if (operations_ > limits_.operations || double(law_.done.size()) > limits_.steps)
      throw TimesUnsolved(
          "the times of customers take too many steps to solve, since they are long beside the fastest "
          "rates; "
          "estimate would sample them");
    if (std::floor(before / operations_a_heartbeat) < std::floor(operations_ / operations_a_heartbeat))
      heartbeat_();
    steps_taken_ += alive_;
    just_ended_ = 0;
    std::ranges::fill(next_, 0);
    for (uint32_t state = 0; state < mass_.size(); ++state) {
      // Denormal numbers are slow, and matter to nothing.
      if (mass_[state] < 1e-305) continue;
      const double moving = mass_[state] / rate_;
      next_[state] += moving * (rate_ - leaving_[state]);
      for (const size_t entry : chain_.outgoing.row(state))
        next_[chain_.outgoing.other[entry]] += moving * chain_.outgoing.rate[entry];
      ended_.done += moving * chain_.ends[state].done;
      ended_.unserved += moving * chain_.ends[state].unserved;
      just_ended_ += moving * (chain_.ends[state].done + chain_.ends[state].unserved);
    }
    mass_.swap(next_);
    alive_ = std::accumulate(mass_.begin(), mass_.end(), 0.0);
    record();
  }

  void record() {
    law_.done.push_back(ended_.done / all_);
    law_.rest.push_back((alive_ + ended_.unserved) / all_);
  }

  MarkedChain chain_;
  Limits limits_;
  const Heartbeat& heartbeat_;
  std::vector<double> mass_;
  std::vector<double> next_;
  std::vector<double> leaving_;
  double alive_;
  MarkedChain::Ends ended_;
  double all_;
  double rate_ = 1;
  double just_ended_ = 0;
  double steps_taken_ = 0;
  double operations_ = 0;
  StepLaw law_;
};

}  // namespace

std::vector<TimeAnswer> solve_times(const Chain& chain, const Solution& solution,
                                    const std::vector<std::optional<TimeQuestion>>& questions,
                                    Persistence persistence, uint64_t max_memory,
                                    const Heartbeat& heartbeat) {
  const Limits limits = persistence == Persistence::brief ? brief_limits : full_limits;
  std::vector<TimeAnswer> answers(questions.size());
  std::vector<TimeSubject> subjects;
  for (size_t index = 0; index < questions.size(); ++index) {
    if (!questions[index]) continue;
    const TimeQuestion& question = *questions[index];
    if (question.known) {
      answers[index].interval = {*question.known, *question.known, *question.known};
    } else if (std::ranges::count(subjects, question.subject) == 0) {
      subjects.push_back(question.subject);
    }
  }
  for (const TimeSubject& subject : subjects) {
    std::optional<MarkedChain> marked =
        mark_chain(chain, solution, survey_of(subject, chain.model, chain.general->places),
                   std::min(limits.bytes, max_memory / 2), heartbeat);
    if (!marked)
      throw TimesUnsolved(
          "the chain has too many states to solve, once they tell where one customer is; estimate would "
          "sample "
          "the times of customers");
    Passage passage(std::move(*marked), limits, heartbeat);
    for (size_t index = 0; index < questions.size(); ++index)
      if (questions[index] && !questions[index]->known && questions[index]->subject == subject)
        answers[index] = passage.answer(*questions[index]);
  }
  return answers;
}

}  // namespace exactq
