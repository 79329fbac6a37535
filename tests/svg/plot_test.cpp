#include <cmath>

#include <exactq/error.hpp>
#include <exactq/report.hpp>

#include "host/output/svg/labels.hpp"
#include "tests/support/random_general.hpp"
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

TEST(Plots, ABoundIsAnOpenPointOffTheCurve) {
  Sweep sweep = sweep_of({near(0.4), near(0.2), {0.01, 0.001, 0.05}});
  sweep.points[2].estimate.estimates[0].note = "this is only a bound";
  const Picture picture(to_svg(sweep));
  EXPECT_EQ(picture.count("//circle[@stroke]"), 1);
  EXPECT_EQ(picture.points("//path[@class='curve']").size(), 2);
}

TEST(Plots, TheTargetIsALineAtItsLevel) {
  Sweep sweep = sweep_of({near(0.4), near(0.3), near(0.2)});
  sweep.points.insert(sweep.points.begin(), {"-1", {}})->estimate.error = "unstable";
  sweep.search = {"", "<=", 0.3, "1", true};
  const Picture picture(to_svg(sweep));
  const Point met = picture.points("//circle").at(1);
  const std::vector<Point> lines = picture.points("//path[@class='target']");
  EXPECT_EQ(lines.at(0).y, met.y);
  EXPECT_EQ(lines.at(3).x, met.x);
}

TEST(Plots, AGeometricTailIsStraight) {
  const Estimate estimate =
      distributions_of({"a"}, {near(0.9), near(0.09), near(0.01), {0, 0, 1e-4}, {0, 0, 1e-4}});
  const Picture picture(to_svg(estimate, {{}, true}));
  const std::vector<Point> dots = picture.points("//circle");
  ASSERT_EQ(dots.size(), 3);
  EXPECT_NEAR(dots[2].y - dots[1].y, dots[1].y - dots[0].y, 0.2);
  EXPECT_EQ(picture.points("//path[@class='arrowheads']").size(), 3);
}

TEST(Networks, RandomOnesHaveEveryNameAndNoRouteThroughABox) {
  test::RandomGeneral random(1);
  for (int trial = 0; trial < 60; ++trial) {
    SCOPED_TRACE(trial);
    const Model model = random.next();
    const Picture picture(draw_network(model));
    for (const Queue& queue : model.queues) EXPECT_THAT(picture.texts(), Contains(queue.name));
    const std::vector<Point> corners = picture.points("//g/rect");
    const std::vector<std::string> widths = picture.texts("//g/rect/@width");
    const std::vector<std::string> heights = picture.texts("//g/rect/@height");
    std::vector<Point> others = picture.points("//path[@class='route']");
    others.insert(others.end(), corners.begin(), corners.end());
    for (size_t box = 0; box < corners.size(); ++box)
      EXPECT_TRUE(std::ranges::none_of(others, [&](Point point) {
        const Point within = {point.x - corners[box].x, point.y - corners[box].y};
        return within.x > 1 && within.x < std::stod(widths[box]) - 1 && within.y > 1 &&
               within.y < std::stod(heights[box]) - 1;
      }));
  }
}

TEST(Networks, LoadsAreShownAndAnUnstableOneIsStillDrawn) {
  const std::string text = "queue = [{ name = '<x>', arrivals = 3, rate = 4, route = { exit = 1 } }]";
  EXPECT_THAT(Picture(draw_network(parse_model(text))).texts(), IsSupersetOf({"<x>", "load 0.75", "rate 3"}));
  EXPECT_THAT(Picture(draw_network(parse_model(text, "model", {"<x>.rate=2"}))).texts(),
              Contains(HasSubstr("No loads")));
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
