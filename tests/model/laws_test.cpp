#include "host/model/laws.hpp"

#include "tests/model/support.hpp"

namespace exactq {
namespace {

Service with_scv(double scv, Distribution distribution = Distribution::none) {
  return {4, {}, scv, {}, distribution};
}

/// Of a law whose phases lead only to later ones.
double second_moment(const PhaseLaw& law) {
  const std::size_t phases = law.start.size();
  std::vector<double> first(phases);
  std::vector<double> second(phases);
  double moment = 0;
  for (std::size_t i = phases; i-- > 0;) {
    const double stay = -1 / law.rates[i][i];
    first[i] = stay;
    for (std::size_t j = i + 1; j < phases; ++j) {
      first[i] += stay * law.rates[i][j] * first[j];
      second[i] += stay * law.rates[i][j] * second[j];
    }
    second[i] += 2 * stay * first[i];
    moment += law.start[i] * second[i];
  }
  return moment;
}

TEST(Laws, MatchBothMoments) {
  for (const double scv : {1.0 / 64, 0.07, 0.25, 0.4, 0.5, 0.99, 1.0, 1.01, 4.0, 1e6}) {
    const PhaseLaw law = phase_law(with_scv(scv));
    EXPECT_NEAR(mean_of(law), 0.25, 1e-14) << scv;
    EXPECT_NEAR(second_moment(law) * 16 - 1, scv, 1e-9 * scv);
  }
}

TEST(Laws, TakeNoMorePhasesThanNeeded) {
  EXPECT_THAT(phase_law(with_scv(0.3333333333)).start, ElementsAre(1, 0, 0));
  EXPECT_THAT(phase_law(with_scv(0.3333333334)).start, ElementsAre(1, 0, 0));
  EXPECT_THAT(phase_law(with_scv(1)).rates, ElementsAre(ElementsAre(-4)));
  EXPECT_EQ(phase_law(with_scv(0, Distribution::deterministic)).start.size(), 32);
  EXPECT_EQ(phase_law(with_scv(0.001, Distribution::normal)).start.size(), 32);
}

TEST(Laws, MayReturnToAPhase) {
  const PhaseLaw law{{1, 0, 0}, {{-0.3, 0.1, 0.2}, {1, -2, 0}, {0, 0, -4}}};
  EXPECT_THAT(ending_rates(law), ElementsAre(0, 1, 4));
  EXPECT_NEAR(mean_of(law), 4.4, 1e-14);
}

TEST(Laws, SourcesHaveMatricesAndARate) {
  const Model model = read(fixture("general"));
  EXPECT_EQ(arrival_rate(model.sources[0]), 0.5);
  EXPECT_DOUBLE_EQ(arrival_rate(model.sources[1]), 2.0 / 3);
  Source renewal = model.sources[0];
  renewal.modulation = arrival_process(renewal);
  EXPECT_NEAR(arrival_rate(renewal), 0.5, 1e-15);
}

}  // namespace
}  // namespace exactq
