#include "host/rare/general_terrain.hpp"

#include "kernels/common/general/branches.hpp"
#include "kernels/common/general/step.hpp"

namespace exactq {

GeneralTerrain::GeneralTerrain(const Sites& sites, const Selection& moving, Code condition,
                               const PackedStates& typical, const Pilot& pilot)
    : Terrain(std::move(condition), pilot.seed(), [&pilot] { pilot.heartbeat(); }),
      pilot_(pilot),
      traits_(sites.traits()) {
  const GeneralChain& chain = *pilot.chain().general;
  columns = traits_.size();
  sparing = true;
  neighbours = sites.neighbours();
  for (uint32_t prospect = 0; prospect < chain.prospects.size(); ++prospect)
    if (moving[sites.of_prospect(prospect)]) prospects_.push_back(prospect);
  make_room(chain.first_room);

  std::vector<Position> samples;
  for (const std::vector<Length>& packed : typical) set(samples.emplace_back(), packed);
  wander_from(std::move(samples));
  // More servers are busy on the way to a rare event than usually.
  double words = 0;
  for (const Position& x : states) {
    breadth = std::max(breadth, passages(x).size());
    words += double(x.size()) / double(states.size());
  }
  effort = 1.5 + words / 40;
}

void GeneralTerrain::make_room(uint32_t room) {
  network_.emplace(*pilot_.chain().general, room);
  packer_.emplace(**network_);
  before_.resize((*network_)->width);
  after_.resize((*network_)->width);
}

void GeneralTerrain::set(Position& position, const std::vector<Length>& packed) const {
  position.resize(columns + packed.size());
  for (uint32_t column = 0; column < columns; ++column) position[column] = traits_[column].in(packed.data());
  std::ranges::copy(packed, position.begin() + columns);
}

bool GeneralTerrain::try_passages(const Position& x) {
  const general::Network& network = **network_;
  const Stream stream = {seed, first_pilot_index, phase::splitting};
  passages_.clear();
  general::unpack(network, &x[columns], before_.data());
  if (before_[network.fault_word()] != 0) return false;
  for (const uint32_t prospect : prospects_) {
    const double rate = rate_in(network, network.prospects[prospect], before_.data());
    if (rate == 0) continue;
    uint32_t path = 0;
    do {
      general::Branches branches(stream, time_, path);
      copy_state(network, before_.data(), after_.data());
      take_prospect(network, network.prospects[prospect], after_.data(), branches);
      if (after_[network.fault_word()] != 0) return false;
      path = branches.next_path();
      threw_dice_ |= branches.thrown();
      if (successors_.size() == passages_.size()) successors_.emplace_back();
      Position& next = successors_[passages_.size()];
      set(next, packer_->pack(after_.data()));
      if (next != x) passages_.push_back({{}, &next, rate * branches.chance(), prospect});
    } while (path != 0);
  }
  return true;
}

const std::vector<Passage>& GeneralTerrain::passages(const Position& x) {
  ++time_;
  while (!try_passages(x))
    make_room(pilot_.chain().general->more_room(network_->room(), pilot_.max_memory()));
  return passages_;
}

}  // namespace exactq
