#include "kernels/cpu/general_controls.hpp"

#include <set>
#include <span>

#include "kernels/common/general/controls.hpp"

namespace exactq::cpu {

GeneralControls::GeneralControls(const ControlView& view, const general::Network& network)
    : sums(view), network_(network), words_(size_t{network.counts} * fleet_size), spare_(network.width) {
  std::set<uint32_t> read;
  for (const Instruction& instruction : std::span(view.program.code, view.program.size))
    if (instruction.op == Op::length) read.insert(instruction.operand);
  for (const Weight& weight : std::span(view.weights, view.level_weights)) read.insert(weight.reader.word);
  for (const Activity& activity : std::span(view.activities, view.rows.activities))
    read.insert({activity.reader.word, activity.guard.word, activity.second_guard.word});
  read_words_.assign(read.begin(), read.end());
}

void GeneralControls::observe(const GeneralFleet& fleet, uint64_t observation) {
  const std::span lanes = fleet.lanes();
  for (size_t place = 0; place < lanes.size(); ++place) {
    const Length* x = lanes[place].state;
    for (const uint32_t word : read_words_) words_[word * fleet_size + place] = x[word];
  }
  const auto take_step = [&](uint32_t number, uint32_t place) {
    general::add_drifts(sums.view(), network_, number, lanes[place].state, spare_.data(), lanes[place].stream,
                        observation, sums.of(place));
  };
  sums.observe(words_.data(), std::cref(take_step));
}

}  // namespace exactq::cpu
