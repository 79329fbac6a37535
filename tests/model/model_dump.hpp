#pragma once

#include <fmt/core.h>

#include <array>
#include <string>
#include <vector>

#include "exactq/model.hpp"

namespace exactq {

/// The pieces of a dump. A field that basic models lack shows only if it is not at its default.
namespace dumped {

inline std::string unless(bool is_default, const std::string& text) { return is_default ? "" : text; }

template <typename Number>
std::string list(const std::vector<Number>& numbers) {
  std::string text;
  for (const Number number : numbers) text += fmt::format(" {}", number);
  return text;
}

inline std::string matrix(const std::vector<std::vector<double>>& rows) {
  std::string text;
  for (const std::vector<double>& row : rows) text += " [" + list(row) + "]";
  return text;
}

inline std::string index(const char* name, std::optional<int> value) {
  return value ? fmt::format(" {}{}", name, *value) : "";
}

inline std::string target(Target to, int number) {
  return fmt::format("{}{}", std::array{"q", "r", "exit", "f", "j"}[static_cast<int>(to)], number);
}

inline std::string routes(const std::vector<Route>& all) {
  std::string text;
  for (const Route& route : all) {
    text += fmt::format(" {}{}={}{}", route.negative ? "-" : "", target(route.target, route.index),
                        route.probability, index("as ", route.to_class));
  }
  return text + '\n';
}

inline std::string service(const Service& s) {
  return fmt::format("  rate {}", s.rate) + unless(s.scv == 1, fmt::format(" scv {}", s.scv)) +
         (s.phases ? " phases" + list(s.phases->start) + matrix(s.phases->rates) : "") +
         unless(s.distribution == Distribution::none,
                index("distribution ", static_cast<int>(s.distribution))) +
         unless(!s.instant, " instant") + unless(s.patience == 0, fmt::format(" patience {}", s.patience)) +
         unless(s.arrivals == 0, fmt::format(" arrivals {}", s.arrivals)) +
         unless(s.weight == 1, fmt::format(" weight {}", s.weight)) +
         unless(s.start_speed.empty(), " start speed" + list(s.start_speed)) + routes(s.routes);
}

inline std::string other_nodes(const Model& model) {
  std::string text;
  for (const Source& source : model.sources) {
    text += fmt::format(
        "source {}: class {}{}\n", source.name, source.class_index,
        source.modulation ? matrix(source.modulation->silent) + matrix(source.modulation->arriving) : "");
    text += service(source.service);
  }
  for (const Fork& fork : model.forks) {
    text += fmt::format("fork {}: join {}, to", fork.name, fork.join);
    for (const Branch& branch : fork.to) {
      text += " " + target(branch.target, branch.index) +
              unless(branch.tasks == 1, index("x", branch.tasks)) + index("as ", branch.to_class);
    }
    text += '\n';
  }
  for (const Join& join : model.joins) {
    text += fmt::format("join {}{}{}\n", join.name, unless(join.quorum == 0, index("quorum ", join.quorum)),
                        list(join.class_quorum));
    for (const std::vector<Route>& each : join.routes) text += " " + routes(each);
  }
  for (const Region& region : model.regions) {
    text += fmt::format("region {}: capacity {}, {}, queues{}\n", region.name, region.capacity,
                        region.when_full == WhenRegionFull::drop ? "drop" : "queue", list(region.queues));
    text += unless(region.forks.empty(), "  forks" + list(region.forks) + '\n') +
            unless(region.waiting_room == unlimited, fmt::format("  waiting room {}\n", region.waiting_room));
    for (const RegionTerms& terms : region.terms) {
      text += fmt::format("  limit {}, weight {}, rank {}, rule {}\n", terms.limit, terms.weight, terms.rank,
                          terms.when_full ? static_cast<int>(*terms.when_full) : -1);
    }
  }
  for (const std::string& caveat : model.caveats) text += "caveat " + caveat + '\n';
  return text + unless(!model.reference, index("reference ", model.reference) + '\n');
}

}  // namespace dumped

/// All that a model means, a line for each part, without going through to_toml. Numbers print
/// differently unless they are the same bit for bit.
inline std::string dump(const Model& model) {
  const auto count = [](int value) { return value == unlimited ? "inf" : std::to_string(value); };
  const auto fate = [](WhenFull when_full) {
    return std::array{"block", "drop", "wait", "overfill"}[static_cast<int>(when_full)];
  };
  using dumped::index, dumped::list, dumped::unless;
  std::string text = model.customers ? fmt::format("customers {}\n", *model.customers) : "";
  for (const CustomerClass& each : model.classes) {
    text += fmt::format("class {}: {}{}{}{}\n", each.name, each.customers, unless(!each.open, " open"),
                        index("start ", each.start), index("reference ", each.reference));
  }
  for (const Router& router : model.routers) {
    text += fmt::format(
        "router {}: policy {}, {}, arrivals {}{}, to{}{}{}\n", router.name, static_cast<int>(router.policy),
        fate(router.when_full), router.arrivals, list(router.class_arrivals), list(router.to),
        unless(!router.random_ties, " random ties"),
        unless(router.choices == 0, index("choices ", router.choices)) + unless(router.skips_full, " blind"));
  }
  for (const Queue& queue : model.queues) {
    text += fmt::format(
        "queue {}: servers {}, capacity {}, {}, arrivals {} and {}, discipline {}, order{}{}\n", queue.name,
        count(queue.servers), count(queue.capacity), fate(queue.when_full), queue.arrivals,
        queue.negative_arrivals, static_cast<int>(queue.discipline), list(queue.priority),
        unless(queue.speed.empty(), ", speed" + list(queue.speed)) +
            unless(queue.ranks.empty(), ", ranks" + list(queue.ranks)) +
            unless(!queue.shares_by_class, ", by class"));
    for (const Service& service : queue.service) text += dumped::service(service);
  }
  return text + dumped::other_nodes(model);
}

}  // namespace exactq
