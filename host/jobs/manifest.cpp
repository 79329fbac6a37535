#include "host/jobs/manifest.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "host/jobs/checksum.hpp"

namespace exactq {

// nlohmann-json finds these by the namespace of their type.
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Instruction, op, immediate, operand)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(RestartPlan, feed, gradient, offset, distance, slope, cap, capped_slope,
                                   thresholds, window)

// There are thousands, so they go without their names.
template <class Json>
void to_json(Json& list, const CellEntry& cell) {
  list = {cell.key, cell.usual, cell.most, cell.base_feed};
}
template <class Json>
void from_json(const Json& list, CellEntry& cell) {
  std::tie(cell.key, cell.usual, cell.most, cell.base_feed) =
      list.template get<std::tuple<uint64_t, double, double, int64_t>>();
}

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(SpreadChoices, quantiles, bins)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(TimeChoices, steps, strides, grids)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Reader, word, value)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Product, first, second)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(ControlChoices, spacing, coordinates, products, targets, coefficients,
                                   sizes, surprises)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Approach, lead, doubt)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Coordinates, key_weights, distance, feed_weights, usual_feed, banded)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(ExcursionPlan, coordinates, cells, speeds, watched, event, loss_place,
                                   observations, spacing, particle_value)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(RarePlan, ways, probability, loss_rate, least_probability, leeway,
                                   obstacle)

namespace {

using nlohmann::json;

constexpr uint64_t deepest_manifest = 16;
constexpr const char* query_keys[] = {"prob", "mean", "quantile"};

std::string hex(uint64_t value) { return fmt::format("{:016x}", value); }
uint64_t from_hex(const json& text) { return std::strtoull(text.get<std::string>().c_str(), nullptr, 16); }

json pilot_json(const EstimateRecipe& estimate) {
  const PilotChoices& choices = estimate.choices;
  json object = {{"spacing", choices.spacing}, {"observations", choices.observations}};
  if (estimate.format == 1) object["splittings"] = choices.restarts;
  if (estimate.format > 1) object["searches"] = choices.rare;
  if (estimate.format > 2) object["signed"] = choices.is_signed;
  if (choices.spreads != SpreadChoices()) object["levels"] = choices.spreads;
  if (choices.times != TimeChoices()) object["times"] = choices.times;
  if (choices.controls != ControlChoices()) object["controls"] = choices.controls;
  return object;
}

PilotChoices pilot_from(const json& object, int format) {
  PilotChoices choices = {
      object.at("spacing").get<uint32_t>(), object.at("observations").get<uint32_t>(), {}, {}};
  if (format == 1) object.at("splittings").get_to(choices.restarts);
  if (format > 1) object.at("searches").get_to(choices.rare);
  if (format > 2) object.at("signed").get_to(choices.is_signed);
  if (object.contains("levels")) object.at("levels").get_to(choices.spreads);
  if (object.contains("times")) object.at("times").get_to(choices.times);
  if (object.contains("controls")) object.at("controls").get_to(choices.controls);
  return choices;
}

json estimate_json(const EstimateRecipe& estimate) {
  json queries = json::array();
  for (const Query& query : estimate.asked.queries)
    queries.push_back(json{{query_keys[size_t(query.kind)], query.expression}});
  return {{"queries", queries},
          {"rare", estimate.asked.rare},
          {"distributions", estimate.asked.distributions},
          {"window", estimate.asked.window ? json(*estimate.asked.window) : json()},
          {"pilot", pilot_json(estimate)},
          {"layout", hex(estimate.layout)}};
}

EstimateRecipe estimate_from(const json& object, int format) {
  EstimateRecipe estimate = {
      {}, pilot_from(object.at("pilot"), format), from_hex(object.at("layout")), format};
  for (const json& query : object.at("queries")) {
    const QueryKind kind = query.contains("mean")       ? QueryKind::mean
                           : query.contains("quantile") ? QueryKind::quantile
                                                        : QueryKind::probability;
    estimate.asked.queries.push_back({kind, query.at(query_keys[size_t(kind)]).get<std::string>()});
  }
  estimate.asked.rare = object.at("rare").get<bool>();
  estimate.asked.distributions = object.at("distributions").get<bool>();
  if (!object.at("window").is_null()) estimate.asked.window = object.at("window").get<uint64_t>();
  return estimate;
}

}  // namespace

std::string manifest_text(const Manifest& manifest) {
  const Recipe& recipe = manifest.recipe;
  // Exact samples are kept as they were in the first format.
  json object = {{"exactq_job_format", recipe.estimate   ? recipe.estimate->format
                                       : recipe.approach ? 3
                                                         : 1},
                 {"stream_version", stream_version},
                 {"model", recipe.model},
                 {"model_hash", hex(checksum(recipe.model))},
                 {"method", to_string(recipe.method)},
                 {"seed", recipe.seed},
                 {"first", manifest.planned.first},
                 {"planned", manifest.planned.count},
                 {"key", hex(manifest.key)},
                 {"estimate", recipe.estimate ? estimate_json(*recipe.estimate) : json()}};
  if (recipe.approach) object["approach"] = *recipe.approach;
  object["checksum"] = hex(checksum(object.dump()));
  return object.dump(1) + "\n";
}

Manifest parse_manifest(std::string_view text, const std::string& source) {
  const auto damaged = [&] {
    return InputError(fmt::format(
        "{} is damaged, or is not an exactq manifest; restore it from a copy, or use another folder",
        source));
  };
  const auto shallow = [&](int depth, json::parse_event_t /*event*/, json& /*parsed*/) {
    if (uint64_t(depth) > deepest_manifest) throw damaged();
    return true;
  };
  try {
    json object = json::parse(text, shallow);
    for (const auto& [key, known] :
         {std::pair{"exactq_job_format", newest_sums}, {"stream_version", stream_version}})
      if (object.at(key) < 1 || object.at(key) > known)
        throw InputError(fmt::format("{} has {} {}, and this release reads up to {}; use a later exactq",
                                     source, key, object.at(key).dump(), known));
    const uint64_t expected = from_hex(object.at("checksum"));
    object.erase("checksum");
    if (checksum(object.dump()) != expected) throw damaged();
    Manifest manifest = {
        {object.at("model").get<std::string>(), parse_method(object.at("method").get<std::string>()),
         object.at("seed").get<uint64_t>(), std::nullopt},
        {object.at("first").get<uint64_t>(), object.at("planned").get<uint64_t>()},
        from_hex(object.at("key"))};
    if (!object.at("estimate").is_null())
      manifest.recipe.estimate =
          estimate_from(object.at("estimate"), object.at("exactq_job_format").get<int>());
    if (object.contains("approach")) manifest.recipe.approach = object.at("approach").get<Approach>();
    return manifest;
  } catch (const json::exception&) {
    throw damaged();
  }
}

}  // namespace exactq
