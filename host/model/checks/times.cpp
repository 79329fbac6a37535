#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "host/model/checks/graph.hpp"
#include "host/model/checks/validation.hpp"
#include "host/model/laws.hpp"

namespace exactq {
namespace {

/// The checks that `phases` and `modulation` share. Messages count phases from 1.
class MatrixChecks {
 public:
  using Rows = std::vector<std::vector<double>>;

  MatrixChecks(const Owner& owner, std::string_view key, std::size_t phases)
      : owner_(owner), key_(key), phases_(phases) {
    if (phases == 0 || phases > limits::phases)
      fail(fmt::format("there are {} phases; give from 1 to {}", phases, limits::phases));
  }

  [[noreturn]] void fail(const std::string& problem) const {
    refuse(owner_.place(key_), "in `{}` of {}, {}", key_, owner_.class_at_name(), problem);
  }

  /// A generator has on its diagonal minus the rate of leaving each phase.
  void check_entries(const Rows& rows, std::string_view name, bool is_generator) const {
    if (rows.size() != phases_ ||
        std::ranges::any_of(rows, [&](const auto& row) { return row.size() != phases_; })) {
      fail(fmt::format("`{0}` is not {1} by {1}; give it a row and a column for each phase", name, phases_));
    }
    for (std::size_t i = 0; i < phases_; ++i) {
      for (std::size_t j = 0; j < phases_; ++j) {
        const double rate = rows[i][j];
        const bool is_total = is_generator && i == j;
        if (is_total ? is_rate(-rate) : rate == 0 || is_rate(rate)) continue;
        fail(fmt::format("`{}` has {} in row {}, column {}; give {} from {} to {}", name, rate, i + 1, j + 1,
                         is_total ? "minus the rate of leaving that phase, a rate" : "0 or a rate",
                         limits::least_rate, limits::greatest_rate));
      }
    }
  }

  void link(Graph& graph, const Rows& rows) const {
    for (int i = 0; i < static_cast<int>(phases_); ++i) {
      for (int j = 0; j < static_cast<int>(phases_); ++j) {
        if (rows[i][j] > 0) graph.link(i, j);
      }
    }
  }

  static double sum(const std::vector<double>& row) { return std::accumulate(row.begin(), row.end(), 0.0); }

