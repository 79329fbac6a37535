// Seeded small networks, each with a condition that `solve` finds to be rare.
#pragma once

#include <cmath>

#include <exactq/exactq.hpp>

#include "host/chain/general/general_chain.hpp"
#include "host/chain/state_space.hpp"
#include "host/methods/choice.hpp"
#include "tests/support/random_general.hpp"
#include "tests/support/random_networks.hpp"

namespace exactq::test {

struct RareCase {
  Model model;
  std::string condition;
  double probability;
  /// The best that couples, so that neither a solution nor a product form stands in for the search.
  Method method;
};

class RareCases {
 public:
  explicit RareCases(std::uint64_t seed) : random_(seed) {}

  /// With a probability from 1e-15 to 1e-6. In one case in four, the queues' rates are spread by a factor of
  /// up to `widest_spread`, on a logarithmic scale.
  RareCase next(double widest_spread = 1e6) {
    const double spread = random_.one_in(4) ? std::pow(widest_spread, uniform(0, 1)) : 1;
    const int form = random_.between(0, 11);
    const int shape = random_.between(0, 9);
    for (;;) {
      try {
        Model model = shape < 5 ? open(spread) : shape < 8 ? closed(spread) : multiclass(spread);
        validate(model);
        if (std::optional<RareCase> found = with_condition(model, form)) return *found;
      } catch (const InputError&) {
        continue;  // Blocking can deadlock.
      }
    }
  }

  /// Likewise with any mixture of general features, from the signed samples of `pairs`.
  RareCase next_general() {
    const int form = random_.between(0, 11);
    for (RandomGeneral models(random_.between(0, 1 << 30));;) {
      try {
        Model model = roomier_and_quieter(models.next());
        validate(model);
        if (std::optional<RareCase> found = with_condition(model, form))
          return {found->model, found->condition, found->probability, Method::pairs};
      } catch (const InputError&) {
        continue;  // More customers can deadlock,
      } catch (const LimitError&) {
        continue;  // or have too many states.
      }
    }
  }

 private:
  static constexpr double most_states = 40'000;
  static constexpr double most_general_states = 5'000;
  static constexpr std::uint64_t solving_bytes = 100 << 20;

  Model roomier_and_quieter(Model model) {
    const int more = random_.between(1, 8);
    const double quiet = std::pow(10, -uniform(0.3, 1.7));
    for (Region& region : model.regions) region.capacity += more;
    for (Queue& queue : model.queues) {
      if (queue.capacity != unlimited) queue.capacity += more;
      queue.arrivals *= quiet;
      for (Service& service : queue.service) {
        service.arrivals *= quiet;
        if (queue.name == "home" && !service.phases) service.rate *= quiet;
      }
    }
    for (Router& router : model.routers) {
      router.arrivals *= quiet;
      for (double& rate : router.class_arrivals) rate *= quiet;
    }
    for (Source& source : model.sources) {
      source.service.rate *= source.service.phases ? 1 : quiet;
      if (!source.modulation) continue;
      for (auto* matrix : {&source.modulation->silent, &source.modulation->arriving})
        for (std::vector<double>& row : *matrix)
          for (double& rate : row) rate *= quiet;
    }
    const int joining = model.forks.empty() ? more : 1;
    if (model.customers) *model.customers += joining;
    for (CustomerClass& members : model.classes) members.customers += members.customers > 1 ? joining : 0;
    return model;
  }

  double uniform(double low, double high) { return low + (high - low) * random_.between(0, 1'000'000) / 1e6; }

  /// The first two are the ends of the spread.
  std::vector<double> paces(size_t queues, double spread) {
    std::vector<double> all = {1, 1 / spread};
    while (all.size() < queues) all.push_back(std::pow(spread, -uniform(0, 1)));
    std::swap(all[0], all[random_.between(0, int(all.size()) - 1)]);
    return all;
  }

  Model open(double spread) {
    Model model = random_.open(!random_.one_in(3));
    const std::vector<double> pace = paces(model.queues.size(), spread);
    const auto widest = int(std::min(60.0, 1.3 * std::pow(most_states, 1.0 / double(model.queues.size()))));
    for (size_t index = 0; index < model.queues.size(); ++index) {
      Queue& queue = model.queues[index];
      queue.capacity = random_.between(widest / 3, widest);
      queue.service[0].rate *= pace[index] * uniform(0.7, 3);
      queue.arrivals *= index > 0 && random_.one_in(3) ? 0 : pace[index] * uniform(0.2, 1.5);
      queue.negative_arrivals *= pace[index];
    }
    for (Router& router : model.routers) router.arrivals *= pace[router.to[0]];
    return model;
  }

