#include "host/statistics/times/marked_chain.hpp"

#include <algorithm>
#include <span>
#include <utility>

#include "host/chain/general/choice_walk.hpp"
#include "host/chain/general/general_chain.hpp"
#include "host/chain/general/packing.hpp"
#include "host/solver/packed_numbers.hpp"
#include "kernels/common/general/sketch.hpp"
#include "kernels/common/general/times/mark.hpp"

namespace exactq {
namespace {

using general::Mark;
using general::Whereabouts;

constexpr size_t mark_words = 5;
constexpr uint64_t ways_between_looks = 4096;
// A way that leads to no new link takes time all the same.
constexpr double bytes_a_way = 4;

struct Outgrown {};
struct TooLarge {};

/// Numbers each state that a mark under way can be in: a packed state, and then the mark.
class MarkedStates {
 public:
  explicit MarkedStates(const general::Network& network)
      : network_(network), lines_(network.lines, network.lines + network.line_count), packing_(network) {
    packing_.lines = lines_.data();
  }

  [[nodiscard]] uint32_t size() const { return numbers_.size(); }
  [[nodiscard]] double bytes() const { return 8.0 * double(listed_.states.size()) + 120.0 * size(); }

  uint32_t number(Length* x, Mark mark) {
    keep_order_around(mark);
    // Packing gives families new numbers, so the mark's is flagged in its scratch word.
    const bool forked = mark.where == Whereabouts::forked;
    if (forked) x[general::record_of(network_.families, mark.at) + general::record::twin] = 1;
    key_ = packer_.pack(x);
    if (forked) {
      const uint32_t words = network_.families.record_words;
      size_t first = network_.counts + 1;
      for (const general::Line& line : lines_) first += x[line.size];
      for (mark.at = 1; std::exchange(key_[first + general::record::twin], 0) == 0; first += words) ++mark.at;
    }
    key_.insert(key_.end(), {uint32_t(mark.where), mark.at, mark.class_index, mark.stage, mark.ahead});
    return numbers_.of(key_);
  }

  Mark unpack(uint32_t number, Length* x) const {
    general::unpack(network_, listed_.state(number).data(), x);
    const Length* mark = &listed_.states[listed_.starts[number + 1] - mark_words];
    return {Whereabouts(mark[0]), mark[1], mark[2], mark[3], mark[4]};
  }

 private:
  /// Packing sorts the lines whose order does not matter, which would move the mark.
  void keep_order_around(const Mark& mark) {
    uint32_t own = nobody;
    for (const general::Station& station : std::span(network_.stations, network_.station_count)) {
      if (mark.is(Whereabouts::waiting, station)) own = station.line.head;
      if (mark.is(Whereabouts::serving, station)) own = station.roster.head;
    }
    for (size_t line = 0; line < lines_.size(); ++line)
      lines_[line].unordered = network_.lines[line].unordered && lines_[line].head != own;
  }

  const general::Network& network_;
  std::vector<general::Line> lines_;
  general::Network packing_;
  Packer packer_{packing_};
  Solution listed_ = {0, {}, {}, {0}};
  PackedNumbers numbers_{listed_};
  std::vector<Length> key_;
};

/// Whether the network is one queue at which nobody is affected by those who come later.
bool ignores_later_arrivals(const Model& model) {
  if (model.queues.size() != 1 || !model.routers.empty() || !model.forks.empty() || !model.regions.empty())
    return false;
  const Queue& queue = model.queues[0];
  const auto leaves = [](const Route& route) { return route.target == Target::exit; };
  const auto is_plain = [&](const Service& service) {
    return service.start_speed.empty() && std::ranges::all_of(service.routes, leaves);
  };
  const bool by_arrival = queue.discipline == Discipline::fcfs ||
                          (queue.discipline == Discipline::priority && model.classes.empty());
  return by_arrival && queue.speed.empty() && queue.negative_arrivals == 0 &&
         std::ranges::all_of(queue.service, is_plain);
}

class Marker {
 public:
  Marker(const general::Network& network, const general::Subject& subject, bool only_those_ahead,
         double most_bytes, const Heartbeat& heartbeat)
      : network_(network),
        subject_(subject),
        only_those_ahead_(only_those_ahead),
        most_bytes_(most_bytes),
        heartbeat_(heartbeat),
        states_(network),
        now_(network.width),
        next_(network.width) {}

