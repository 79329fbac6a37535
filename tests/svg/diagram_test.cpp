#include <cmath>
#include <cstring>

#include <exactq/diagram.hpp>
#include <exactq/error.hpp>

#include "tests/kernels/shaped_networks.hpp"
#include "tests/svg/picture.hpp"

namespace exactq::svg {
namespace {

using testing::Contains;
using testing::EndsWith;
using testing::HasSubstr;
using testing::IsSupersetOf;
using testing::StartsWith;

Model ring_of(const std::vector<int>& capacities, int customers) {
  steps::Dice dice(1);
  return steps::closed_network(capacities, customers, dice).model;
}

TEST(DiagramPicture, DrawsEachArcAtItsLevels) {
  const Diagram diagram = Diagram({2, 1, 3, 1, 2}, 4).transition(0, 2).transition(4, 1);
  const Picture picture(to_svg(diagram));
  const std::vector<Point> ends = picture.points("//path[@class='arcs']");
  ASSERT_EQ(ends.size(), 2 * diagram.arcs().size());
  const Point origin = ends.front();
  const Point unit = {(ends.back().x - origin.x) / 5, (ends.back().y - origin.y) / 4};
  EXPECT_TRUE(unit.x > 0 && unit.y < 0);
  const auto level = [&](Point point) { return int(std::lround((point.y - origin.y) / unit.y)); };
  std::vector<Diagram::Arc> drawn;
  for (std::size_t end = 0; end < ends.size(); end += 2)
    drawn.push_back({int(std::lround((ends[end].x - origin.x) / unit.x)), level(ends[end]),
                     level(ends[end + 1]) - level(ends[end])});
  EXPECT_EQ(drawn, diagram.arcs());
  EXPECT_THAT(picture.texts(), Contains(StartsWith(diagram.path_count() + " paths")));
}

TEST(DiagramPicture, NamesStayText) {
  EXPECT_THAT(Picture(to_svg(Diagram(std::vector(6, 1), 2), awkward_names)).texts(),
              IsSupersetOf(awkward_names));
  EXPECT_THAT(Picture(to_svg(Diagram({1, 1}, 1), {"a\x01", "\xFFz"})).texts(),
              IsSupersetOf({"a\uFFFD", "\uFFFDz"}));
  const std::string long_name = std::string(190, 'w') + "<1>";
  const Picture shortened(to_svg(Diagram({1, 1}, 1), {long_name, "b"}));
  EXPECT_THAT(shortened.texts(), Contains(EndsWith("w<1>")));
  EXPECT_THAT(shortened.texts("//title"), Contains(long_name));
}

TEST(DiagramPicture, DrawsTheSmallestNetworks) {
  for (const auto& [capacities, customers] : {std::pair(std::vector{3}, 2), {{2, 2}, 0}, {{2, 2}, 4}})
    for (const DrawingOptions& options : {DrawingOptions{}, {1, 5, false}, {1, std::nullopt, true}})
      EXPECT_THAT(Picture(draw_diagram(ring_of(capacities, customers), options)).texts(),
                  Contains(HasSubstr(": 1 path")));
}

TEST(DiagramPicture, AnimationRunsFromCompleteToOnePath) {
  steps::Dice dice(1);
  for (const Model& model : {ring_of({2, 1, 3, 1, 2}, 4), ring_of({9, 9, 9, 9}, 18),
                             steps::multiclass_network({2, 3}, 4, dice).model}) {
    const Picture film(draw_diagram(model, {5, std::nullopt, true}));
    const std::vector<std::string> captions = film.texts("//g[@class='frame']/text");
    ASSERT_GT(captions.size(), 2);
    EXPECT_LE(captions.size(), 100);
    EXPECT_THAT(captions.front(), StartsWith("Complete"));
    EXPECT_THAT(captions.back(), HasSubstr(": 1 path"));
    EXPECT_EQ(film.count("//g[@class='frame']/animate"), captions.size());
    // A viewer that does not animate shows the last frame, which is the still after as many events.
    EXPECT_THAT(film.texts("//g[@class='frame'][not(@visibility)]/text"),
                testing::ElementsAre(captions.back()));
    std::string events = captions.back().substr(std::strlen("After "));
    std::erase(events, ',');
    const Picture still(draw_diagram(model, {5, std::stoul(events), false}));
    EXPECT_EQ(still.texts("//path[@class='arcs']/@d").at(0), film.texts("//path[@class='arcs']/@d").back());
  }
}

TEST(DiagramPicture, SeedChoosesTheEvents) {
  const auto arcs = [](uint64_t seed) {
    return Picture(draw_diagram(ring_of({4, 4, 4, 4}, 8), {seed, 20, false}))
        .texts("//path[@class='arcs']/@d");
  };
  EXPECT_EQ(arcs(1), arcs(1));
  EXPECT_NE(arcs(1), arcs(2));
}

TEST(DiagramPicture, RefusesWhatItCannotDraw) {
  steps::Dice dice(1);
  EXPECT_THROW(draw_diagram(steps::open_network(dice).model), InputError);
  EXPECT_THROW(to_svg(Diagram({1, 1}, 1), {"a"}), InputError);
  EXPECT_THROW(draw_diagram(ring_of({400, 400, 400}, 400)), LimitError);
  EXPECT_THROW(to_svg(Diagram(std::vector(201, 1), 1)), LimitError);
}

}  // namespace
}  // namespace exactq::svg
