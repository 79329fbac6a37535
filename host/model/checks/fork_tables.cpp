// The checks of forks and joins that need no paths.
#include <algorithm>
#include <numeric>

#include "host/model/checks/validation.hpp"
#include "host/model/rules.hpp"

namespace exactq {
namespace {

void normalize_join(Model& model, Join& join, const Locator& locator) {
  if (std::ssize(join.routes) != class_count(model)) {
    refuse(locator.of(join, "route"), "{} has {} lists of routes; give it {}, one for each class",
           title_of(join), join.routes.size(), class_count(model));
  }
  if (std::ranges::all_of(join.routes, [](const auto& routes) { return routes.empty(); })) {
    refuse(locator.of(join, "route"), "{} has no route; add one, such as {}", title_of(join),
           example_route(model));
  }
  for (int c = 0; c < class_count(model); ++c) {
    if (std::ranges::any_of(join.routes[c], &Route::negative)) {
      refuse(locator.of(join, "route"), "{} has a negative route; give that to a queue", title_of(join));
    }
    if (!join.routes[c].empty()) normalize_routes(model, join.routes[c], Owner(locator, join, c));
  }
}

void check_branches(const Model& model, const Fork& fork, const Locator& locator) {
  if (fork.to.empty() || fork.to.size() > limits::branches) {
    refuse(locator.of(fork, "to"), "{} has {} branches; list from 1 to {} in its `to`", title_of(fork),
           fork.to.size(), limits::branches);
  }
  int tasks_left = limits::tasks;
  for (const Branch& branch : fork.to) {
    if (branch.target == Target::exit || !names_something(model, branch.target, branch.index)) {
      refuse(locator.of(fork, "to"), "a branch of {} leads {}; name a queue, a router or a fork",
             title_of(fork),
             branch.target == Target::exit ? "to `exit`, so its task never reaches the join" : "nowhere");
    }
    if (branch.tasks < 1 || branch.tasks > tasks_left) {
      refuse(locator.of(fork, "tasks"),
             "`tasks` of {} is out of range; give each branch at least 1, and all at most {}", title_of(fork),
             limits::tasks);
    }
    tasks_left -= branch.tasks;
    if (branch.to_class && (*branch.to_class < 0 || *branch.to_class >= std::ssize(model.classes))) {
      refuse(locator.of(fork, "classes"), "{} sends tasks of class {}, which names nothing; correct it",
             title_of(fork), *branch.to_class);
    }
  }
}

/// A quorum by class is checked against the classes of the tasks once their paths are known.
void check_quorum(const Model& model, const Fork& fork, const Locator& locator) {
  const Join& join = model.joins[fork.join];
  const std::vector<int>& by_class = join.class_quorum;
  const auto needed = std::accumulate(by_class.begin(), by_class.end(), std::int64_t{join.quorum});
  if (join.quorum < 0 || (!by_class.empty() && (by_class.size() != model.classes.size() || join.quorum > 0 ||
                                                std::ranges::min(by_class) < 0 || needed == 0))) {
    refuse(locator.of(join, "quorum"),
           "the quorum of {} is not valid; give a positive number, or one for each class", title_of(join));
  }
  if (needed <= tasks_of(fork)) return;
  refuse(locator.of(join, "quorum"), "{} waits for {} tasks, and {} sends only {}; lower the quorum",
         title_of(join), needed, title_of(fork), tasks_of(fork));
}

}  // namespace

void normalize_forks(Model& model, const Locator& locator) {
  std::vector<bool> is_named(model.joins.size());
  for (const Fork& fork : model.forks) {
    check_branches(model, fork, locator);
    if (!names_something(model, Target::join, fork.join)) {
      refuse(locator.of(fork, "join"), "{} has no join; add a [[join]], and name it in `join`",
             title_of(fork));
    }
    check_quorum(model, fork, locator);
    is_named[fork.join] = true;
  }
  for (std::size_t j = 0; j < model.joins.size(); ++j) {
    if (!is_named[j]) {
      refuse(locator.of(model.joins[j], "name"), "no fork names {}; add a [[fork]] that does, or remove it",
             title_of(model.joins[j]));
    }
    normalize_join(model, model.joins[j], locator);
  }
}

}  // namespace exactq
