#include "host/output/svg/layout.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>

namespace exactq::svg {
namespace {

constexpr double side_gap = 14;
constexpr double row_gap = 16;
constexpr double stub = 9;
constexpr int passes = 12;

/// Even rows hold the nodes, and odd ones the labels. A link has a cell of its own in each row that it
/// passes.
class Rows {
 public:
  Rows(const std::vector<Point>& sizes, const std::vector<Link>& links)
      : links_(links), nodes_(sizes.size()) {
    const std::vector<std::size_t> ranks = rank_nodes();
    for (std::size_t node = 0; node < nodes_; ++node) add_cell(2 * ranks[node], sizes[node]);
    for (const Link& link : links) {
      const auto [upper, lower] =
          std::minmax({link.from, link.to}, [&](auto a, auto b) { return ranks[a] < ranks[b]; });
      std::vector<std::size_t>& path = paths_.emplace_back(1, upper);
      for (std::size_t row = 2 * ranks[upper] + 1; row < 2 * ranks[lower]; ++row)
        path.push_back(add_cell(row, path.size() == 1 ? link.label : Point{0, 0}, true));
      path.push_back(lower);
      for (std::size_t step = 1; step < path.size(); ++step) {
        cells_[path[step - 1]].below.push_back(path[step]);
        cells_[path[step]].above.push_back(path[step - 1]);
      }
    }
    for (int pass = 0; pass < passes; ++pass)
      for (std::size_t step = 0; step < rows_.size(); ++step)
        arrange(rows_[pass % 2 == 0 ? step : rows_.size() - 1 - step], pass % 2 == 0);
    // Last from both sides, which straightens the links.
    for (int pass = 0; pass < passes; ++pass)
      for (std::vector<std::size_t>& row : rows_) arrange(row, std::nullopt);
  }

  Layout placed(Point origin) {
    double left = INFINITY;
    for (const Cell& cell : cells_) left = std::min(left, cell.x - cell.lead());
    Layout layout = {{}, {}, origin};
    for (const std::vector<std::size_t>& row : rows_) {
      double height = 0;
      double reach = 0;
      for (const std::size_t index : row) {
        Cell& cell = cells_[index];
        height = std::max(height, cell.size.y);
        for (const std::size_t upper : cell.above)
          reach = std::max(reach, std::abs(cell.x + origin.x - left - cells_[upper].x));
        cell.x += origin.x - left;
        layout.extent.x = std::max(layout.extent.x, cell.x - cell.lead() + cell.size.x);
      }
      // A link that goes far across needs some depth too.
      tops_.push_back(tops_.empty()
                          ? origin.y
                          : layout.extent.y + 2 * stub + std::clamp(reach / 6, row_gap / 4, 4 * row_gap));
      bottoms_.push_back(layout.extent.y = tops_.back() + height);
    }
    for (std::size_t node = 0; node < nodes_; ++node)
      layout.corners.push_back({cells_[node].x - cells_[node].lead(), tops_[cells_[node].row]});
    for (std::size_t link = 0; link < links_.size(); ++link) layout.links.push_back(trace(link));
    return layout;
  }

 private:
  struct Cell {
    std::size_t row;
    Point size;
    bool of_link;
    double x = 0;  ///< A node's middle; or where a link passes, with its label to the right.
    std::vector<std::size_t> above = {};
    std::vector<std::size_t> below = {};

    [[nodiscard]] double lead() const { return of_link ? 0 : size.x / 2; }
  };

  std::size_t add_cell(std::size_t row, Point size, bool of_link = false) {
    rows_.resize(std::max(rows_.size(), row + 1));
    rows_[row].push_back(cells_.size());
    cells_.push_back({row, size, of_link});
    return cells_.size() - 1;
  }

