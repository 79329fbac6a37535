// What the files of features/ share while they compile a model.
#pragma once

#include "host/chain/chain.hpp"

namespace exactq {

/// The customers whom one column's servers, or the outside, send along a route.
struct Sending {
  uint32_t from;
  uint32_t class_index;
  Route route;
  double rate;  ///< Of each server.
};

class ChainBuilder {
 public:
  explicit ChainBuilder(Chain& built) : chain(built), model(built.model) {}

  Chain& chain;
  const Model& model;

  [[nodiscard]] uint32_t outside() const { return chain.columns(); }

  /// Notes a feature. The first place found is the one that messages name.
  void use(Feature feature, const std::string& where) { chain.features.try_emplace(feature, where); }

  /// A move that always finds room, for the caller to amend.
  [[nodiscard]] Event event_from(uint32_t column) const;
  /// Adds the event for each server of its column, and its transition; or else for each rung.
  void add(const Event& event, double rate);
  /// Says that an event can cause a flow at a place. No other flow is measured.
  void allow(Flow flow, uint32_t place, const Event& event, double rate);
  /// Says that customers can be held at a column, or taken from it, whatever its servers do.
  void hinder(uint32_t column);

 private:
  [[nodiscard]] Length all_servers(uint32_t column) const;
};

// Each file of features/ notes what the model uses, and later adds the events for it.

void note_populations(ChainBuilder& builder);

void note_capacities(ChainBuilder& builder);
void add_move(ChainBuilder& builder, const Sending& sending);
/// Whether a customer sent along a route is lost, rather than held back, when there is no room.
bool route_drops(const Model& model, const Route& route);

void note_routers(ChainBuilder& builder);
void add_routing(ChainBuilder& builder, const Sending& sending);
/// The sets of queues that a router may look at, each of which has events of its own.
double looks_of(const Router& router);

/// Why the lengths of a general model are not a chain whose events keep states in order; empty if they are.
std::string disorder_of(const Model& model);
/// Fills the chain's `rungs` and `servers`, unless that would take more events than the bounds can use.
bool find_rungs(Chain& chain);

void note_negative_customers(ChainBuilder& builder);
void add_negative(ChainBuilder& builder, const Sending& sending);

/// In place of all the others, for a chain that has only general tables.
void note_general_features(ChainBuilder& builder);

void note_contests(ChainBuilder& builder);
void add_contest(ChainBuilder& builder, uint32_t queue);
/// A bound on the events that add_contest makes, beyond one for each route.
inline constexpr size_t most_independent_choices = 1024;

}  // namespace exactq
