#include "host/model/jmt/capacity.hpp"

#include <algorithm>

#include "host/model/laws.hpp"
#include "host/model/rules.hpp"
#include "host/model/text/messages.hpp"

namespace exactq::jmt {
namespace {

/// What becomes of a node whose customer finds a queue full under blocking after service.
enum class Sender {
  held,     ///< One of its servers is held.
  unheld,   ///< Nothing.
  storing,  ///< It sends nobody else, and stores them.
  source,   ///< It makes one more customer of each class, and stops.
};

class CapacityMaker {
 public:
  explicit CapacityMaker(Translation& translation)
      : translation_(translation),
        network_(translation.network),
        findings_(network_.findings),
        model_(translation.model),
        regions_(queue_regions(model_)),
        senders_(network_.nodes.size()),
        targets_(network_.nodes.size()) {
    for (const auto& [from, to] : translation.flow.links) {
      senders_[to].push_back(from);
      targets_[from].push_back(to);
    }
  }

  void run() {
    std::vector<int> blocking;
    for (const auto& [k, node] : translation_.stations()) {
      if (read_size(k, *node)) blocking.push_back(k);
    }
    std::erase_if(blocking, [&](int k) { return hold_senders(k); });
    for (const int k : blocking) store_at_sender(k);
    for (Router& router : model_.routers) {
      const auto is_finite = [&](int k) { return model_.queues[k].capacity != unlimited; };
      const auto waits = [&](int k) { return model_.queues[k].when_full == WhenFull::wait; };
      router.skips_full = std::ranges::none_of(router.to, is_finite);
      if (std::ranges::any_of(router.to, waits)) refuse_senders(*std::ranges::find_if(router.to, waits));
    }
    std::erase_if(model_.regions, [&](const Region& region) { return fold_into_queue(region); });
  }

 private:
  [[nodiscard]] const Node& station(int k) const { return *translation_.stations().at(k); }
  [[nodiscard]] int size_of(int k) const { return as_count(network_.limit(station(k).input, "size")); }
  [[nodiscard]] Subject subject(int k) const { return station(k).at(parameter(station(k).input, "size")); }

  /// The blocked count among them.
  [[nodiscard]] double most_sharing(const Node& node) const {
    const double size = network_.limit(node.input, "size");
    const double running = network_.limit(node.server, "maxRunning");
    return running < 1 ? size : std::min(size, running);
  }

  [[nodiscard]] Sender kind_of(int n) const {
    const Node& node = network_.nodes[n];
    if (node.type == NodeKind::source) return Sender::source;
    if (node.type == NodeKind::fork || node.type == NodeKind::join || node.server_type == "ClassSwitch")
      return Sender::unheld;
    if (node.is_shared())
      return most_sharing(node) < translation_.most_present(node) ? Sender::held : Sender::unheld;
    return node.type == NodeKind::station && !node.is_delay() ? Sender::held : Sender::storing;
  }

  [[nodiscard]] std::vector<int> senders_of(int k) const {
    const int n = translation_.index_of(station(k));
    std::vector<int> senders = senders_[n];
    std::erase(senders, n);
    return senders;
  }

