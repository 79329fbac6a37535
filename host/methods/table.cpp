#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "host/chain/general/general_chain.hpp"
#include "host/methods/method.hpp"
#include "host/model/text/spelling.hpp"
#include "host/sampling/copies.hpp"
#include "kernels/cpu/simd.hpp"

namespace exactq {

LaneShape cpu_shape() { return {false, uint32_t(cpu::simd_bytes())}; }

Footprint copies_footprint(const Chain& chain, LaneShape /*shape*/) {
  if (!chain.general) return {0, states_a_replica * state_bytes(chain)};
  const GeneralChain& tables = *chain.general;
  return {double(tables.occasions.size()) * (sizeof(general::Occasion) + 40) +
              4.0 * double(tables.outcomes.size()),
          states_a_replica * sizeof(Length) * tables.width(tables.first_room) +
              8.0 * double(tables.can_happen.size())};
}

std::span<const Method> all_methods() {
  static constexpr std::array listed = {
#define EXACTQ_METHOD(name) Method::name,
#include <exactq/methods.inc>
#undef EXACTQ_METHOD
  };
  return listed;
}

const MethodSpec& spec_of(Method method) {
  static const std::array specs = {
#define EXACTQ_METHOD(name) methods::name::spec(),
#include <exactq/methods.inc>
#undef EXACTQ_METHOD
  };
  if (size_t(method) - 1 >= specs.size()) throw InputError("`method` is none of those that Method names");
  return specs[size_t(method) - 1];
}

std::string to_string(Method method) { return method == Method::automatic ? "auto" : spec_of(method).name; }

Method parse_method(std::string_view name) {
  std::vector<std::string> names = {to_string(Method::automatic)};
  for (const Method method : all_methods()) names.push_back(to_string(method));
  if (const auto found = std::ranges::find(names, name); found != names.end())
    return Method(found - names.begin());
  throw InputError(fmt::format("unknown method \"{}\"; did you mean \"{}\"? The methods are {}", name,
                               nearest_spelling(name, names), fmt::join(names, ", ")));
}

}  // namespace exactq
