// What is not a finite number, or does not apply, is null.
#include <nlohmann/json.hpp>

#include <exactq/report.hpp>

#include "host/output/measures.hpp"

namespace exactq {
namespace {

using Json = nlohmann::ordered_json;

std::string dumped(const Json& object) {
  return object.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

template <class T>
Json or_null(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

Json or_null(const std::string& text) { return text.empty() ? Json() : Json(text); }

template <class T, class Convert>
Json list_of(const std::vector<T>& items, Convert convert) {
  Json list = Json::array();
  for (const T& item : items) list.push_back(convert(item));
  return list;
}

Json joined(Json first, const Json& second) {
  first.update(second);
  return first;
}

Json interval_json(const Interval& interval) {
  return {{"value", interval.value}, {"low", interval.low}, {"high", interval.high}};
}

Json run_json(const RunInfo& run) {
  Json object = {
      {"method", to_string(run.method)}, {"device", run.device}, {"seed", run.seed}, {"ranks", run.ranks}};
  if (run.lag) object["lag"] = *run.lag;
  if (run.warm_up) object["warm_up"] = *run.warm_up;
  return object;
}

template <class Part>
Json part_json(const Part& part) {
  Json object = {{"name", part.name}};
  for (const auto& [metric, interval] : measures(part)) object[metric] = interval_json(interval);
  return object;
}

Json queue_json(const QueueEstimate& queue) {
  Json object = part_json(queue);
  if (!queue.classes.empty()) object["classes"] = list_of(queue.classes, part_json<ClassEstimate>);
  if (!queue.distribution.empty()) object["distribution"] = list_of(queue.distribution, interval_json);
  const auto bin_json = [](const Bin& bin) {
    return joined({{"first", bin.first}, {"last", or_null(bin.last)}}, interval_json(bin.probability));
  };
  if (!queue.bins.empty()) object["bins"] = list_of(queue.bins, bin_json);
  return object;
}

Json system_json(const SystemEstimate& system) {
  Json object = part_json(system);
  object.erase("name");
  if (!system.classes.empty()) object["classes"] = list_of(system.classes, part_json<NetworkEstimate>);
  return object;
}

Json query_json(const QueryEstimate& found) {
  Json object = joined({{"expression", found.query.expression}}, interval_json(found.interval));
  object["kind"] = keyword(found.query.kind);
  object["note"] = or_null(found.note);
  return object;
}

Json estimate_json(const Estimate& estimate) {
  if (!estimate.error.empty()) return {{"error", estimate.error}};
  const auto gap = [](IndexRange range) { return Json{{"first", range.first}, {"count", range.count}}; };
  Json object =
      joined(run_json(estimate.run), {{"guarantee", keyword(estimate.guarantee)},
                                      {"caveats", estimate.caveats},
                                      {"first", estimate.first},
                                      {"samples", estimate.samples},
                                      {"window", estimate.window},
                                      {"confidence", estimate.confidence},
                                      {"seconds", estimate.seconds},
                                      {"stopped_by", keyword(estimate.stopped_by)},
                                      {"queues", list_of(estimate.queues, queue_json)},
                                      {"routers", list_of(estimate.routers, part_json<RouterEstimate>)},
                                      {"joins", list_of(estimate.joins, part_json<JoinEstimate>)},
                                      {"regions", list_of(estimate.regions, part_json<RegionEstimate>)},
                                      {"estimates", list_of(estimate.estimates, query_json)},
                                      {"gaps", list_of(estimate.gaps, gap)},
                                      {"notes", estimate.notes}});
  if (estimate.system) object["system"] = system_json(*estimate.system);
  if (estimate.controls != 0) object["controls"] = estimate.controls;
  if (estimate.corrected) object["corrected"] = *estimate.corrected;
  if (estimate.states) object["states"] = *estimate.states;
  return object;
}

Json prediction_json(const Prediction& prediction) {
  return {{"name", prediction.name},     {"method", to_string(prediction.method)},
          {"steps", prediction.steps},   {"exact", prediction.exact},
          {"proved", prediction.proved}, {"note", or_null(prediction.note)}};
}

Json coupling_time_json(const CouplingTime& time) {
  Json object = {{"mean", time.mean},
                 {"low", time.low},
                 {"high", time.high},
                 {"shortest", time.shortest},
                 {"longest", time.longest}};
  if (!time.skipped.empty())
    for (Json& figure : object) figure = nullptr;
  return object;
}

Json device_json(const DeviceInfo& device) {
  return {{"id", device.id},
          {"name", device.name},
          {"features", device.features},
          {"processors", device.processors},
          {"memory", device.memory},
          {"virtual", device.is_virtual}};
}

Json device_bench_json(const DeviceBench& found) {
  const Throughput timed = found.throughput.value_or(Throughput{});
  Json figures = {{"samples_per_second", timed.samples_per_second},
                  {"slowest", timed.slowest},
                  {"fastest", timed.fastest},
                  {"events_per_second", timed.events_per_second},
                  {"speedup", timed.speedup},
                  {"kernel_seconds", timed.kernel_seconds},
                  {"transfer_seconds", timed.transfer_seconds}};
  if (!found.throughput)
    for (Json& figure : figures) figure = nullptr;
  const Json check = {{"samples", found.samples}, {"compared", found.compared}, {"agrees", found.agrees}};
  return joined(joined(device_json(found.device), check), figures);
}

}  // namespace

std::string to_json(const Estimate& estimate) { return dumped(estimate_json(estimate)); }

std::string to_json(const Sweep& sweep) {
  const auto value_json = [](const std::string& value) {
    const Json number = Json::parse(value, nullptr, false);
    return number.is_number() ? number : Json(value);
  };
  const auto point = [&](const SweepPoint& at) {
    return joined({{"value", value_json(at.value)}}, estimate_json(at.estimate));
  };
  Json object = {{"key", sweep.key}, {"interrupted", sweep.interrupted}, {"caveats", caveats_of(sweep)}};
  if (const std::optional<Search>& search = sweep.search)
    object.update(Json{{"target", target_text(sweep)},
                       {"found", search->found ? value_json(*search->found) : Json()},
                       {"certain", search->certain},
                       {"skipped", search->skipped}});
  object["points"] = list_of(sweep.points, point);
  return dumped(object);
}

std::string to_json(const Inspection& inspection) {
  const auto queue = [](const QueueInspection& found) {
    return Json{{"name", found.name},
                {"flow", or_null(found.flow)},
                {"load", or_null(found.load)},
                {"stable", or_null(found.stable)}};
  };
  const auto method = [](const MethodInspection& found) {
    return Json{{"method", to_string(found.method)}, {"bytes", found.bytes}};
  };
  const auto ruled_out = [](const RuledOut& found) {
    return Json{{"method", to_string(found.method)}, {"reason", found.reason}};
  };
  // A count that every reader holds exactly is a number, and any other is text.
  const bool small = inspection.states.size() <= 15 &&
                     inspection.states.find_first_not_of("0123456789") == std::string::npos;
  const bool whole_arcs = inspection.arcs && *inspection.arcs < 1e15;
  return dumped({{"kind", keyword(inspection.kind)},
                 {"states", small ? Json(std::stoull(inspection.states)) : Json(inspection.states)},
                 {"arcs", whole_arcs ? Json(uint64_t(*inspection.arcs)) : or_null(inspection.arcs)},
                 {"events", inspection.events},
                 {"event_rate", inspection.event_rate},
                 {"method", to_string(inspection.method)},
                 {"reason", inspection.reason},
                 {"methods", list_of(inspection.methods, method)},
                 {"ruled_out", list_of(inspection.ruled_out, ruled_out)},
                 {"features", inspection.features},
                 {"caveats", inspection.caveats},
                 {"queues", list_of(inspection.queues, queue)},
                 {"hyper_stable", or_null(inspection.hyper_stable)},
                 {"predictions", list_of(inspection.predictions, prediction_json)}});
}

std::string to_json(const CouplingReport& report) {
  const auto method = [](const CouplingTime& time) {
    return joined(joined({{"method", to_string(time.method)}}, coupling_time_json(time)),
                  {{"skipped", or_null(time.skipped)}});
  };
  return dumped(joined(joined(coupling_time_json(report.methods.at(0)), run_json(report.run)),
                       {{"samples", report.samples},
                        {"methods", list_of(report.methods, method)},
                        {"predictions", list_of(report.predictions, prediction_json)}}));
}

std::string to_json(const BenchReport& report) {
  return dumped({{"method", to_string(report.method)},
                 {"seed", report.seed},
                 {"threads", report.threads},
                 {"repeats", report.repeats},
                 {"devices", list_of(report.devices, device_bench_json)},
                 {"no_gpu_reason", or_null(report.no_gpu_reason)}});
}

std::string to_json(const CheckReport& report) {
  const auto result = [](const CheckResult& found) {
    return Json{{"device", found.device},
                {"name", found.name},
                {"replicas", found.replicas},
                {"problem", or_null(found.problem)}};
  };
  return dumped({{"passed", report.passed},
                 {"version", report.version},
                 {"cuda", report.cuda},
                 {"seed", report.seed},
                 {"devices", list_of(report.devices, device_json)},
                 {"results", list_of(report.results, result)}});
}

std::string to_json(const DeviceList& list) {
  return dumped(
      {{"devices", list_of(list.devices, device_json)}, {"no_gpu_reason", or_null(list.no_gpu_reason)}});
}

}  // namespace exactq
