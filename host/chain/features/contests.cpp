// Classes that compete for a server. The rule is rules/contest.hpp.
#include <fmt/core.h>

#include <algorithm>

#include <exactq/error.hpp>

#include "host/chain/builder.hpp"

namespace exactq {
namespace {

/// A destination column for each class so far, and the probability of that combination.
struct Choice {
  std::vector<uint32_t> targets;
  double probability;
};

struct WayOut {
  uint32_t target;
  double probability;
};

/// Every choice with every option: the classes' destinations are independent.
std::vector<Choice> cross(const std::vector<Choice>& choices, const std::vector<WayOut>& options) {
  std::vector<Choice> result;
  for (const Choice& choice : choices) {
    for (const WayOut& option : options) {
      result.push_back({choice.targets, choice.probability * option.probability});
      result.back().targets.push_back(option.target);
    }
  }
  return result;
}

/// Lays the options along the choices. Only one class is served at a time, so only each class's own
/// law matters, and this keeps it with a sum of the sizes in place of their product.
std::vector<Choice> overlay(std::vector<Choice> choices, std::vector<WayOut> options) {
  // The unlikely ones come first, while the sums are small enough to keep their digits.
  std::ranges::stable_sort(choices, std::ranges::greater(), &Choice::probability);
  std::ranges::stable_sort(options, std::ranges::greater(), &WayOut::probability);
  std::vector<Choice> result;
  while (!choices.empty() && !options.empty()) {
    const double share = std::min(choices.back().probability, options.back().probability);
    result.push_back({choices.back().targets, share});
    result.back().targets.push_back(options.back().target);
    choices.back().probability -= share;
    options.back().probability -= share;
    if (choices.back().probability <= 0) choices.pop_back();
    if (options.back().probability <= 0) options.pop_back();
  }
  return result;
}

struct Contest {
  Feature feature;
  EventKind kind;
  const char* name;
};

Contest contest_of(Discipline discipline) {
  switch (discipline) {
    case Discipline::priority: return {Feature::priority, EventKind::priority, "priority"};
    case Discipline::longest: return {Feature::longest, EventKind::longest, "longest"};
    case Discipline::sharing: return {Feature::sharing, EventKind::sharing, "sharing"};
    default: throw InputError("a queue's discipline is none of those that Discipline names");
  }
}

class ContestWriter {
 public:
  ContestWriter(ChainBuilder& builder, uint32_t queue)
      : builder_(builder), chain_(builder.chain), queue_(queue), visitors_(chain_.visitors(queue)) {}

  /// The server runs at its fastest class's rate; slower classes stay put for the difference.
  void add_events() {
    const double fastest = fastest_rate();
    if (fastest == 0) return;
    std::vector<Choice> choices = {{{}, 1}};
    for (const uint32_t class_index : visitors_) {
      std::vector<WayOut> options = ways_out(class_index, fastest);
      if (const double idle = 1 - leaving_rate(chain_.model, queue_, class_index) / fastest; idle > 1e-15)
        options.push_back({column(class_index), idle});
      choices = choices.size() * options.size() <= most_independent_choices ? cross(choices, options)
                                                                            : overlay(choices, options);
    }
    for (const Choice& choice : choices)
      chain_.table.add(event_to(choice.targets), fastest * choice.probability);
  }

  /// In each, one class has a way out and the others stay put. So the rates are the model's own, with
  /// nothing subtracted.
  void add_transitions() {
    std::vector<uint32_t> staying;
    staying.reserve(visitors_.size());
    for (const uint32_t class_index : visitors_) staying.push_back(column(class_index));
    // Without it, a server that sends nobody away would show no class its attention.
    if (fastest_rate() == 0) add_transition(staying, 1);
    for (size_t turn = 0; turn < visitors_.size(); ++turn) {
      builder_.hinder(staying[turn]);
      for (const WayOut& option : ways_out(visitors_[turn], 1)) {
        std::vector<uint32_t> targets = staying;
        targets[turn] = option.target;
        builder_.allow(Flow::served, staying[turn], add_transition(targets, option.probability),
                       option.probability);
      }
    }
  }

 private:
  [[nodiscard]] uint32_t column(uint32_t class_index) const {
    return queue_ * chain_.classes() + class_index;
  }

  [[nodiscard]] double fastest_rate() const {
    double fastest = 0;
    for (const uint32_t class_index : visitors_)
      fastest = std::max(fastest, leaving_rate(chain_.model, queue_, class_index));
    return fastest;
  }

  /// With their rates over `unit` as probabilities.
  [[nodiscard]] std::vector<WayOut> ways_out(uint32_t class_index, double unit) const {
    const Service& service = chain_.model.queues[queue_].service[class_index];
    std::vector<WayOut> options;
    for (const Route& route : service.routes)
      if (!is_self_route(route, queue_))
        options.push_back(
            {route.index * chain_.classes() + class_index, service.rate * route.probability / unit});
    return options;
  }

  Event event_to(const std::vector<uint32_t>& targets) {
    std::vector<Move> moves;
    moves.reserve(visitors_.size());
    for (size_t turn = 0; turn < visitors_.size(); ++turn)
      moves.push_back({column(visitors_[turn]), targets[turn]});
    Event event = builder_.event_from(builder_.outside());
    event.kind = contest_of(chain_.model.queues[queue_].discipline).kind;
    chain_.table.give_moves(event, moves);
    return event;
  }

  Event add_transition(const std::vector<uint32_t>& targets, double rate) {
    const Event event = event_to(targets);
    chain_.table.transitions.push_back({event, 1, rate});
    for (const uint32_t class_index : visitors_)
      builder_.allow(Flow::attended, column(class_index), event, rate);
    return event;
  }

  ChainBuilder& builder_;
  Chain& chain_;
  uint32_t queue_;
  std::vector<uint32_t> visitors_;
};

}  // namespace

void note_contests(ChainBuilder& builder) {
  for (uint32_t index = 0; index < builder.chain.queues(); ++index) {
    if (!builder.chain.contested(index)) continue;
    const Queue& queue = builder.model.queues[index];
    const Contest contest = contest_of(queue.discipline);
    builder.use(contest.feature,
                fmt::format("the discipline of queue \"{}\" is {}", queue.name, contest.name));
  }
}

void add_contest(ChainBuilder& builder, uint32_t queue) {
  ContestWriter writer(builder, queue);
  writer.add_events();
  writer.add_transitions();
}

}  // namespace exactq
