#include "kernels/common/envelope.hpp"

#include <algorithm>

#include "kernels/cpu/bound.hpp"

namespace exactq::cpu {
namespace {

class EnvelopeBound final : public Bound {
 public:
  explicit EnvelopeBound(const ChainView& chain)
      : Bound(2 * (size_t{chain.columns} + 1) * sizeof(Length)), chain_(chain) {}

  void reset() override { open_envelope(chain_, nullptr, chain_.capacity, lower(), upper()); }

  void advance(const PastEvents& events) override {
    for (size_t k = events.ids.size(); k-- > 0;)
      envelope_step(chain_, chain_.events[events.ids[k]], lower(), upper(),
                    coupled_choice_at(events.stream, events.first + k));
  }

  bool collapsed(Length* state) override {
    if (!envelope_closed(chain_.columns, lower(), upper())) return false;
    std::copy_n(lower(), chain_.columns, state);
    return true;
  }

 private:
  Length* lower() { return words<Length>(); }
  Length* upper() { return lower() + chain_.columns + 1; }

  ChainView chain_;
};

}  // namespace

std::unique_ptr<Bound> envelope_bound(const ChainView& chain) {
  return std::make_unique<EnvelopeBound>(chain);
}

}  // namespace exactq::cpu
