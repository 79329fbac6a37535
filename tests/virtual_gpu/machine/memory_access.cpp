#include "tests/virtual_gpu/machine/memory_access.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "tests/virtual_gpu/machine/block.hpp"

namespace vgpu {
namespace {

constexpr unsigned kBanks = 32;

// One instruction's access, for all its lanes.
class WarpAccess {
 public:
  WarpAccess(Warp& warp, const Instruction& instruction, LaneMask lanes, unsigned element_bytes,
             Direction direction)
      : warp_(warp),
        instruction_(instruction),
        access_(instruction.access),
        lanes_(lanes),
        element_bytes_(element_bytes),
        bytes_(element_bytes * access_.elements),
        direction_(direction) {
    if (access_.has_wide_address) {
      compute_addresses<std::uint64_t>();
    } else {
      compute_addresses<std::uint32_t>();
    }
  }

  bool locate(PerLane<std::byte*>& data) {
    if (direction_ == Direction::load && is_uniform() && locate_broadcast(data[0])) return true;

    LaneMask shared = 0;
    LaneMask global = 0;
    Region region = warp_.block.recent_region(instruction_);
    for (const unsigned lane : EachLane{lanes_}) {
      const std::uint64_t address = addresses_[lane];
      if (!is_valid(region, address)) [[unlikely]]
        region = enter_region(lane);
      data[lane] = region.data + (address - region.start) + warp_.thread(lane) * region.thread_stride;
      shared |= region.space == Space::shared ? kLaneBit[lane] : 0;
      global |= region.space == Space::global ? kLaneBit[lane] : 0;
    }
    // Volatile global accesses are how blocks signal to each other; shared ones excuse no race.
    if (shared) check_races(shared, access_.is_atomic);
    if (global) check_races(global, access_.is_atomic || access_.is_volatile);
    if (shared && warp_.block.launch.counts_wavefronts) count_wavefronts(shared);
    return false;
  }

 private:
  template <class Address>
  void compute_addresses() {
    const Address* bases = warp_.values<Address>(instruction_.slots[kAddressSlot]);
    const auto offset = static_cast<Address>(access_.offset);
    const std::uint64_t window = access_.space == Space::shared ? kSharedWindow : 0;
    for (unsigned lane = 0; lane < kWarpSize; ++lane) addresses_[lane] = window + (bases[lane] + offset);
  }

  bool is_uniform() const {
    const std::uint64_t first = addresses_[first_lane(lanes_)];
    for (const unsigned lane : EachLane{lanes_}) {
      if (addresses_[lane] != first) return false;
    }
    return true;
  }

  bool is_valid(const Region& region, std::uint64_t address) const {
    return region.holds(address, bytes_) && (address & (bytes_ - 1)) == 0;
  }

  bool locate_broadcast(std::byte*& data) {
    const unsigned lane = first_lane(lanes_);
    const std::uint64_t address = addresses_[lane];
    const Region& region = warp_.block.recent_region(instruction_);
    if (!is_valid(region, address)) enter_region(lane);
    if (region.space == Space::local) return false;
    if (region.space == Space::shared || region.space == Space::global) {
      if (access_.unused_elements || access_.is_atomic || access_.is_volatile) return false;
      if (!warp_.block.races.record_broadcast(address, bytes_, warp_.index, lanes_)) return false;
    }
    if (region.space == Space::shared) ++warp_.block.counts.shared_wavefronts;
    data = region.data + (address - region.start);
    return true;
  }

  [[gnu::noinline]] const Region& enter_region(unsigned lane) const {
    const std::uint64_t address = addresses_[lane];
    const Region region = warp_.block.find_region(address, bytes_);
    if (region.bytes == 0) warp_.fault(instruction_, lane, warp_.block.explain_missing(address, bytes_));
    if (address % bytes_ != 0) {
      warp_.fault(instruction_, lane,
                  fmt::format("misaligned access of {} bytes at {:#x}", bytes_, address & ~kWindowMask));
    }
    // The parameters of device functions are kept in local memory.
    if (access_.space != Space::generic && access_.space != region.space &&
        !(access_.space == Space::parameter && region.space == Space::local)) {
      warp_.fault(instruction_, lane, "the address belongs to another state space");
    }
    if (direction_ != Direction::load &&
        (region.space == Space::constant || region.space == Space::parameter)) {
      warp_.fault(instruction_, lane, "write to read-only memory");
    }
    return warp_.block.recent_region(instruction_) = region;
  }

