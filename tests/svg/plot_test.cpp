#include <cmath>

#include <exactq/error.hpp>
#include <exactq/report.hpp>

#include "host/output/svg/labels.hpp"
#include "tests/svg/picture.hpp"

namespace exactq::svg {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::IsSupersetOf;

Interval near(double value) { return {value, 0.9 * value, 1.1 * value}; }

Estimate distributions_of(const std::vector<std::string>& names, const std::vector<Interval>& law) {
  Estimate estimate;
  for (const std::string& name : names) {
    estimate.queues.emplace_back().name = name;
    estimate.queues.back().distribution = law;
  }
  return estimate;
}

Sweep sweep_of(const std::vector<Interval>& probabilities, const std::string& text = "b >= 5") {
  Sweep sweep = {text + ".rate", {}};
  for (const Interval& interval : probabilities) {
    SweepPoint point = {std::to_string(sweep.points.size()), {}};
    point.estimate.estimates = {{{QueryKind::probability, text}, interval, ""}};
    sweep.points.push_back(point);
  }
  return sweep;
}

/// How many times as far the second of three points rises to the third as the first to the second.
double rise_ratio(const Sweep& sweep) {
  const std::vector<Point> dots = Picture(to_svg(sweep)).points("//circle");
  return (dots.at(2).y - dots.at(1).y) / (dots.at(1).y - dots.at(0).y);
}

TEST(Plots, BarsAreAsTallAsTheirProbabilities) {
  const Picture picture(to_svg(distributions_of({"a"}, {near(0.5), near(0.125), near(0.375)})));
  const std::vector<Point> corners = picture.points("//path[@class='bars']");
  ASSERT_EQ(corners.size(), 12);
  const auto height = [&](int bar) { return corners[4 * bar].y - corners[4 * bar + 2].y; };
  EXPECT_GT(height(0), 100);
  EXPECT_NEAR(height(1), height(0) / 4, 0.2);
  EXPECT_NEAR(height(2), height(0) * 3 / 4, 0.2);
}

TEST(Plots, OnlyRareEventsGetALogarithmicAxis) {
  EXPECT_NEAR(rise_ratio(sweep_of({near(0.1), near(0.2), near(0.4)})), 2, 0.01);
  EXPECT_NEAR(rise_ratio(sweep_of({near(1e-3), near(1e-6), near(1e-9)})), 1, 0.01);
}

TEST(Plots, AnEventNeverSeenIsABoundAndNotAPoint) {
  const Picture picture(to_svg(sweep_of({near(1e-2), near(1e-4), {0, 0, 1e-5}})));
  EXPECT_EQ(picture.count("//circle"), 2);
  EXPECT_EQ(picture.count("//path[@class='bounds']"), 1);
  EXPECT_THAT(picture.texts(), Contains(HasSubstr("upper bound")));
}

TEST(Plots, NamesStayText) {
  EXPECT_THAT(Picture(to_svg(distributions_of(awkward_names, {near(0.9)}))).texts(),
              IsSupersetOf(awkward_names));
  for (const std::string& name : awkward_names) {
    Sweep sweep = sweep_of({near(0.1), near(0.2)}, name);
    sweep.points[0].value = name;
    EXPECT_THAT(Picture(to_svg(sweep)).texts(), IsSupersetOf({name, name + ".rate", "P(" + name + ")"}));
    CouplingReport coupling;
    coupling.predictions = {{name, Method::envelope, 55, true, true, ""}};
    EXPECT_THAT(Picture(to_svg(coupling)).texts(), Contains(name));
    BenchReport bench;
    bench.devices.emplace_back().device.name = name;
    EXPECT_THAT(Picture(to_svg(bench)).texts(), Contains(name));
  }
}

TEST(Plots, AVirtualGpuHasNoBar) {
  BenchReport report;
  const Throughput speed = {1000, 900, 1100};
  report.devices = {{{"cpu", "a processor", "", 2, 0, false}, 10, 0, true, speed},
                    {{"cuda:0", "an emulator", "", 2, 0, true}, 10, 10, true, speed}};
  const Picture picture(to_svg(report));
  EXPECT_EQ(picture.count("//path[@class='bar']"), 1);
  EXPECT_THAT(picture.texts(), Contains(HasSubstr("virtual, so not timed")));
  report.devices[1].agrees = false;
  EXPECT_THAT(Picture(to_svg(report)).texts(), Contains(HasSubstr("SAMPLES DIFFER")));
}

TEST(Plots, ExtremeValuesStayOnThePage) {
  const double values[] = {0, 1, -1, 5e-324, 1e-300, 1e308, INFINITY, NAN};
  for (const double first : values) {
    for (const double second : values) {
      SCOPED_TRACE(testing::Message() << first << " and " << second);
      const std::vector<Interval> intervals = {near(first), {second, 0, INFINITY}, {0, 0, second}};
      EXPECT_EQ(Picture(to_svg(sweep_of(intervals))).count("//g[@class='panel']"), 1);
      EXPECT_EQ(Picture(to_svg(distributions_of({"a"}, intervals))).count("//g[@class='panel']"), 1);
      CouplingReport report;
      report.methods = {{Method::diagram, first, 0, second, 0, UINT64_MAX, ""}};
      report.predictions = {{"bound", Method::diagram, second, false, false, ""}};
      EXPECT_EQ(Picture(to_svg(report)).count("//g[@class='row']"), 2);
    }
  }
}

TEST(Plots, RefuseResultsWithNothingToShow) {
  EXPECT_THROW(to_svg(distributions_of({"a"}, {})), InputError);
  EXPECT_THROW(to_svg(Sweep{}), InputError);
}

TEST(Plots, LabelsHaveAboutThreeDigits) {
  const std::pair<double, const char*> cases[] = {{0.25, "0.25"},  {999.6, "1,000"}, {-1200, "-1,200"},
                                                  {3.5e6, "3.5M"}, {2e-9, "2e-9"},   {1.05e-4, "1.05e-4"},
                                                  {1e12, "1e12"},  {INFINITY, "∞"}};
  for (const auto& [value, label] : cases) EXPECT_EQ(number_label(value), label);
}

}  // namespace
}  // namespace exactq::svg
