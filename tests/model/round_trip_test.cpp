#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <random>
#include <set>

#include "host/model/features.hpp"
#include "tests/model/support.hpp"
#include "tests/support/random_general.hpp"

namespace exactq {
namespace {

/// Valid models, not yet in normal form, with awkward names and numbers.
class RandomModels {
 public:
  Model next(NetworkKind kind) {
    Model model;
    const bool is_open = kind == NetworkKind::open;
    const int queues = 1 + below(6);
    if (kind == NetworkKind::closed) model.customers = below(queues + 1);
    for (int c = kind == NetworkKind::multiclass ? 1 + below(3) : 0; c > 0; --c) {
      model.classes.push_back({name(), below(5)});
    }
    for (int r = is_open ? below(3) : 0; r > 0; --r) {
      model.routers.push_back({name(), RouterPolicy(below(2)), shuffled(queues), WhenFull(below(2)), rate()});
    }
    for (int k = 0; k < queues; ++k) {
      Queue& queue = model.queues.emplace_back();
      queue.name = name();
      queue.servers = below(3) == 0 ? unlimited : 1;
      if (kind == NetworkKind::multiclass) {
        queue.discipline = Discipline(below(3));
        if (below(2) == 0) queue.priority = shuffled(static_cast<int>(model.classes.size()));
      } else if (below(3) > 0) {
        queue.servers = 1 + below(4);
        queue.capacity = 1 + below(1000);
      }
      if (is_open) {
        queue.when_full = WhenFull(below(2));
        queue.arrivals = k == 0 ? rate() : below(2) * rate();
        queue.negative_arrivals = below(2) * rate();
      }
      // Class c circles the first queues - c queues, or at least two, and so leaves some unvisited.
      for (int c = 0; c < std::max<int>(1, static_cast<int>(model.classes.size())); ++c) {
        const int visited = std::max(std::min(queues, 2), queues - c);
        queue.service.push_back({rate(), k < visited ? routes(model, k, visited) : std::vector<Route>()});
      }
    }
    return model;
  }

  std::mt19937 engine{20};

 private:
  int below(int bound) { return static_cast<int>(engine() % bound); }
  double rate() { return std::ldexp(1 + below(1'000'000), below(120) - 70) / 3; }

  std::string name() {
    constexpr std::array parts{"q", "Web server", "é", "a.b", "\"",   "\\", "'",
                               "#", "=",          "[", "{",   "exit", "1e", "😀"};
    return fmt::format("{}{}{}", parts[below(parts.size())], parts[below(parts.size())], ++names_);
  }

  std::vector<int> shuffled(int size) {
    std::vector<int> indices(size);
    std::iota(indices.begin(), indices.end(), 0);
    std::ranges::shuffle(indices, engine);
    return indices;
  }

  std::vector<Route> routes(const Model& model, int k, int queues) {
    const bool is_open = !model.customers && model.classes.empty();
    std::vector<Route> result{{Target::queue, (k + 1) % queues}};
    if (is_open) result.push_back({Target::exit, 0});
    if (!model.routers.empty())
      result.push_back({Target::router, below(static_cast<int>(model.routers.size()))});
    for (int extra = below(8); extra > 0; --extra) {
      result.push_back({Target::queue, below(queues), 0, is_open && below(3) == 0});
    }
    double sum = 0;
    for (Route& route : result) sum += route.probability = 1 + below(1000);
    const double slack = below(2) == 0 ? 1 : 1.004;
    for (Route& route : result) route.probability *= slack / sum;
    result.push_back({Target::queue, below(queues), 0});
    return result;
  }

  int names_ = 0;
};

class RoundTrip : public testing::TestWithParam<NetworkKind> {};

TEST_P(RoundTrip, NormalFormIsUniqueAndSurvivesToml) {
  RandomModels random;
  for (int trial = 0; trial < 500; ++trial) {
    Model model = random.next(GetParam());
    Model reordered = model;
    for (Queue& queue : reordered.queues) {
      for (Service& service : queue.service) std::ranges::shuffle(service.routes, random.engine);
    }
    validate(model);
    const std::string normal_form = dump(model);
    const std::vector<std::string> warnings = model.warnings;

    validate(reordered);
    ASSERT_EQ(dump(reordered), normal_form);
    validate(model);
    ASSERT_EQ(dump(model), normal_form);
    ASSERT_EQ(model.warnings, warnings);
    ASSERT_EQ(dump(read(to_toml(model))), normal_form) << to_toml(model);
    ASSERT_FALSE(needs_general_chain(model));
  }
}

INSTANTIATE_TEST_SUITE_P(EveryKind, RoundTrip,
                         testing::Values(NetworkKind::closed, NetworkKind::open, NetworkKind::multiclass));

TEST(Writer, GeneralModelsSurviveToml) {
  test::RandomGeneral random(5);
  std::set<ModelFeature> seen;
  for (int trial = 0; trial < 3000; ++trial) {
    Model model = random.next();
    if (trial % 6 == 0) test::name_a_distribution(model);
    ASSERT_EQ(refusal_of([&] { validate(model); }), "accepted") << dump(model);
    const std::string normal_form = dump(model);
    validate(model);
    ASSERT_EQ(dump(model), normal_form);
    ASSERT_EQ(dump(read(to_toml(model))), normal_form) << to_toml(model);
    for (const FeatureUse& use : features_used(model)) seen.insert(use.feature);
  }
  EXPECT_EQ(seen.size(), static_cast<int>(ModelFeature::regions) + 1);
}

TEST(Writer, LeavesDefaultsOut) {
  EXPECT_EQ(
      to_toml(read("queue = [{ name = 'M/M/1', rate = 2, servers = 1, arrivals = 0.1, route.exit = 1 }]")),
      "[[queue]]\nname = \"M/M/1\"\nrate = 2.0\narrivals = 0.1\nroute = { exit = 1.0 }\n");
}

}  // namespace
}  // namespace exactq
