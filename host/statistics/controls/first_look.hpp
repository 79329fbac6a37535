// A first, short look at a chain's steady state, before any control is chosen.
#pragma once

#include "host/statistics/controls/walkers.hpp"

namespace exactq {

class Moments {
 public:
  void add(double value);
  [[nodiscard]] double mean() const { return mean_; }
  [[nodiscard]] double variance() const { return count_ > 1 ? squares_ / (count_ - 1) : 0; }
  [[nodiscard]] double greatest() const { return greatest_; }

 private:
  double count_ = 0;
  double mean_ = 0;
  double squares_ = 0;
  double greatest_ = 0;
};

struct FirstLook {
  struct Figure {
    Moments values;
    double long_run_variance;  ///< That of its mean over many events, times their number.

    /// The events that are worth one independent value.
    [[nodiscard]] double memory() const {
      return values.variance() > 0 ? long_run_variance / values.variance() : 0;
    }
  };

  std::vector<Reader> readers;
  std::vector<Moments> coordinates;  ///< By reader.
  std::vector<Figure> figures;
};

/// Lets the walkers settle for `events`, and then watches the observables for as many.
FirstLook look_first(const Chain& chain, const Measurement& measurement,
                     const std::vector<uint32_t>& observables, uint64_t events, Walkers& walkers);

}  // namespace exactq
