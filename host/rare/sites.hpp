// The sites of a general chain, and which of them can affect which.
#pragma once

#include "host/rare/terrain.hpp"
#include "host/sampling/general_excursion_plan.hpp"

namespace exactq {

/// The length that a queue is taken to reach on the way to a rare event, if it can.
inline constexpr double rare_length = 24;

/// A part of the network: a station, region, router, join or source.
struct Site {
  std::vector<uint32_t> words;  ///< The counts that tell its state, but for any order.
  std::vector<uint32_t> fed;    ///< The traits that a feed may weigh.
  /// The one of those words that names a stage, phase or turn, if it has one; and how many it can name.
  uint32_t mode = nobody;
  double modes = 1;
  double size = 1;                ///< Roughly, the values that its words take on the way to a rare event.
  bool ordered = false;           ///< Whether an order matters that its words do not tell.
  std::vector<uint32_t> causes;   ///< The sites that act on it directly,
  std::vector<uint32_t> effects;  ///< and those on which it acts.
  std::vector<uint32_t> senders;  ///< The causes whose customers come to it.
};

/// By site.
using Selection = std::vector<bool>;

class Sites {
 public:
  explicit Sites(const GeneralChain& chain);

  [[nodiscard]] const Site& operator[](uint32_t site) const { return sites_[site]; }
  [[nodiscard]] uint32_t size() const { return sites_.size(); }
  [[nodiscard]] const std::vector<general::Trait>& traits() const { return traits_; }
  [[nodiscard]] uint32_t of_prospect(uint32_t prospect) const { return owners_[prospect]; }
  /// Of a column, or of a router's losses.
  [[nodiscard]] uint32_t of_place(uint32_t place) const;

  [[nodiscard]] Selection read_by(const Code& code) const;
  /// These sites and all that can ever affect them, nearest first.
  [[nodiscard]] std::vector<uint32_t> upstream_of(const Selection& some) const;
  /// The columns of other sites whose customers can come to these.
  [[nodiscard]] std::vector<uint32_t> columns_before(const Selection& some) const;
  /// Those that a search must keep moving, if it is steered by some sites and also scores others. The rest
  /// cannot affect any of these, or are independent of the steered ones.
  [[nodiscard]] Selection moving(const Selection& steered, const Selection& scored) const;
  /// Pairs of traits that act on each other directly, or through sites that have none.
  [[nodiscard]] std::vector<Move> neighbours() const;

 private:
  void add_station(const general::Station& station);
  void add_gates();
  void add_regions();
  void add_routers(const std::vector<Length>& phases);
  void add_destinations();
  void add_prospects(const std::vector<Length>& phases);
  void add_columns(Site& site, uint32_t first_column) const;
  void set_mode(Site& site, uint32_t word, Length modes) const;
  void link(uint32_t cause, uint32_t effect);
  void send(uint32_t from, uint32_t destination);
  [[nodiscard]] uint32_t of_router(uint32_t router) const;

  const GeneralChain& chain_;
  std::vector<general::Trait> traits_;
  std::vector<Site> sites_;        ///< The stations, regions and routers in their order, and then the rest.
  std::vector<uint32_t> by_word_;  ///< `nobody` for the totals of the whole network.
  std::vector<uint32_t> owners_;
};

}  // namespace exactq
