#include "kernels/common/envelope.hpp"

#include <algorithm>

#include "kernels/cpu/bound.hpp"

namespace exactq::cpu {
namespace {

class EnvelopeBound final : public Bound {
 public:
  explicit EnvelopeBound(const ChainView& chain) : chain_(chain) {}

  [[nodiscard]] size_t bytes() const override { return 2 * (size_t{chain_.columns} + 1) * sizeof(Length); }

  void reset(void* memory) const override {
    open_envelope(chain_, nullptr, chain_.capacity, lower(memory), upper(memory));
  }

  void advance(void* memory, const PastEvents& events) const override {
    for (size_t k = events.ids.size(); k-- > 0;)
      envelope_step(chain_, chain_.events[events.ids[k]], lower(memory), upper(memory));
  }

  bool collapsed(void* memory, Length* state) const override {
    if (!envelope_closed(chain_.columns, lower(memory), upper(memory))) return false;
    std::copy_n(lower(memory), chain_.columns, state);
    return true;
  }

 private:
  static Length* lower(void* memory) { return static_cast<Length*>(memory); }
  Length* upper(void* memory) const { return lower(memory) + chain_.columns + 1; }

  ChainView chain_;
};

}  // namespace

std::unique_ptr<Bound> envelope_bound(const ChainView& chain) {
  return std::make_unique<EnvelopeBound>(chain);
}

}  // namespace exactq::cpu
