// From what an exact method draws, which is a *sketch*, to a whole state that a window can follow.
#pragma once

#include "kernels/common/general/sketch_layout.hpp"
#include "kernels/common/general/states.hpp"
#include "kernels/common/general/step.hpp"

namespace exactq::general {

template <class Row, class State>
EXACTQ_PORTABLE void complete_sketch(const Network& network, const SketchView& view, Row row,
                                     const Stream& replica, State x) {
  const Sketch sketch = view.sketch;
  if (sketch == Sketch::packed) return unpack(network, view.packed_states + row[network.columns], x);
  const Stream stream = replica.in_phase(phase::sketch);
  Dice dice(stream, 0);
  auto scene = scene_of(network, x, dice);
  for (uint32_t word = 0; word < network.counts; ++word) x[word] = 0;
  for (uint32_t next = 0; next < network.line_count; ++next) x[network.lines[next].head] = 0;
  for (uint32_t index = 0; index < network.station_count; ++index) {
    const Station& station = network.stations[index];
    const auto missing = [&](uint32_t class_index) {
      return double(row[station.first_column + class_index] - x[station.first_column + class_index]);
    };
    Length length = 0;
    for (uint32_t class_index = 0; class_index < network.classes; ++class_index)
      length += row[station.first_column + class_index];
    for (Length placed = 0; placed < length; ++placed) {
      const uint32_t class_index = dice(network.classes, missing);
      const Visit& visit = network.visits[station.first_column + class_index];
      const Stage* stages = network.stages + station.first_stage + visit.first_stage;
      count_present(scene, station, class_index, 0, 1);
      if (placed >= station.seats && !visit.never_waits) {
        ++x[station.waiting + class_index];
        push_back(scene, station.line, class_index);
      } else if (sketch == Sketch::columns) {
        seat(
            scene, station,
            visit.first_stage + dice(visit.stages, [&](uint32_t phase) { return stages[phase].equilibrium; }),
            0);
      } else if (row[network.columns + index] != blocked_mark) {
        seat(scene, station, row[network.columns + index], 0);
      } else {
        x[station.held] = x[station.held + 1] = 1;
      }
    }
  }
  for (uint32_t gate = 0; sketch == Sketch::phases && gate < network.gate_count; ++gate) {
    const Line& line = network.gates[gate];
    x[line.size] = x[network.stations[network.endings[line.sole].station].held];
  }
}

}  // namespace exactq::general