  MarkedChain run(const Solution& steady, bool basic) {
    for (size_t state = 0; state < steady.probability.size(); ++state) {
      if (steady.probability[state] == 0) continue;
      // The lengths of a basic chain are all that there is to its state, so nothing is drawn.
      if (basic)
        general::complete_sketch(network_, {general::Sketch::columns, nullptr}, steady.state(state).data(),
                                 {}, now_.data());
      if (!basic) general::unpack(network_, steady.state(state).data(), now_.data());
      for_each_way({}, steady.probability[state], chain_.at_once, [&](uint32_t entered, double rate) {
        chain_.entering.resize(states_.size());
        chain_.entering[entered] += rate;
      });
    }
    for (uint32_t state = 0; state < states_.size(); ++state) {
      const Mark mark = states_.unpack(state, now_.data());
      for_each_way(mark, 1, chain_.ends.emplace_back(), [&](uint32_t next, double rate) {
        if (next != state) chain_.outgoing.add(next, rate);
      });
      chain_.outgoing.end_row();
    }
    chain_.entering.resize(states_.size());
    return std::move(chain_);
  }

 private:
  /// Without a mark, it marks whoever enters.
  template <class Link>
  void for_each_way(const Mark& mark, double weight, MarkedChain::Ends& ends, Link link) {
    for (const general::Prospect& prospect : std::span(network_.prospects, network_.prospect_count)) {
      const double rate = weight * general::rate_in(network_, prospect, now_.data());
      for (bool more = rate > 0; more; more = walk_.next()) {
        const general::Tracker tracker = take(prospect, mark);
        const uint32_t length = network_.stations[0].length;
        if (only_those_ahead_ && mark.under_way() && next_[length] > now_[length]) continue;
        const double flow = rate * walk_.chance() * std::max(tracker.picked, 1U);
        if (tracker.mark.under_way()) link(states_.number(next_.data(), tracker.mark), flow);
        if (tracker.mark.where == Whereabouts::done) ends.done += flow;
        if (tracker.mark.where == Whereabouts::unserved) ends.unserved += flow;
      }
    }
  }

  general::Tracker take(const general::Prospect& prospect, const Mark& mark) {
    if (++ways_ % ways_between_looks == 0) {
      heartbeat_();
      if (states_.bytes() + 24.0 * double(chain_.outgoing.rate.size()) + bytes_a_way * double(ways_) >
          most_bytes_)
        throw TooLarge();
    }
    general::Tracker tracker(subject_);
    tracker.mark = mark;
    tracker.picking = !mark.under_way();
    general::copy_state(network_, now_.data(), next_.data());
    general::take_prospect(network_, prospect, next_.data(), walk_, general::Tracking{tracker});
    if (next_[network_.fault_word()] != 0) throw Outgrown();
    tracker.review(network_, next_.data());
    return tracker;
  }

  const general::Network& network_;
  general::Subject subject_;
  bool
      only_those_ahead_;  ///< Nobody comes after the mark, so states grow with the length and not its square.
  double most_bytes_;
  const Heartbeat& heartbeat_;
  MarkedStates states_;
  MarkedChain chain_;
  ChoiceWalk walk_;
  std::vector<Length> now_;
  std::vector<Length> next_;
  uint64_t ways_ = 0;
};

}  // namespace

std::optional<MarkedChain> mark_chain(const Chain& chain, const Solution& solution, const SurveyPlan& subject,
                                      uint64_t most_bytes, const Heartbeat& heartbeat) {
  HostArena arena;
  std::optional<MarkedChain> marked;
  with_enough_room(*chain.general, most_bytes, [&](const HostNetwork& network) {
    try {
      marked = Marker(*network, subject.place(arena).subject, ignores_later_arrivals(chain.model),
                      double(most_bytes), heartbeat)
                   .run(solution, chain.basic);
      return true;
    } catch (const Outgrown&) {
      return false;
    } catch (const TooLarge&) {
      return true;
    }
  });
  return marked;
}

}  // namespace exactq