  /// Returns whether the station blocks after service, which is left to do.
  bool read_size(int k, const Node& node) {
    const int size = size_of(k);
    Queue& queue = model_.queues[k];
    const auto takes_time = [](const Service& service) {
      return !service.routes.empty() && !service.instant;
    };
    if (size == unlimited || std::ranges::none_of(queue.service, takes_time)) return false;
    if (size < 1) {
      findings_.obstacle(subject(k), "has a capacity below 1, or not whole; correct it");
      return false;
    }
    const auto leave_out_while_unreached = [&](std::string_view reason) {
      findings_.left_out_up_to(size, node, true, "a capacity");
      return leave_out(k, reason);
    };
    if (size >= translation_.most_present(node))
      return leave_out_while_unreached("holds every customer in the file");
    if (regions_[k] >= 0 && model_.regions[regions_[k]].forks.empty() &&
        size > model_.regions[regions_[k]].capacity)
      return leave_out_while_unreached("exceeds that of its region");

    std::set<std::string_view> rules;
    bool drops_closed = false;
    for (const int c : translation_.visitors(node)) {
      const Flow::Visit& visit = translation_.flow.visits.at({own_site(translation_.index_of(node)), c});
      const Flow::Family& family = translation_.flow.families[visit.family];
      rules.insert(network_.drop_rule(node, c));
      drops_closed |= !family.is_open && family.fork < 0;
    }
    const std::string_view rule = *rules.begin();
    if (rule != "drop" && queue.discipline != Discipline::fcfs && ignores_order(k))
      findings_.time_caveat(
          subject(k),
          "lets those beyond its capacity in by arrival, and they are served like the rest instead");
    if (rules.size() > 1) {
      findings_.obstacle(
          subject(k),
          "has different drop rules for different classes; choose one, or use a finite capacity region");
    } else if (rule == "waiting queue") {
      return overflow(k, "turns nobody away under the rule \"waiting queue\"");
    } else if (rule == "BAS blocking") {
      const auto is_unheld = [&](int n) { return kind_of(n) == Sender::unheld; };
      return !std::ranges::all_of(senders_of(k), is_unheld) ||
             overflow(k, "blocks nobody, as JMT never holds the nodes before it");
    } else if (rule != "drop") {
      findings_.obstacle(
          subject(k),
          fmt::format("has the drop rule {}, which exactq lacks; choose another in JMT", in_quotes(rule)));
    } else if (drops_closed) {
      findings_.obstacle(subject(k),
                         "drops customers of a closed class when full, until too few are left to fill it; "
                         "choose BAS blocking in JMT, or remove the capacity");
    } else {
      queue.capacity = size;
    }
    return false;
  }

  bool leave_out(int k, std::string_view reason) {
    findings_.warn(subject(k),
                   fmt::format("is taken as unlimited: its capacity of {} {}", size_of(k), reason));
    return false;
  }

  /// Those beyond the capacity count in the length, but are not served, come in by arrival, and go unseen.
  bool overflow(int k, std::string_view reason) {
    const Queue& queue = model_.queues[k];
    const auto looks_here = [&](const Router& router) {
      return router.policy == RouterPolicy::shortest && std::ranges::count(router.to, k) > 0;
    };
    const auto is_loaded = [](const Service& service) { return !service.start_speed.empty(); };
    if (!ignores_order(k) || queue.servers > size_of(k) || std::ranges::any_of(model_.routers, looks_here) ||
        std::ranges::any_of(queue.service, is_loaded))
      findings_.caveat(subject(k),
                       "keeps those beyond its capacity apart, and they are treated like the rest");
    return leave_out(k, reason);
  }

  /// Whether it is all one if customers are let in by arrival before the discipline sees them.
  [[nodiscard]] bool ignores_order(int k) const {
    const Queue& queue = model_.queues[k];
    const std::vector<int> visitors = translation_.visitors(station(k));
    if (queue.discipline == Discipline::fcfs) return true;
    return visitors.size() == 1 && (keeps_servers(model_, queue) ||
                                    is_exponential(queue.service[translation_.model_class(visitors[0])]));
  }

  bool hold_senders(int k) {
    Queue& queue = model_.queues[k];
    const std::vector<int> senders = senders_of(k);
    std::int64_t servers = 0;
    for (const int n : senders) {
      const int sender = translation_.queue_at(own_site(n));
      if (kind_of(n) != Sender::held || !keeps_servers(model_, model_.queues[sender]) ||
          regions_[sender] != regions_[k])
        return false;
      if (const Node& node = network_.nodes[n];
          node.is_shared() && most_sharing(node) != model_.queues[sender].servers)
        return false;
      servers += model_.queues[sender].servers;
    }
    if (!keeps_servers(model_, queue)) return false;
    queue.capacity = size_of(k);
    queue.when_full = WhenFull::overfill;
    has_overfill_ = true;
    if (sends_to(model_, queue, k))
      findings_.obstacle(subject(k),
                         "blocks after service and routes to itself, which exactq cannot follow; remove that "
                         "connection in JMT, and lengthen the service");
    if (servers > 1 && !ignores_order(k))
      findings_.caveat(
          subject(k), "blocks after service, and lets the blocked in in a slightly different order than JMT");
    return true;
  }

