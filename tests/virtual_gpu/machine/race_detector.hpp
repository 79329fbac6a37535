// Finds races within a block, and reads of shared memory that it never wrote.
//
// Time advances at each barrier. Every word remembers who last wrote it, who has read it since, and
// when; so a race is found whichever of its two accesses happens to be interpreted first. A word
// that is used in parts has a record for each byte.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <memory>

#include "tests/virtual_gpu/machine/lanes.hpp"
#include "tests/virtual_gpu/machine/program.hpp"

namespace vgpu {

enum class Use { read, write, atomic_read, atomic_write };

struct Hazard {
  enum class Kind : std::uint8_t { none, unwritten, earlier_write, earlier_read };
  static constexpr std::uint16_t kUnknownThread = 0xFFFF;

  Kind kind = Kind::none;
  std::uint16_t other_thread = kUnknownThread;

  explicit operator bool() const { return kind != Kind::none; }
};

class RaceDetector {
 public:
  RaceDetector();

  void start_block();
  void synchronise_block() { block_time_ = ++now_; }
  void synchronise_warp(unsigned warp) { clocks_[warp].whole_time = ++now_; }
  void synchronise_lanes(unsigned warp, LaneMask lanes);

  // Records an aligned access by one thread. `address` is generic, in shared or global memory.
  template <Use kUse>
  Hazard record(std::uint64_t address, unsigned bytes, unsigned warp, unsigned lane) {
    const bool is_shared = (address & kWindowMask) == kSharedWindow;
    Hazard hazard;
    visit(address, bytes, kUse == Use::write, [&](Cell& cell) {
      if (const Hazard found = record_in<kUse>(cell, is_shared, warp, lane)) hazard = found;
    });
    return hazard;
  }

  // Records that all `lanes` read the same bytes. False means that they must be recorded one by one.
  bool record_broadcast(std::uint64_t address, unsigned bytes, unsigned warp, LaneMask lanes);

 private:
  static constexpr unsigned kWordBits = 18;
  static constexpr std::size_t kWords = std::size_t{1} << kWordBits;  // for each of the two spaces
  static constexpr std::uint8_t kManyWarps = 0xFF;

  // Accesses that are not ordered among themselves, all dated as the latest.
  struct __attribute__((packed)) Accesses {
    std::uint32_t time;
    LaneMask lanes;
    std::uint8_t warp;
  };

  struct Cell {
    std::uint32_t tag;  // which global word is here
    Accesses writes;
    Accesses reads;
    bool writes_are_atomic;
    bool is_split;
  };

  struct WarpClock {
    std::uint32_t whole_time;  // of the last barrier of the whole warp
    std::uint32_t partial_time;
    PerLane<PerLane<std::uint32_t>> seen;  // lane a follows what lane b did before seen[a][b]
  };

  struct Free {
    void operator()(Cell* cells) const { std::free(cells); }
  };

  void forget_everything();

  // Global words share a table, in which a newcomer evicts the record of a distant word.
  std::size_t word_index(std::uint64_t address) {
    const std::uint64_t word = address / 4;
    if ((address & kWindowMask) == kSharedWindow) return word % kWords;
    const auto tag = static_cast<std::uint32_t>(word >> kWordBits);
    const std::size_t index = kWords + (word + tag * 40503ULL) % kWords;
    if (words_[index].tag != tag) words_[index] = Cell{tag, {}, {}, false, false};
    return index;
  }

  template <class Visitor>
  void visit(std::uint64_t address, unsigned bytes, bool overwrites, Visitor visitor) {
    for (unsigned done = 0; done < bytes; done += 4) {
      const std::size_t index = word_index(address + done);
      Cell& word = words_[index];
      if (bytes >= 4 && !word.is_split) {
        visitor(word);
        continue;
      }
      Cell* parts = &bytes_[4 * index];
      if (!word.is_split) std::fill_n(parts, 4, word);
      word.is_split = true;
      for (unsigned part = 0; part < std::min(bytes, 4U); ++part) visitor(parts[address % 4 + part]);
      if (bytes >= 4 && overwrites) word = parts[0];
    }
  }

  bool precedes_warp(const Accesses& earlier, unsigned warp) const {
    return earlier.time < block_time_ || (earlier.warp == warp && earlier.time < clocks_[warp].whole_time);
  }

  // The lanes of `earlier` that no barrier separates from this thread.
  LaneMask unordered(const Accesses& earlier, unsigned warp, unsigned lane) const {
    if (precedes_warp(earlier, warp)) return 0;
    if (earlier.warp != warp) return earlier.lanes;
    LaneMask others = earlier.lanes & ~kLaneBit[lane];
    if (earlier.time < clocks_[warp].partial_time) {
      for (const unsigned other : EachLane{others}) {
        if (earlier.time < clocks_[warp].seen[lane][other]) others &= ~kLaneBit[other];
      }
    }
    return others;
  }

  void join(Accesses& accesses, LaneMask kept, unsigned warp, LaneMask lanes) const {
    const bool is_one_warp = kept == 0 || accesses.warp == warp;
    accesses = {now_, kept | lanes, is_one_warp ? static_cast<std::uint8_t>(warp) : kManyWarps};
  }

  static Hazard race(Hazard::Kind kind, const Accesses& earlier, LaneMask lanes) {
    if (earlier.warp == kManyWarps) return {kind, Hazard::kUnknownThread};
    return {kind, static_cast<std::uint16_t>(earlier.warp * kWarpSize + first_lane(lanes))};
  }

  template <Use kUse>
  Hazard record_in(Cell& cell, bool is_shared, unsigned warp, unsigned lane) const {
    constexpr bool kIsAtomic = kUse == Use::atomic_read || kUse == Use::atomic_write;
    constexpr bool kReads = kUse == Use::read || kUse == Use::atomic_read;
    if (kReads && is_shared && cell.writes.time < start_time_) return {Hazard::Kind::unwritten};
    const LaneMask writers = unordered(cell.writes, warp, lane);
    if (writers && !(kIsAtomic && cell.writes_are_atomic)) {
      return race(Hazard::Kind::earlier_write, cell.writes, writers);
    }
    if constexpr (kUse == Use::read) {
      join(cell.reads, unordered(cell.reads, warp, lane), warp, kLaneBit[lane]);
    } else if constexpr (!kReads) {
      if (const LaneMask readers = unordered(cell.reads, warp, lane)) {
        return race(Hazard::Kind::earlier_read, cell.reads, readers);
      }
      join(cell.writes, writers, warp, kLaneBit[lane]);
      cell.writes_are_atomic = kIsAtomic;
      cell.reads.time = 0;
    }
    return {};
  }

  std::unique_ptr<Cell[], Free> words_;
  std::unique_ptr<Cell[], Free> bytes_;
  std::array<WarpClock, kMaxBlockThreads / kWarpSize> clocks_{};
  std::uint32_t now_ = 0;
  std::uint32_t start_time_ = 0;
  std::uint32_t block_time_ = 0;
};

}  // namespace vgpu
