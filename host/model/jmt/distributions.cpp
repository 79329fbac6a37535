#include "host/model/jmt/distributions.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "host/model/checks/validation.hpp"
#include "host/model/laws.hpp"
#include "host/model/text/text.hpp"

namespace exactq::jmt {
namespace {

using Matrix = std::vector<std::vector<double>>;

Time exponential(double rate) { return {{rate, {}}}; }

Time by_moments(Distribution family, double mean, double scv) {
  Time time = exponential(1 / mean);
  time.law.distribution = scv == 0 ? Distribution::deterministic : family;
  time.law.scv = std::min(scv, limits::greatest_scv);
  return time;
}

Time with_phases(PhaseLaw law) {
  Time time;
  time.law.phases = std::move(law);
  return time;
}

/// A whole shape makes it an Erlang law.
Time gamma_law(double shape, double rate) {
  const bool is_erlang = std::abs(shape - std::round(shape)) < 1e-9 * shape && shape <= limits::phases;
  Time time = by_moments(is_erlang ? Distribution::none : Distribution::gamma, 1,
                         1 / (is_erlang ? std::round(shape) : shape));
  time.law.rate = rate;
  return time;
}

Time hyperexponential(double p, double first, double second) {
  if (p == 0 || p == 1 || first == second) return exponential(p == 0 ? second : first);
  const double mean = p / first + (1 - p) / second;
  // JMT's editor balances the means, as `scv` does, which leaves the rate for a setting to change.
  const double scv = 1 / (2 * p * (1 - p)) - 1;
  if (std::abs(2 * p / first - mean) < 1e-9 * mean && scv >= 1 && scv <= limits::greatest_scv)
    return by_moments(Distribution::none, mean, scv);
  return with_phases({{p, 1 - p}, {{-first, 0}, {0, -second}}});
}

/// JMT draws again until the time is positive.
Time positive_normal(double mean, double deviation) {
  if (deviation == 0) return by_moments(Distribution::deterministic, mean, 0);
  const double z = mean / deviation;
  const double hazard = std::exp(-z * z / 2) * std::numbers::inv_sqrtpi * std::numbers::sqrt2 /
                        std::erfc(-z / std::numbers::sqrt2);
  return by_moments(Distribution::normal, mean + deviation * hazard,
                    (1 - hazard * (z + hazard)) / ((z + hazard) * (z + hazard)));
}

Time weibull(double scale, double shape) {
  if (shape == 1) return exponential(1 / scale);
  const double first = std::tgamma(1 + 1 / shape);
  return by_moments(Distribution::weibull, scale * first, std::tgamma(1 + 2 / shape) / (first * first) - 1);
}

Time pareto(double shape, double least) {
  constexpr double for_infinite_scv = 100;
  Time time = by_moments(Distribution::pareto, shape * least / (shape - 1),
                         shape > 2 ? 1 / (shape * (shape - 2)) : for_infinite_scv);
  time.is_heavy = shape <= 2;
  return time;
}

class DistributionReader {
 public:
  DistributionReader(const Network& network, const Node& node, pugi::xml_node holder, const std::string& what)
      : network_(network), subject_(node.at(holder)), what_(what) {
    // A load-dependent range begins with a number.
    const pugi::xml_node named = holder.find_child(
        [](pugi::xml_node child) { return child.first_child().empty() || value_of(child).empty(); });
    type_ = java_class(named);
    parameters_ = named.next_sibling("subParameter");
  }

  Time read() {
    const std::optional<Time> time = by_type();
    if (!time) return {};
    const bool has_matrix = time->law.phases || time->modulation;
    if (is_sound_ && (has_matrix || (is_rate(time->law.rate) && time->law.scv >= 0))) return *time;
    network_.findings.obstacle(
        subject_, "has " + what_ + " with a parameter that is missing or out of range; correct it in JMT");
    return {};
  }

 private:
  std::optional<Time> by_type() {
    if (type_ == "Exponential") return exponential(positive("lambda"));
    if (type_ == "Erlang") return gamma_law(positive("r"), positive("alpha") / positive("r"));
    if (type_ == "GammaDistr")
      return gamma_law(positive("alpha"), 1 / (positive("alpha") * positive("beta")));
    if (type_ == "HyperExp") return hyperexponential(chance("p"), positive("lambda1"), positive("lambda2"));
    if (type_ == "CoxianDistr") return coxian(positive("lambda0"), chance("phi0"));
    if (type_ == "PhaseTypeDistr") return phase_type();
    if (type_ == "MMPP2Distr" || type_ == "MAPDistr") return modulated();
    if (type_ == "DeterministicDistr" || type_ == "ConstantDistr")
      return by_moments(Distribution::deterministic, positive("t"), 0);
    if (type_ == "Uniform") return uniform(number("min"), positive("max"));
    if (type_ == "Normal") return positive_normal(number("mean"), std::abs(number("standardDeviation")));
    if (type_ == "Weibull") return weibull(positive("alpha"), positive("r"));
    if (type_ == "Lognormal") {
      const double variance = std::pow(number("sigma"), 2);
      return by_moments(Distribution::lognormal, std::exp(number("mu") + variance / 2), std::expm1(variance));
    }
    if (type_ == "Pareto" && positive("alpha") > 1) return pareto(positive("alpha"), positive("k"));
    network_.findings.obstacle(subject_, unknown_type());
    return std::nullopt;
  }