  /// The longest way to each node, once the links that close a cycle have been turned round.
  [[nodiscard]] std::vector<std::size_t> rank_nodes() const {
    std::vector<std::vector<std::size_t>> onward(nodes_);
    std::vector<std::vector<std::size_t>> neighbours(nodes_);
    for (const Link& link : links_) {
      onward[link.from].push_back(link.to);
      neighbours[link.from].push_back(link.to);
      neighbours[link.to].push_back(link.from);
    }
    std::vector<std::size_t> finished;
    std::vector<bool> seen(nodes_);
    const std::function<void(std::size_t)> visit = [&](std::size_t node) {
      if (seen[node]) return;
      seen[node] = true;
      std::ranges::for_each(onward[node], visit);
      finished.push_back(node);
    };
    for (std::size_t node = 0; node < nodes_; ++node) visit(node);
    std::vector<std::size_t> ranks(nodes_);
    std::vector<bool> ranked(nodes_);
    for (auto node = finished.rbegin(); node != finished.rend(); ++node) {
      for (const std::size_t other : neighbours[*node])
        if (ranked[other]) ranks[*node] = std::max(ranks[*node], ranks[other] + 1);
      ranked[*node] = true;
    }
    // One that nothing leads to stands just above what it feeds.
    for (std::size_t node = 0; node < nodes_; ++node)
      if (ranks[node] == 0 && !neighbours[node].empty())
        ranks[node] =
            ranks[std::ranges::min(neighbours[node], {}, [&](auto other) { return ranks[other]; })] - 1;
    return ranks;
  }

  /// Puts each cell as near to the mean of its neighbours as the others allow, by pooling adjacent violators.
  void arrange(std::vector<std::size_t>& row, std::optional<bool> from_above) {
    for (const std::size_t index : row) {
      Cell& cell = cells_[index];
      std::vector<std::size_t> guides = from_above.value_or(true) ? cell.above : cell.below;
      if (!from_above) guides.insert(guides.end(), cell.below.begin(), cell.below.end());
      if (!guides.empty()) cell.x = 0;
      for (const std::size_t guide : guides) cell.x += cells_[guide].x / double(guides.size());
    }
    std::ranges::stable_sort(row, {}, [&](std::size_t index) { return std::round(cells_[index].x); });
    struct Pool {
      double shift;
      std::size_t count;
    };
    std::vector<Pool> pools;
    double packed = 0;
    for (const std::size_t index : row) {
      Cell& cell = cells_[index];
      Pool pool = {cell.x - (packed + cell.lead()), 1};
      cell.x = packed + cell.lead();
      packed += cell.size.x + side_gap;
      for (; !pools.empty() && pools.back().shift > pool.shift; pools.pop_back()) {
        const auto [shift, count] = pools.back();
        pool = {std::lerp(pool.shift, shift, double(count) / double(count + pool.count)), count + pool.count};
      }
      pools.push_back(pool);
    }
    auto next = row.begin();
    for (const auto [shift, count] : pools)
      for (std::size_t member = 0; member < count; ++member) cells_[*next++].x += shift;
  }

  /// Where the link through `toward` meets a node. The links of one side keep their order along it.
  [[nodiscard]] double port(const Cell& node, const std::vector<std::size_t>& side,
                            std::size_t toward) const {
    const auto before =
        std::ranges::count_if(side, [&](auto other) { return cells_[other].x < cells_[toward].x; });
    const double span = std::min(node.size.x - 16, 22.0 * double(side.size()));
    return node.x + span * ((double(before) + 0.5) / double(side.size()) - 0.5);
  }

  [[nodiscard]] PlacedLink trace(std::size_t link) const {
    const std::vector<std::size_t>& path = paths_[link];
    const Cell& upper = cells_[path.front()];
    const Cell& lower = cells_[path.back()];
    const double start = port(upper, upper.below, path[1]);
    const double end = port(lower, lower.above, path[path.size() - 2]);
    PlacedLink placed = {{{start, tops_[upper.row] + upper.size.y}, {start, bottoms_[upper.row] + stub}},
                         {cells_[path[1]].x, tops_[upper.row + 1]}};
    for (std::size_t step = 1; step + 1 < path.size(); ++step) {
      const Cell& cell = cells_[path[step]];
      placed.points.insert(placed.points.end(), {{cell.x, tops_[cell.row]}, {cell.x, bottoms_[cell.row]}});
    }
    placed.points.insert(placed.points.end(), {{end, tops_[lower.row] - stub}, {end, tops_[lower.row]}});
    if (path.front() != links_[link].from) std::ranges::reverse(placed.points);
    return placed;
  }

  const std::vector<Link>& links_;
  std::size_t nodes_;
  std::vector<Cell> cells_;  ///< The nodes first.
  std::vector<std::vector<std::size_t>> rows_;
  std::vector<std::vector<std::size_t>> paths_;  ///< Each link's cells, downwards.
  std::vector<double> tops_;
  std::vector<double> bottoms_;
};

}  // namespace

Layout lay_out(const std::vector<Point>& sizes, const std::vector<Link>& links, Point origin) {
  return Rows(sizes, links).placed(origin);
}

}  // namespace exactq::svg
