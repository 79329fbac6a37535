#include "tests/virtual_gpu/modelled/profile.hpp"

#include <cmath>
#include <fstream>

#include "tests/virtual_gpu/fault.hpp"

namespace vgpu {
namespace {

constexpr int kQuantileBits = 12;

exactq::WideSum wide(long double value) {
  const long double high = std::floor(value / 0x1p64L);
  return {static_cast<exactq::uint128>(value - high * 0x1p64L),
          static_cast<exactq::uint128>(static_cast<__int128>(high))};
}

}  // namespace

Profile::Profile(std::string path) : path_(std::move(path)) {
  double mean_steps = 1000;
  std::ifstream file(path_);
  for (std::string word; file >> word;) {
    if (word == "coupling") {
      file >> mean_steps;
    } else if (word == "bound") {
      file >> bound_instructions_;
    } else if (word == "length") {
      file >> typical_state_.emplace_back();
    } else if (word == "tally") {
      Totals& all = totals_.emplace_back();
      file >> all.replicas >> all.sum >> all.squares >> all.cross >> all.above_zero >> all.below_ceiling >>
          all.least >> all.greatest;
    } else if (StepCost cost; word == "cost" && file >> cost.instructions >> cost.lanes >> std::ws) {
      std::getline(file, word);
      costs_[word] = cost;
    } else {
      file.setstate(std::ios::failbit);
    }
    if (!file) fail("the profile {} has a bad line that begins with '{}'", path_, word);
  }
  for (int place = 0; place < 1 << kQuantileBits; ++place) {
    const double exponential = -std::log((place + 0.5) / (1 << kQuantileBits));
    coupling_quantiles_.push_back(std::llround(mean_steps * (1 + exponential) / 2));
  }
}

std::uint64_t Profile::coupling_steps(std::uint64_t sample_index) const {
  return coupling_quantiles_[(sample_index + 1) * 0x9E3779B97F4A7C15 >> (64 - kQuantileBits)];
}

exactq::Tally Profile::tally(std::size_t observable, std::uint64_t replicas) const {
  if (replicas == 0) return exactq::Tally::none();
  if (observable >= totals_.size()) return {0, {0, 0}, {0, 0}, 0, replicas, 0, 0};
  const Totals& all = totals_[observable];
  const auto share = [&](long double total) { return std::round(total * replicas / all.replicas); };
  return {static_cast<exactq::uint128>(static_cast<__int128>(share(all.sum))),
          wide(share(all.squares)),
          wide(share(all.cross)),
          static_cast<std::uint64_t>(share(all.above_zero)),
          static_cast<std::uint64_t>(share(all.below_ceiling)),
          all.least,
          all.greatest};
}

StepCost Profile::cost(const std::string& kernel) const {
  const auto found = costs_.find(kernel);
  return found == costs_.end() ? StepCost{} : found->second;
}

void Profile::learn(const std::string& kernel, StepCost cost) {
  costs_[kernel] = cost;
  std::ofstream(path_, std::ios::app)
      << fmt::format("cost {} {} {}\n", cost.instructions, cost.lanes, kernel);
}

}  // namespace vgpu