  [[nodiscard]] std::string unknown_type() const {
    if (type_ == "Pareto") return "has Pareto " + what_ + " whose mean is infinite; give a shape above 1";
    if (type_ == "Replayer") {
      return "replays its " + what_ +
             " from a trace, which no Markov chain can follow; choose a distribution with the trace's mean "
             "and "
             "variance in JMT";
    }
    if (type_ == "Burst")
      return "has " + what_ + " in general bursts; choose Burst (MMPP2) or Burst (MAP) in JMT";
    return fmt::format("has {} of the unknown distribution {}; choose another in JMT", what_,
                       in_quotes(type_));
  }

  double number(std::string_view name) {
    is_sound_ &= !parameter(parameters_, name).empty();
    return network_.number(parameters_, name, 1);
  }

  double within(std::string_view name, double least, double greatest) {
    const double value = number(name);
    is_sound_ &= value >= least && value <= greatest;
    return is_sound_ ? value : 1;
  }

  double positive(std::string_view name) { return within(name, limits::least_rate, limits::greatest_rate); }
  double chance(std::string_view name) { return within(name, 0, 1); }

  Time coxian(double first, double stops) {
    if (stops == 1) return exponential(first);
    return with_phases({{1, 0}, {{-first, first * (1 - stops)}, {0, -positive("lambda1")}}});
  }

  Time uniform(double least, double greatest) {
    is_sound_ &= least >= 0 && least <= greatest;
    return by_moments(Distribution::uniform, (least + greatest) / 2,
                      std::pow((greatest - least) / (greatest + least), 2) / 3);
  }

  /// It must have a column for each phase, or for each row if the number of phases is not yet known.
  Matrix matrix(std::string_view name, std::size_t phases = 0) {
    Matrix rows;
    for (const pugi::xml_node row : parameter(parameters_, name).children("subParameter")) {
      rows.emplace_back();
      for (const pugi::xml_node entry : row.children("subParameter"))
        rows.back().push_back(network_.file.number(entry));
    }
    if (phases == 0) phases = rows.size();
    is_sound_ &= !rows.empty() && phases <= limits::phases &&
                 std::ranges::all_of(rows, [&](const auto& row) { return row.size() == phases; });
    return rows;
  }

  Time phase_type() {
    const Matrix rates = matrix("T");
    const Matrix start = matrix("alpha", rates.size());
    return is_sound_ ? with_phases({start.front(), rates}) : Time();
  }

  Time modulated() {
    Time time;
    if (type_ == "MAPDistr") {
      const Matrix silent = matrix("D0");
      time.modulation = {silent, matrix("D1", silent.size())};
      is_sound_ &= time.modulation->arriving.size() == silent.size();
      return time;
    }
    const double first = within("lambda0", 0, limits::greatest_rate);
    const double second = within("lambda1", 0, limits::greatest_rate);
    const double up = positive("sigma0");
    const double down = positive("sigma1");
    if (first == second) return exponential(first);
    time.modulation = {{{-first - up, up}, {down, -second - down}}, {{first, 0}, {0, second}}};
    return time;
  }

  const Network& network_;
  Subject subject_;
  const std::string& what_;
  std::string_view type_;
  pugi::xml_node parameters_;
  bool is_sound_ = true;
};

}  // namespace

Time read_distribution(const Network& network, const Node& node, pugi::xml_node holder,
                       const std::string& what) {
  return DistributionReader(network, node, holder, what).read();
}

PhaseLaw marginal_law(const Modulation& process) {
  const std::vector<double> times = phase_times(process);
  PhaseLaw law{std::vector<double>(times.size()), process.silent};
  for (std::size_t from = 0; from < times.size(); ++from) {
    for (std::size_t to = 0; to < times.size(); ++to)
      law.start[to] += times[from] * process.arriving[from][to];
  }
  const double sum = std::accumulate(law.start.begin(), law.start.end(), 0.0);
  for (double& chance : law.start) chance /= sum;
  return law;
}

}  // namespace exactq::jmt
