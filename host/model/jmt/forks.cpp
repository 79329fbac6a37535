#include "host/model/jmt/forks.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "host/model/checks/limits.hpp"
#include "host/model/text/messages.hpp"

namespace exactq::jmt {
namespace {

/// Each way to split becomes a fork of the model.
constexpr std::size_t most_splittings = 1024;
constexpr std::size_t most_orders = 256;

/// For two independent draws.
std::vector<Splitting> combined(const std::vector<Splitting>& firsts, const std::vector<Splitting>& seconds) {
  std::vector<Splitting> all;
  for (const Splitting& first : firsts) {
    for (const Splitting& second : seconds) {
      all.push_back({first.batches, first.probability * second.probability});
      std::ranges::copy(second.batches, std::back_inserter(all.back().batches));
    }
  }
  return all;
}

/// The items of the list at a position among an element's lists.
std::vector<pugi::xml_node> list_in(pugi::xml_node element, int position) {
  for (const pugi::xml_node child : element.children("subParameter")) {
    if (attribute(child, "array") != "true" || position-- > 0) continue;
    const auto items = child.children("subParameter");
    return {items.begin(), items.end()};
  }
  return {};
}

/// The classes that an element's first list names, with the positive numbers that its second gives them.
std::map<int, int> numbers_by_class(const Network& network, pugi::xml_node element) {
  const std::vector<pugi::xml_node> names = list_in(element, 0);
  const std::vector<pugi::xml_node> numbers = list_in(element, 1);
  std::map<int, int> found;
  for (std::size_t k = 0; k < std::min(names.size(), numbers.size()); ++k) {
    const double number = network.file.number(numbers[k]);
    if (number > 0) found[network.find_class(value_of(names[k]), names[k])] = as_count(number);
  }
  return found;
}

class ForkReader {
 public:
  ForkReader(const Network& network, const Node& fork, int job_class)
      : network_(network),
        fork_(fork),
        job_class_(job_class),
        strategy_(network.setting(fork.output, "ForkStrategy", job_class)),
        subject_(fork.at(strategy_)) {}

  std::vector<Splitting> read() {
    std::vector<Splitting> all = by_type();
    if (all.size() > most_splittings) {
      network_.findings.obstacle(
          subject_,
          fmt::format(
              "can split a customer in more than the limit of {} ways; make more of its branches certain",
              most_splittings));
      return {everywhere(1)};
    }
    for (Splitting& splitting : all) {
      std::erase_if(splitting.batches, [](const Batch& batch) { return batch.tasks == 0; });
      double tasks = 0;
      for (const Batch& batch : splitting.batches) tasks += batch.tasks < 0 ? unlimited : batch.tasks;
      if (tasks <= limits::tasks && splitting.batches.size() <= limits::branches) continue;
      network_.findings.obstacle(
          subject_,
          fmt::format("must send a whole number of tasks, at most {} down at most {} connections; send fewer",
                      limits::tasks, limits::branches));
      return {everywhere(1)};
    }
    return all;
  }

 private:
  std::vector<Splitting> by_type() {
    if (value_of(parameter(fork_.output, "isSimplifiedFork")) != "false")
      return {everywhere(as_count(network_.number(fork_.output, "jobsPerLink", 1)))};
    const std::string_view type = java_class(strategy_);
    if (type == "ProbabilitiesFork") return by_branch();
    if (type == "CombFork") return by_subset();
    if (type.ends_with("ClassSwitchFork")) return by_class();
    network_.findings.obstacle(subject_, "has no fork strategy that exactq knows" +
                                             network_.for_class_name(job_class_) + "; choose another in JMT");
    return {everywhere(1)};
  }

  [[nodiscard]] Splitting everywhere(int tasks) const {
    Splitting splitting;
    for (const int next : fork_.successors) splitting.batches.push_back({next, job_class_, tasks});
    return splitting;
  }

  /// The chance of each count, from entries that have a count and a probability.
  [[nodiscard]] std::map<int, double> counts_in(pugi::xml_node element) const {
    std::map<int, double> chances;
    double sum = 0;
    for (const pugi::xml_node entry : list_in(element, 0)) {
      const double chance = network_.number(entry, "probability", 0);
      if (chance > 0) chances[as_count(network_.file.number(entry.child("subParameter")))] += chance;
      sum += std::abs(chance);
    }
    if (std::abs(sum - 1) <= limits::silent_route_error) return chances;
    network_.findings.obstacle(
        subject_, fmt::format("has probabilities for its numbers of tasks that sum to {:.9g}, not 1; "
                              "correct them in JMT",
                              sum));
    return {{1, 1}};
  }

