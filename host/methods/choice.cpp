#include "host/methods/choice.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/chain/memory.hpp"
#include "host/solver/solver.hpp"

namespace exactq {
namespace {

// Bytes within a replica are numbered in 32 bits.
constexpr double largest_replica = 4e9;
constexpr size_t most_advised = 2;

const char* lack_of(Feature needed) {
  return needed == Feature::classes ? "it is for networks of several classes"
                                    : "it is for another sort of network";
}

/// Those that apply and that `wanted` accepts, best first.
template <class Wanted>
std::vector<Method> ranked(const Chain& chain, Wanted wanted) {
  std::vector<Method> methods = applicable_methods(chain);
  std::erase_if(methods, [&](Method method) { return !wanted(spec_of(method)); });
  std::ranges::stable_sort(methods, std::ranges::greater(),
                           [&](Method method) { return spec_of(method).merit(chain).rank; });
  return methods;
}

/// `pairs` takes any chain.
template <class Wanted>
Method best(const Chain& chain, Wanted wanted) {
  const std::vector<Method> methods = ranked(chain, wanted);
  return methods.empty() ? Method::pairs : methods[0];
}

template <class Helps>
std::vector<Method> better_than(const Chain& chain, Method method, Helps helps) {
  const Merit::Rank own = spec_of(method).merit(chain).rank;
  std::vector<Method> better = ranked(chain, [&](const MethodSpec& other) {
    return other.exact() && other.merit(chain).rank > own && helps(other);
  });
  better.resize(std::min(better.size(), most_advised));
  return better;
}

std::string advising(const std::vector<Method>& methods, const std::string& otherwise) {
  std::vector<std::string> names(methods.size());
  std::ranges::transform(methods, names.begin(), [](Method method) { return to_string(method); });
  return names.empty() ? otherwise
                       : fmt::format("try `method` {}, or {}", fmt::join(names, " or "), otherwise);
}

}  // namespace

std::string obstacle(const Chain& chain, Method method) {
  const MethodSpec& spec = spec_of(method);
  // What makes a model general says more than that it is open or closed.
  for (const Feature least : {Feature::unlimited_unsolved, Feature{}})
    for (const auto& [feature, where] : chain.features)
      if (feature >= least && !spec.accepts.has(feature)) return where;
  for (int feature = 0; feature < feature_count; ++feature)
    if (spec.needs.has(Feature(feature)) && !chain.has(Feature(feature))) return lack_of(Feature(feature));
  return spec.obstacle != nullptr ? spec.obstacle(chain) : "";
}

std::vector<Method> applicable_methods(const Chain& chain) {
  std::vector<Method> methods;
  for (const Method method : all_methods())
    if (obstacle(chain, method).empty()) methods.push_back(method);
  return methods;
}

MethodChoice best_method(const Chain& chain) {
  Method method = best(chain, [](const MethodSpec& spec) { return spec.exact(); });
  if (!chain.basic && spec_of(method).merit(chain).rank == Merit::last_resort)
    method = solves_quickly(chain) ? Method::direct : Method::pairs;
  return {method, spec_of(method).merit(chain).reason};
}

Method best_coupling_method(const Chain& chain) {
  return best(chain, [](const MethodSpec& spec) { return spec.couples(); });
}

Method best_of_family(const Chain& chain, Method like) {
  return best(chain,
              [&](const MethodSpec& spec) { return std::string_view(spec.family) == spec_of(like).family; });
}

void require_applicable(const Chain& chain, Method method) {
  if (const std::string found = obstacle(chain, method); !found.empty())
    throw InputError(fmt::format("method {} cannot sample {}: {}; use `method` {}", to_string(method),
                                 chain.model.source, found, to_string(best_method(chain).method)));
}

std::string advice(const Chain& chain, Method method, const std::string& otherwise) {
  std::vector<Method> better = better_than(chain, method, [](const MethodSpec&) { return true; });
  if (spec_of(method).couples() && better.size() < most_advised && solves_quickly(chain))
    better.push_back(Method::direct);
  if (method == Method::pairs)
    return advising(better, otherwise) + "; or use `method` warm-up for an approximate answer";
  return advising(better, otherwise);
}

Footprint require_room(const Chain& chain, Method method, LaneShape shape, uint64_t limit) {
  const auto fits = [&](const Footprint& needed) {
    return needed.tables + needed.replica <= double(limit) && needed.replica <= largest_replica;
  };
  const Footprint needed = spec_of(method).footprint(chain, shape);
  if (fits(needed)) return needed;
  const std::string what = fmt::format("method {}", to_string(method));
  const std::string way_out =
      advising(better_than(chain, method,
                           [&](const MethodSpec& other) { return fits(other.footprint(chain, shape)); }),
               "use fewer customers or classes, or smaller capacities");
  require_memory(needed.tables + needed.replica, limit, what, way_out);
  throw LimitError(fmt::format("{} needs {} of memory for one replica, and can address {}; {}", what,
                               format_bytes(needed.replica), format_bytes(largest_replica), way_out));
}

}  // namespace exactq