  Model closed(double spread) {
    const int queues = random_.between(2, 5);
    Model model = random_.closed(queues, random_.between(8, 120 / queues));
    const std::vector<double> pace = paces(queues, spread);
    for (int index = 0; index < queues; ++index) {
      Queue& queue = model.queues[index];
      queue.service[0].rate *= pace[index] * uniform(0.5, 4);
      if (queue.capacity != unlimited) queue.capacity += random_.between(0, *model.customers / 2);
    }
    return model;
  }

  Model multiclass(double spread) {
    Model model = random_.multiclass(random_.one_in(2));
    const std::vector<double> pace = paces(model.queues.size(), spread);
    for (CustomerClass& members : model.classes)
      members.customers = random_.between(2, 20 / int(model.classes.size()));
    for (size_t index = 0; index < model.queues.size(); ++index) {
      const double factor = pace[index] * uniform(0.5, 5);
      for (Service& service : model.queues[index].service) service.rate *= factor;
    }
    return model;
  }

  std::optional<RareCase> with_condition(const Model& model, int form) {
    const Chain chain(model, std::uint64_t{1} << 32);
    if (chain.basic ? state_count(chain) > most_states : chain.general->rough_states > most_general_states)
      return std::nullopt;
    RunOptions options;
    if (!chain.basic) options.max_memory = solving_bytes;
    SolveOptions what;
    for (int attempt = 0; attempt < 40; ++attempt)
      what.queries.push_back({QueryKind::probability, condition(chain, form)});
    for (const QueryEstimate& found : solve(model, what, options).estimates)
      if (found.interval.value >= 1e-15 && found.interval.value <= 1e-6)
        return RareCase{model, found.query.expression, found.interval.value,
                        chain.basic ? best_coupling_method(chain) : Method::pairs};
    return std::nullopt;
  }

  struct Named {
    std::string name;
    int longest;
  };

  /// Of a queue, or sometimes of one class at it.
  Named length(const Chain& chain, uint32_t queue) {
    const auto class_index = uint32_t(random_.between(0, int(chain.classes()) - 1));
    const std::string& name = chain.model.queues[queue].name;
    const Length* capacity = &chain.table.capacity[queue * chain.classes()];
    if (chain.has(Feature::classes) && random_.one_in(2))
      return {name + "." + chain.model.classes[class_index].name, int(capacity[class_index])};
    return {name, int(std::accumulate(capacity, capacity + chain.classes(), 0U))};
  }

  std::string condition(const Chain& chain, int form) {
    const auto first = uint32_t(random_.between(0, int(chain.queues()) - 1));
    const Named a = length(chain, first);
    const Named b =
        length(chain, (first + random_.between(1, std::max(1, int(chain.queues()) - 1))) % chain.queues());
    const Named c = length(chain, random_.between(0, int(chain.queues()) - 1));
    const auto up_to = [&](int longest) { return random_.between(0, longest); };
    const auto high = [&](const Named& of) { return fmt::format("{} >= {}", of.name, up_to(of.longest)); };
    const auto low = [&](const Named& of) { return fmt::format("{} <= {}", of.name, up_to(of.longest)); };
    const auto either = [&](const Named& of) { return random_.one_in(3) ? low(of) : high(of); };
    // In this order on every compiler.
    const std::array parts = {high(a), high(b), low(a), low(b), either(b), either(c)};
    const std::array weights = {random_.between(1, 4), random_.between(1, 4)};
    switch (form) {
      case 0: return parts[0];
      case 1: return parts[2];
      case 2: return fmt::format("{} or {}", parts[0], parts[1]);
      case 3: return fmt::format("{} and {}", parts[0], parts[4]);
      case 4: return fmt::format("not ({} {} {})", parts[2], weights[0] > 2 ? "and" : "or", parts[3]);
      case 5: return fmt::format("min({}, {}) >= {}", a.name, b.name, up_to(a.longest));
      case 6: return fmt::format("max({}, {}, {}) >= {}", a.name, b.name, c.name, up_to(a.longest));
      case 7:
        return fmt::format("{} * {} + {} * {} >= {}", weights[0], a.name, weights[1], b.name,
                           up_to(weights[0] * a.longest + weights[1] * b.longest));
      case 8:
        return fmt::format("{} + {} + {} {} {}", a.name, b.name, c.name,
                           weights[0] > 1 ? ">=" : "<=", up_to(a.longest + b.longest + c.longest));
      case 9: return fmt::format("({} and {}) or {}", parts[0], parts[4], parts[5]);
      case 10: return fmt::format("{} - {} >= {}", a.name, b.name, up_to(a.longest));
      default: return fmt::format("{} or {}", parts[0], parts[4]);
    }
  }

  RandomNetworks random_;
};

}  // namespace exactq::test