  void check_races(LaneMask lanes, bool is_atomic) const {
    if (!is_atomic)
      return direction_ == Direction::load ? record<Use::read>(lanes) : record<Use::write>(lanes);
    if (direction_ != Direction::store) record<Use::atomic_read>(lanes);
    if (direction_ != Direction::load) record<Use::atomic_write>(lanes);
  }

  // The compiler widens loads over neighbours that it then ignores; those parts are not judged.
  template <Use kUse>
  void record(LaneMask lanes) const {
    if (!access_.unused_elements) return record_part<kUse>(lanes, 0, bytes_);
    for (unsigned element = 0; element < access_.elements; ++element) {
      if (access_.unused_elements >> element & 1) continue;
      record_part<kUse>(lanes, element * element_bytes_, element_bytes_);
    }
  }

  template <Use kUse>
  [[gnu::flatten]] void record_part(LaneMask lanes, unsigned offset, unsigned bytes) const {
    RaceDetector& races = warp_.block.races;
    const unsigned warp = warp_.index;
    for (const unsigned lane : EachLane{lanes}) {
      if (const Hazard hazard = races.record<kUse>(addresses_[lane] + offset, bytes, warp, lane))
          [[unlikely]] {
        report(hazard, lane);
      }
    }
  }

  [[noreturn, gnu::noinline]] void report(Hazard hazard, unsigned lane) const {
    const std::uint64_t address = addresses_[lane] & ~kWindowMask;
    if (hazard.kind == Hazard::Kind::unwritten) {
      warp_.fault(instruction_, lane, fmt::format("read of shared memory never written, at {:#x}", address));
    }
    const std::string other = hazard.other_thread == Hazard::kUnknownThread
                                  ? "another warp"
                                  : fmt::format("thread {}", hazard.other_thread);
    warp_.fault(instruction_, lane,
                fmt::format("{}-memory race at {:#x}: no barrier separates this {} from a {} by {}",
                            address == addresses_[lane] ? "global" : "shared", address,
                            direction_ == Direction::load ? "read" : "write",
                            hazard.kind == Hazard::Kind::earlier_write ? "write" : "read", other));
  }

  // Lanes are served in groups that ask for up to 128 bytes. A group takes as many wavefronts as
  // its busiest bank has distinct words.
  void count_wavefronts(LaneMask lanes) const {
    const unsigned group_size = kWarpSize / std::max(1U, bytes_ / 4);
    for (unsigned first = 0; first < kWarpSize; first += group_size) {
      std::array<PerLane<std::uint32_t>, kBanks> words;
      std::array<unsigned, kBanks> depths{};
      for (const unsigned lane : EachLane{lanes & (kAllLanes >> (kWarpSize - group_size) << first)}) {
        const auto word = static_cast<std::uint32_t>(addresses_[lane] / 4);
        std::uint32_t* seen = words[word % kBanks].data();
        unsigned& depth = depths[word % kBanks];
        if (std::find(seen, seen + depth, word) == seen + depth) seen[depth++] = word;
      }
      const unsigned wavefronts = std::ranges::max(depths);
      warp_.block.counts.shared_wavefronts += wavefronts;
      warp_.block.counts.bank_conflicts += std::max(wavefronts, 1U) - 1;
    }
  }

  Warp& warp_;
  const Instruction& instruction_;
  const MemoryAccess& access_;
  const LaneMask lanes_;
  const unsigned element_bytes_;
  const unsigned bytes_;
  const Direction direction_;
  PerLane<std::uint64_t> addresses_;
};

}  // namespace

bool locate(Warp& warp, const Instruction& instruction, LaneMask lanes, unsigned element_bytes,
            Direction direction, PerLane<std::byte*>& data) {
  warp.block.counts.generic_accesses += instruction.access.space == Space::generic;
  warp.block.counts.local_accesses += instruction.access.space == Space::local;
  return WarpAccess(warp, instruction, lanes, element_bytes, direction).locate(data);
}

}  // namespace vgpu