  std::vector<Splitting> by_branch() {
    std::vector<Splitting> all(1);
    for (const pugi::xml_node path : list_in(strategy_, 0)) {
      const pugi::xml_node choice = path.child("subParameter");
      const double chosen = std::min(1.0, network_.number(choice, "probability", 0));
      if (chosen <= 0) continue;
      const int next = network_.find_node(value_of(parameter(choice, "stationName")), choice);
      std::map<int, double> chances = counts_in(path);
      for (auto& [tasks, chance] : chances) chance *= chosen;
      if (chosen < 1) chances[0] += 1 - chosen;
      if (all.size() * chances.size() > most_splittings) return std::vector<Splitting>(most_splittings + 1);
      std::vector<Splitting> options;
      options.reserve(chances.size());
      for (const auto& [tasks, chance] : chances) options.push_back({{{next, job_class_, tasks}}, chance});
      all = combined(all, options);
      if (all.empty() || all.front().batches.size() > limits::branches) break;
    }
    return all;
  }

  std::vector<Splitting> by_subset() {
    std::vector<Splitting> all;
    for (const auto& [count, chance] : counts_in(strategy_)) {
      const std::size_t first = all.size();
      std::vector<char> is_chosen(fork_.successors.size());
      std::fill_n(is_chosen.begin(), std::clamp<std::ptrdiff_t>(count, 0, std::ssize(is_chosen)), 1);
      do {
        all.emplace_back();
        for (std::size_t k = 0; k < is_chosen.size(); ++k) {
          if (is_chosen[k] != 0) all.back().batches.push_back({fork_.successors[k], job_class_});
        }
      } while (all.size() <= most_splittings && std::ranges::prev_permutation(is_chosen).found);
      for (std::size_t k = first; k < all.size(); ++k)
        all[k].probability = chance / static_cast<double>(all.size() - first);
    }
    return all;
  }

  std::vector<Splitting> by_class() {
    std::vector<Splitting> all(1);
    for (const pugi::xml_node link : list_in(strategy_, 0)) {
      const int next = network_.find_node(value_of(link.child("subParameter")), link);
      std::vector<Batch> batches;
      for (const auto& [c, tasks] : numbers_by_class(network_, link)) batches.push_back({next, c, tasks});
      if (!batches.empty()) all = combined(all, orders_of(batches, most_orders / all.size()));
      if (all.front().batches.size() > limits::branches) break;
    }
    return all;
  }

  /// JMT shuffles the tasks of one connection, which matters if they are of several classes and join a line.
  [[nodiscard]] std::vector<Splitting> orders_of(const std::vector<Batch>& batches, std::size_t most) const {
    const Node& next = network_.nodes[batches.front().node];
    if (batches.size() == 1 || next.is_delay() || next.is_shared() || next.type == NodeKind::join)
      return {{batches}};
    constexpr int most_shuffled = 8;
    std::vector<Batch> tasks;
    for (const Batch& batch : batches)
      tasks.insert(tasks.end(), std::clamp(batch.tasks, 0, most_shuffled), {batch.node, batch.job_class});
    std::vector<Splitting> orders;
    do {
      orders.push_back({tasks});
    } while (orders.size() <= most && std::ranges::next_permutation(tasks).found);
    if (orders.size() > most || tasks.size() > most_shuffled) {
      if (next.type == NodeKind::station)
        network_.findings.caveat(subject_,
                                 "shuffles tasks of several classes, and they are sent in the file's order");
      return {{batches}};
    }
    for (Splitting& order : orders) order.probability = 1 / static_cast<double>(orders.size());
    return orders;
  }

  const Network& network_;
  const Node& fork_;
  int job_class_;
  pugi::xml_node strategy_;
  Subject subject_;
};

}  // namespace

std::vector<Splitting> read_splittings(const Network& network, const Node& fork, int job_class) {
  return ForkReader(network, fork, job_class).read();
}

Quorum read_quorum(const Network& network, const Node& join, int job_class) {
  const pugi::xml_node strategy = network.setting(join.input, "JoinStrategy", job_class);
  const std::string_view type = java_class(strategy);
  Quorum quorum;
  if (strategy.empty() || type == "NormalJoin") return quorum;
  if (type == "PartialJoin") {
    quorum.tasks = std::max(0, as_count(network.number(strategy, "numRequired", 0)));
  } else if (type == "GuardJoin") {
    for (const auto& [c, tasks] : numbers_by_class(network, strategy)) {
      quorum.by_class.resize(network.classes.size());
      (network.has_classes ? quorum.by_class[c] : quorum.tasks) = tasks;
    }
    if (!network.has_classes) quorum.by_class.clear();
  }
  if (quorum == Quorum()) {
    network.findings.obstacle(join.at(strategy),
                              "waits for no tasks" + network.for_class_name(job_class) +
                                  ", or in a way that exactq lacks; choose Standard Join in JMT");
  }
  return quorum;
}

}  // namespace exactq::jmt
