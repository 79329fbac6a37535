#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/chain/alias_table.hpp"
#include "kernels/common/general/start.hpp"

namespace exactq {

/// What open customers ask of a queue.
struct OpenLoad {
  double flow = 0;       ///< Were nobody lost, but for those whom overloaded queues cannot serve.
  double load = 0;       ///< That over what its servers can do.
  bool certain = false;  ///< Whether that is what really comes.
  Length crowded = 0;    ///< A length that it seldom passes.
};

/// The events of a delay station or of impatient customers are drawn only for so many customers of a column.
struct RankLimit {
  uint32_t column;
  Length ranks;
};

/// The tables of a general::Network, on the host. A line that is kept has the mask of its greatest size here.
struct GeneralChain {
  AliasTable alias;
  double total_rate = 0;
  std::vector<general::Lookup> lookups;
  std::vector<uint32_t> outcomes;
  std::vector<general::Occasion> occasions;
  std::vector<general::Ending> endings;
  std::vector<general::Destination> destinations;
  std::vector<general::Station> stations;
  std::vector<general::Visit> visits;
  std::vector<general::Stage> stages;
  std::vector<general::Dispatcher> routers;
  std::vector<general::Pool> regions;
  std::vector<general::Line> gates;
  std::vector<general::Prospect> prospects;
  std::vector<uint32_t> indices;
  std::vector<double> chances;
  std::vector<double> numbers;
  general::Families families;
  uint32_t classes = 1;
  uint32_t columns = 0;
  uint32_t counts = 0;
  uint32_t places = 0;
  bool for_times = false;  ///< Every station has its true order of service, so a customer can be followed.

  std::vector<Length> first_state;  ///< Packed.
  std::vector<general::Crowd> crowds;
  uint32_t open_shakes = 0;
  uint32_t shakes = 0;
  uint32_t first_room = 0;  ///< For lists: enough for most replicas.

  std::vector<Length> longest;       ///< By column; `no_limit` where there is no bound.
  std::vector<Length> most_present;  ///< Likewise by station.
  std::vector<double>
      server_rates;              ///< By station: of the events of one server, unless it is a delay station.
  std::vector<bool> can_happen;  ///< By gauge.
  std::vector<bool> fillable;    ///< By station: whether a customer can find it full.
  std::vector<OpenLoad> loads;   ///< By station.
  std::vector<RankLimit> rank_limits;  ///< Those that no bound on the flows makes safe.
  std::vector<uint32_t> may_drift;     ///< The columns that could grow for ever, for all that the loads show.
  std::vector<std::string> notes;      ///< What a user should know of any answer.
  double rough_states = 0;             ///< Within a few orders of magnitude, or too few.

  [[nodiscard]] uint32_t zero_word() const { return columns; }
  [[nodiscard]] uint32_t router_place(uint32_t router) const { return columns + router * classes; }
  [[nodiscard]] uint32_t class_place(uint32_t class_index) const { return places - classes + class_index; }

  /// With lists of at most `room` entries, which is a power of two.
  general::Network place(Arena& arena, uint32_t room) const;
  general::StartView place_start(Arena& arena) const;
  /// The words of a state with that room.
  [[nodiscard]] double width(uint32_t room) const;
  /// The next room to try. Throws LimitError if a few states with it would not fit.
  [[nodiscard]] uint32_t more_room(uint32_t room, uint64_t max_memory) const;
};

/// A general chain's tables in host memory.
class HostNetwork {
 public:
  HostNetwork(const GeneralChain& chain, uint32_t room)
      : room_(room), network_(chain.place(arena_, room)), start_(chain.place_start(arena_)) {}

  [[nodiscard]] const general::Network& operator*() const { return network_; }
  [[nodiscard]] const general::Network* operator->() const { return &network_; }
  [[nodiscard]] const general::StartView& start() const { return start_; }
  [[nodiscard]] uint32_t room() const { return room_; }

 private:
  HostArena arena_;
  uint32_t room_;
  general::Network network_;
  general::StartView start_;
};

/// Calls `attempt(network)` with more and more room, until it says that no list outgrew it.
template <class Attempt>
void with_enough_room(const GeneralChain& chain, uint64_t max_memory, Attempt attempt) {
  for (uint32_t room = chain.first_room; !attempt(HostNetwork(chain, room));)
    room = chain.more_room(room, max_memory);
}

}  // namespace exactq
