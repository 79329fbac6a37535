#pragma once

#include <deque>
#include <optional>

#include "host/chain/general/packing.hpp"
#include "host/rare/sites.hpp"
#include "host/rare/typical_states.hpp"

namespace exactq {

/// A position has the chain's traits as its columns, and then the whole state, packed.
class GeneralTerrain final : public Terrain {
 public:
  /// Only the `moving` sites change.
  GeneralTerrain(const Sites& sites, const Selection& moving, Code condition, const PackedStates& typical,
                 const Pilot& pilot);

  const std::vector<Passage>& passages(const Position& x) override;

  /// Whether the passages of some position were only a draw from those that it has.
  [[nodiscard]] bool threw_dice() const { return threw_dice_; }

 private:
  void make_room(uint32_t room);
  void set(Position& position, const std::vector<Length>& packed) const;
  /// Returns whether the lists had room.
  bool try_passages(const Position& x);

  const Pilot& pilot_;
  const std::vector<general::Trait>& traits_;
  std::vector<uint32_t> prospects_;
  std::optional<HostNetwork> network_;
  std::optional<Packer> packer_;
  std::vector<Length> before_;
  std::vector<Length> after_;
  std::deque<Position> successors_;
  std::vector<Passage> passages_;
  uint64_t time_ = 0;
  bool threw_dice_ = false;
};

}  // namespace exactq