  /// The sender keeps all but the first of those who wait for room, and that one counts at the station.
  void store_at_sender(int k) {
    Queue& queue = model_.queues[k];
    const std::vector<int> senders = senders_of(k);
    const Node& sender = network_.nodes[senders.front()];
    const Sender kind = kind_of(senders.front());
    if (senders.size() > 1 || kind == Sender::held || regions_[k] >= 0) return refuse_senders(k);
    const int n = translation_.index_of(station(k));
    const auto can_hold = [&](int next) {
      const int target = translation_.queue_at(own_site(next));
      return next == n || (target >= 0 && model_.queues[target].when_full == WhenFull::overfill);
    };
    bool is_exact = targets_[senders.front()].size() == 1 && ignores_order(k) &&
                    queue.servers <= size_of(k) && std::ranges::none_of(targets_[n], can_hold);
    const int delay = sender.is_delay() ? translation_.queue_at(own_site(senders.front())) : -1;
    if (delay >= 0 && !has_overfill_) {
      queue.capacity = size_of(k) + 1;
      queue.when_full = WhenFull::wait;
    } else {
      Region region{translation_.fresh_name(queue.name + " blocked"),
                    {k},
                    size_of(k) + 1,
                    WhenRegionFull::queue,
                    queue.line};
      findings_.warn(
          subject(k),
          fmt::format("blocks {}, and those held up there count at the region {}{}", in_quotes(sender.name),
                      in_quotes(region.name),
                      kind == Sender::source ? ", whose losses are arrivals that JMT never makes" : ""));
      if (kind == Sender::source) {
        region.waiting_room = static_cast<int>(
            std::ranges::count(translation_.flow.streams, senders.front(), &Flow::Stream::node));
        is_exact &=
            region.waiting_room == 1 && std::ranges::count(model_.sources, sender.name, &Source::name) == 0;
      }
      is_exact &= delay < 0;
      model_.regions.push_back(region);
    }
    if (!is_exact) {
      findings_.caveat(
          subject(k),
          fmt::format("blocks {} after service, and JMT's way of holding such a node is only imitated",
                      in_quotes(sender.name)));
    }
  }

  void refuse_senders(int k) {
    findings_.obstacle(
        subject(k),
        "blocks after service, which exactq can follow if its senders are queues that neither share nor "
        "interrupt, or it has one sender that is no queue, and no region's border lies between; choose Drop "
        "or "
        "Waiting Queue in JMT");
  }

  /// A region that drops around one station is that station's capacity.
  bool fold_into_queue(const Region& region) {
    if (region.queues.size() != 1 || !region.forks.empty() || !region.terms.empty() ||
        region.when_full != WhenRegionFull::drop)
      return false;
    const int k = region.queues.front();
    Queue& queue = model_.queues[k];
    const auto is_instant = [](const Service& service) { return service.instant; };
    const auto picks_it = [&](const Router& router) { return std::ranges::count(router.to, k) > 0; };
    if (queue.when_full != WhenFull::drop || std::ranges::any_of(queue.service, is_instant) ||
        std::ranges::any_of(model_.routers, picks_it))
      return false;
    for (int c = 0; c < class_count(model_); ++c) {
      if (!queue.service[c].routes.empty() && !is_open(model_, c)) return false;
    }
    queue.capacity = std::min(queue.capacity, region.capacity);
    return true;
  }

  Translation& translation_;
  const Network& network_;
  Findings& findings_;
  Model& model_;
  std::vector<int> regions_;               ///< By queue.
  std::vector<std::vector<int>> senders_;  ///< By node.
  std::vector<std::vector<int>> targets_;
  bool has_overfill_ = false;
};

}  // namespace

void add_capacities(Translation& translation) { CapacityMaker(translation).run(); }

}  // namespace exactq::jmt
