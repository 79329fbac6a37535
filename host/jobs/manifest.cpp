#include "host/jobs/manifest.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "host/jobs/checksum.hpp"

namespace exactq {

// nlohmann-json finds these by the namespace of their type.
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Instruction, op, immediate, operand)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(SplittingPlan, feed, gradient, offset, distance, slope, cap, capped_slope,
                                   thresholds, window)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(PilotChoices, spacing, observations, splittings)

namespace {

using nlohmann::json;

constexpr uint64_t deepest_manifest = 16;

std::string hex(uint64_t value) { return fmt::format("{:016x}", value); }
uint64_t from_hex(const json& text) { return std::strtoull(text.get<std::string>().c_str(), nullptr, 16); }

json estimate_json(const EstimateRecipe& estimate) {
  json queries = json::array();
  for (const Query& query : estimate.asked.queries)
    queries.push_back(json{{query.kind == QueryKind::mean ? "mean" : "prob", query.expression}});
  return {{"queries", queries},
          {"rare", estimate.asked.rare},
          {"distributions", estimate.asked.distributions},
          {"window", estimate.asked.window ? json(*estimate.asked.window) : json()},
          {"pilot", estimate.choices},
          {"layout", hex(estimate.layout)}};
}

EstimateRecipe estimate_from(const json& object) {
  EstimateRecipe estimate = {{}, object.at("pilot").get<PilotChoices>(), from_hex(object.at("layout"))};
  for (const json& query : object.at("queries")) {
    const bool mean = query.contains("mean");
    estimate.asked.queries.push_back({mean ? QueryKind::mean : QueryKind::probability,
                                      query.at(mean ? "mean" : "prob").get<std::string>()});
  }
  estimate.asked.rare = object.at("rare").get<bool>();
  estimate.asked.distributions = object.at("distributions").get<bool>();
  if (!object.at("window").is_null()) estimate.asked.window = object.at("window").get<uint64_t>();
  return estimate;
}

}  // namespace

std::string manifest_text(const Manifest& manifest) {
  const Recipe& recipe = manifest.recipe;
  json object = {{"exactq_job_format", job_format},
                 {"stream_version", stream_version},
                 {"model", recipe.model},
                 {"model_hash", hex(checksum(recipe.model))},
                 {"method", to_string(recipe.method)},
                 {"seed", recipe.seed},
                 {"first", manifest.planned.first},
                 {"planned", manifest.planned.count},
                 {"key", hex(manifest.key)},
                 {"estimate", recipe.estimate ? estimate_json(*recipe.estimate) : json()}};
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
         {std::pair{"exactq_job_format", job_format}, {"stream_version", stream_version}})
      if (object.at(key) != known)
        throw InputError(fmt::format("{} has {} {}, and this release reads {}; use a later exactq", source,
                                     key, object.at(key).dump(), known));
    const uint64_t expected = from_hex(object.at("checksum"));
    object.erase("checksum");
    if (checksum(object.dump()) != expected) throw damaged();
    Manifest manifest = {
        {object.at("model").get<std::string>(), parse_method(object.at("method").get<std::string>()),
         object.at("seed").get<uint64_t>(), std::nullopt},
        {object.at("first").get<uint64_t>(), object.at("planned").get<uint64_t>()},
        from_hex(object.at("key"))};
    if (!object.at("estimate").is_null()) manifest.recipe.estimate = estimate_from(object.at("estimate"));
    return manifest;
  } catch (const json::exception&) {
    throw damaged();
  }
}

}  // namespace exactq
