// The features of a model that the basic chain cannot hold. Their tables are in ../general.
#include <fmt/core.h>

#include <algorithm>

#include "host/chain/builder.hpp"
#include "host/chain/general/general_chain.hpp"
#include "host/model/checks/locator.hpp"
#include "host/model/features.hpp"
#include "host/model/rules.hpp"

namespace exactq {
namespace {

void note_station(ChainBuilder& builder, uint32_t index) {
  const GeneralChain& tables = *builder.chain.general;
  const general::Station& station = tables.stations[index];
  const std::string title = title_of(builder.model.queues[index]);
  const auto note = [&](bool holds, Feature feature, std::string_view predicate) {
    if (holds) builder.use(feature, fmt::format("{} {}", title, predicate));
  };
  note(station.servers > 1, Feature::several_servers, "has several servers");
  note(tables.most_present[index] == no_limit, Feature::unlimited_queues, "is unlimited");
  note(station.order == general::Order::preemptive, Feature::priority, "has the discipline priority");
  note(station.order == general::Order::longest, Feature::longest, "has the discipline longest");
  note(station.order == general::Order::sharing && station.visitors > 1, Feature::sharing,
       "has the discipline sharing");
}

}  // namespace

void note_general_features(ChainBuilder& builder) {
  const Model& model = builder.model;
  const GeneralChain& tables = *builder.chain.general;
  for (const FeatureUse& use : features_used(model)) builder.use(feature_of(use.feature), use.clause);
  for (int class_index = 0; class_index < class_count(model); ++class_index) {
    if (is_open(model, class_index)) builder.use(Feature::open, "it has open customers");
    if (!is_open(model, class_index)) builder.use(Feature::closed, "it has closed customers");
  }
  if (!model.classes.empty()) builder.use(Feature::classes, "it has classes");
  note_routers(builder);
  note_negative_customers(builder);
  for (uint32_t index = 0; index < model.queues.size(); ++index) note_station(builder, index);
  for (size_t index = 0; index < model.regions.size(); ++index)
    if (std::count(&tables.longest[tables.regions[index].first_column],
                   &tables.longest[tables.regions[index].first_column] + tables.classes, no_limit) > 0)
      builder.use(Feature::unlimited_queues,
                  fmt::format("the line outside {} is unlimited", title_of(model.regions[index])));
  for (const general::Destination& to : tables.destinations) {
    if (to.stop != general::Stop::queue || &to == tables.destinations.data()) continue;
    const Queue& queue = model.queues[to.index];
    if (tables.can_happen[general::gauge_of(general::Count::lost, to.place)])
      builder.use(Feature::losses, fmt::format("{} has a capacity", title_of(queue)));
    if (to.refusal == general::Refusal::repeat && tables.fillable[to.index])
      builder.use(Feature::blocking, fmt::format("it has blocking at {}", in_quotes(queue.name)));
  }
}

}  // namespace exactq
