#pragma once

#include <cstdint>
#include <vector>

namespace exactq {

/// Stands in for the dice of a step, and goes through every way in which they can fall: take the step, read
/// `chance`, and repeat from the same state while there is a `next` way.
class ChoiceWalk {
 public:
  template <class Weight>
  std::uint32_t operator()(std::uint32_t options, Weight weight) {
    if (depth_ == path_.size()) path_.push_back({0, 0});
    Choice& choice = path_[depth_++];
    while (weight(choice.option) == 0) ++choice.option;
    double total = 0;
    for (std::uint32_t option = 0; option < options; ++option) {
      total += weight(option);
      if (weight(option) > 0) choice.last = option;
    }
    chance_ *= weight(choice.option) / total;
    return choice.option;
  }

  std::uint32_t below(std::uint32_t count) {
    if (count <= 1) return 0;
    if (depth_ == path_.size()) path_.push_back({0, count - 1});
    chance_ /= count;
    return path_[depth_++].option;
  }

  [[nodiscard]] double chance() const { return chance_; }

  /// After the last way, it is ready for another step.
  bool next() {
    while (!path_.empty() && path_.back().option == path_.back().last) path_.pop_back();
    depth_ = 0;
    chance_ = 1;
    if (!path_.empty()) ++path_.back().option;
    return !path_.empty();
  }

 private:
  struct Choice {
    std::uint32_t option;
    std::uint32_t last;
  };

  std::vector<Choice> path_;
  std::size_t depth_ = 0;
  double chance_ = 1;
};

}  // namespace exactq
