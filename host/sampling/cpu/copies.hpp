#pragma once

#include "host/chain/general/general_chain.hpp"
#include "host/sampling/copies.hpp"
#include "host/sampling/cpu/tables.hpp"
#include "kernels/cpu/general_controls.hpp"

namespace exactq {

/// Up to a fleet of replicas, on one thread.
class CpuCopies final : Copies {
 public:
  explicit CpuCopies(const CpuTables& tables);

  /// Appends the yield of a range, or adds it to `total`. `rows` are its sketches, if the method is exact.
  /// Returns the steps taken before the windows.
  uint64_t follow(Range range, const Length* rows, const StopFlag& stop, Payload& payload,
                  std::vector<Tally>& total);

 private:
  void begin(uint32_t room) override;
  void lead() override;
  uint64_t toss(uint64_t first, uint64_t last) override;
  void emit(RowSign sign) override;
  bool outgrown() override;
  uint64_t open_index() override { return range_.first + open_[0]; }

  void run_windows(uint32_t copy);
  void record_controls();
  void run_searches(uint32_t copy);
  void run_surveys();
  void advance(uint64_t first, uint64_t last);
  [[nodiscard]] Length* state(uint32_t lane, uint32_t copy) {
    return &states_[(size_t{lane} * states_a_replica + copy) * (*network_)->width];
  }
  [[nodiscard]] Stream stream(uint32_t lane, uint32_t phase) const {
    return {task_.seed, range_.first + lane, phase};
  }

  const CpuTables& tables_;
  std::vector<uint32_t> observed_words_;
  std::optional<HostNetwork> network_;
  std::optional<cpu::GeneralFleet> fleet_;
  std::optional<cpu::GeneralControls> controls_;

  Range range_;
  const Length* sketches_ = nullptr;
  const StopFlag* stop_ = nullptr;
  std::vector<uint32_t> open_;
  bool outgrown_ = false;
  uint64_t steps_ = 0;
  std::vector<Length> states_;
  std::vector<Length> observed_;       ///< [word][place in the fleet]
  std::vector<uint64_t> window_sums_;  ///< [observable][place in the fleet]
  std::vector<uint64_t> sums_;         ///< [observable][lane]
  std::vector<Payload> rows_;          ///< By lane.
  std::vector<uint64_t> meetings_;
};

}  // namespace exactq
