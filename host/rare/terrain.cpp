#include "host/rare/terrain.hpp"

#include <random>

namespace exactq {

void Terrain::wander_from(std::vector<Position> samples) {
  constexpr size_t wanted = 512;
  std::mt19937_64 random(seed);
  for (Position& x : samples) {
    heartbeat();
    for (size_t kept = 0; kept < wanted / samples.size(); ++kept) {
      states.push_back(x);
      for (int steps = 0; steps < 16; ++steps) {
        const std::vector<Passage>& all = passages(x);
        double total = 0;
        for (const Passage& passage : all) total += passage.rate;
        double mark = double(random() >> 11) * 0x1p-53 * total;
        Passage picked;
        for (const Passage& passage : all) {
          if (mark >= 0) picked = passage;
          mark -= passage.rate;
        }
        picked.take(x);
      }
    }
  }
}

}  // namespace exactq