 private:
  const Owner& owner_;
  std::string_view key_;
  std::size_t phases_;
};

void normalize_start(std::vector<double>& start, const MatrixChecks& checks) {
  for (const double chance : start) {
    if (chance == 0 || chance >= limits::least_probability) continue;
    checks.fail(fmt::format("`start` has the probability {}; give 0, or one from {} to 1", chance,
                            limits::least_probability));
  }
  const double sum = MatrixChecks::sum(start);
  const double rounding = static_cast<double>(start.size() + 2) * std::numeric_limits<double>::epsilon();
  if (std::abs(sum - 1) > limits::silent_route_error + rounding) {
    checks.fail(fmt::format("`start` sums to {:.9g}, not 1; correct its probabilities", sum));
  }
  if (std::abs(sum - 1) <= rounding) return;
  for (double& chance : start) chance = chance == 0 ? 0 : std::max(chance / sum, limits::least_probability);
}

/// Returns the inverse of the mean.
double normalize_phases(PhaseLaw& law, const Owner& owner) {
  const MatrixChecks checks(owner, "phases", law.start.size());
  normalize_start(law.start, checks);
  checks.check_entries(law.rates, "rates", true);
  const std::vector<double> endings = ending_rates(law);
  std::vector<int> last_phases;
  for (int i = 0; i < std::ssize(endings); ++i) {
    const double sum = MatrixChecks::sum(law.rates[i]);
    if (sum > -law.rates[i][i] * limits::row_error) {
      checks.fail(
          fmt::format("row {} of `rates` sums to {:.9g}, above 0; its diagonal entry is minus the whole rate "
                      "of leaving that phase",
                      i + 1, sum));
    }
    if (endings[i] > 0) last_phases.push_back(i);
  }
  Graph graph(endings.size());
  checks.link(graph, law.rates);
  const std::vector<bool> ends = graph.reaching(last_phases);
  for (std::size_t i = 0; i < ends.size(); ++i) {
    if (!ends[i])
      checks.fail(
          fmt::format("the time never ends from phase {}; make a row of `rates` sum to less than 0", i + 1));
  }
  const double rate = endings.size() == 1 ? endings[0] : 1 / mean_of(law);
  if (!is_rate(rate)) {
    checks.fail(fmt::format("the mean time is {}; keep it from {} to {}", 1 / rate, limits::least_rate,
                            limits::greatest_rate));
  }
  return rate;
}

void normalize_scv(Service& service, const Owner& owner) {
  const double scv = service.scv;
  const auto fail = [&](const std::string& problem) {
    refuse(owner.place("scv"), "the scv of {} is {}{}", owner.class_at_name(), scv, problem);
  };
  // Leaves room for 1/3 or 1/64 written in decimals.
  constexpr double slack = 1e-6;
  if (service.distribution == Distribution::deterministic) {
    if (scv != 0 && scv != 1) fail(", but a deterministic time does not vary; remove it");
    service.scv = 0;
  } else if (scv == 0) {
    fail("; for a time that does not vary, write distribution = \"deterministic\"");
  } else if (!(scv > 0 && scv <= limits::greatest_scv)) {
    fail(fmt::format("; give a positive number up to {}", limits::greatest_scv));
  } else if (service.distribution == Distribution::uniform && 3 * scv > 1 + 3 * slack) {
    fail(", but a uniform time that is never negative has at most 1/3; lower it");
  } else if (service.distribution == Distribution::none && 1 / scv - slack > limits::phases) {
    fail(fmt::format(
        ", which takes more than the limit of {0} phases; give at least 1/{0}, or name a `distribution`",
        limits::phases));
  }
}

}  // namespace

void check_rate(double rate, const Owner& owner) {
  if (is_rate(rate)) return;
  refuse(owner.place("rate"), "the rate of {}{} is {}; give a positive rate from {} to {}", owner.name(),
         owner.class_name().empty() ? "" : " for class " + in_quotes(owner.class_name()), rate,
         limits::least_rate, limits::greatest_rate);
}

void normalize_time(Service& service, const Owner& owner) {
  if (service.phases) {
    if (service.instant || service.scv != 1 || service.distribution != Distribution::none) {
      refuse(owner.place("phases"), "{} has both `phases` and `{}`; keep one", owner.class_at_name(),
             service.instant    ? "instant"
             : service.scv != 1 ? "scv"
                                : "distribution");
    }
    service.rate = normalize_phases(*service.phases, owner);
    return;
  }
  normalize_scv(service, owner);
  if (service.instant) {
    service.rate = 0;
  } else {
    check_rate(service.rate, owner);
  }
}

void check_modulation(const Modulation& modulation, const Owner& owner) {
  const std::size_t phases = modulation.silent.size();
  const MatrixChecks checks(owner, "modulation", phases);
  checks.check_entries(modulation.silent, "silent", true);
  checks.check_entries(modulation.arriving, "arriving", false);
  Graph graph(phases);
  checks.link(graph, modulation.silent);
  checks.link(graph, modulation.arriving);
  const std::vector<bool> reached = graph.reached_from({0});
  const std::vector<bool> returning = graph.reaching({0});
  bool has_arrivals = false;
  for (std::size_t i = 0; i < phases; ++i) {
    const double arriving = MatrixChecks::sum(modulation.arriving[i]);
    const double sum = MatrixChecks::sum(modulation.silent[i]) + arriving;
    if (std::abs(sum) > -modulation.silent[i][i] * limits::row_error) {
      checks.fail(
          fmt::format("row {} of `silent` and `arriving` together sums to {:.9g}, not 0; put {:.9g} on the "
                      "diagonal of `silent`",
                      i + 1, sum, modulation.silent[i][i] - sum));
    }
    if (!reached[i] || !returning[i]) {
      checks.fail(fmt::format(
          "phases 1 and {} do not both lead to each other; add a rate between them, or remove one", i + 1));
    }
    has_arrivals |= arriving > 0;
  }
  if (!has_arrivals) checks.fail("nobody ever arrives; put a rate in `arriving`");
}

}  // namespace exactq
