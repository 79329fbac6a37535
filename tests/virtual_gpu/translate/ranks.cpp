#include "tests/virtual_gpu/translate/ranks.hpp"

#include <algorithm>
#include <limits>

namespace vgpu {
namespace {

// Tarjan's algorithm yields strongly connected components last first, so ranks are dealt downward.
// A component is a loop: without its head, the rest of it is ranked in the same way.
class Ranker {
 public:
  explicit Ranker(Program& program)
      : program_(program), discovery_(program.code.size(), kUnseen), next_rank_(program.code.size()) {}

  void rank_from(std::uint32_t start) {
    if (discovery_[start] != kUnseen) return;
    std::vector<Frame> frames{enter(start)};
    while (!frames.empty()) {
      Frame& frame = frames.back();
      if (frame.successors_done < successor_count(frame.node)) {
        const std::uint32_t next = successor(frame.node, frame.successors_done++);
        if (discovery_[next] == kUnseen) {
          frames.push_back(enter(next));
        } else {
          frame.lowest = std::min(frame.lowest, discovery_[next]);
        }
        continue;
      }
      const Frame done = frame;
      frames.pop_back();
      if (done.lowest == discovery_[done.node]) {
        rank_component(done.node);
      } else {
        frames.back().lowest = std::min(frames.back().lowest, done.lowest);
      }
    }
  }

 private:
  static constexpr std::uint32_t kUnseen = 0;
  static constexpr std::uint32_t kRanked = std::numeric_limits<std::uint32_t>::max();

  struct Frame {
    std::uint32_t node;
    std::uint32_t lowest;
    std::uint32_t successors_done;
  };

  std::uint32_t successor_count(std::uint32_t node) const {
    return program_.code[node].target_count + (program_.code[node].falls_through ? 1 : 0);
  }

  std::uint32_t successor(std::uint32_t node, std::uint32_t which) const {
    const Instruction& instruction = program_.code[node];
    return which < instruction.target_count ? program_.targets[instruction.first_target + which] : node + 1;
  }

  Frame enter(std::uint32_t node) {
    open_.push_back(node);
    discovery_[node] = ++discovered_;
    return {node, discovered_, 0};
  }

  void rank_component(std::uint32_t head) {
    for (; open_.back() != head; open_.pop_back()) discovery_[open_.back()] = kUnseen;
    open_.pop_back();
    discovery_[head] = kRanked;
    for (std::uint32_t which = 0; which < successor_count(head); ++which) rank_from(successor(head, which));
    program_.code[head].rank = --next_rank_;
  }

  Program& program_;
  std::vector<std::uint32_t> discovery_;
  std::vector<std::uint32_t> open_;
  std::uint32_t discovered_ = 0;
  std::uint32_t next_rank_;
};

}  // namespace

void assign_ranks(Program& program) { Ranker(program).rank_from(0); }

}  // namespace vgpu
