#include "exactq/report.hpp"
#include "host/output/measures.hpp"
#include "host/python/bindings.hpp"

namespace exactq::python {
namespace {

/// A part of a result, which prints its fields.
template <class T>
nb::class_<T> record(nb::module_& module, const char* name) {
  return nb::class_<T>(module, name).def("__repr__", [](nb::handle self) { return view("describe")(self); });
}

/// A whole result, which prints as the command prints it.
template <class T>
nb::class_<T> report(nb::module_& module, const char* name) {
  const auto text = nb::overload_cast<const T&>(&to_text);
  nb::class_<T> type(module, name);
  type.def("to_text", text)
      .def("__repr__", [](nb::handle self) { return self.attr("to_text")().attr("rstrip")(); })
      .def("to_json", nb::overload_cast<const T&>(&to_json))
      .def("to_dict", [](nb::handle self) { return view("from_json")(self); })
      .def("to_pandas", [](nb::handle self) { return view("to_frame")(self); });
  if constexpr (requires(const T& result) { to_html(result); }) {
    type.def("to_html", nb::overload_cast<const T&>(&to_html))
        .def("_repr_html_", [](nb::handle self) { return view("show")(self); })
        .def("plot",
             [](nb::handle self, const nb::kwargs& keywords) { return view("plot")(self, **keywords); })
        .def(
            "to_svg",
            [](const T& result, nb::handle metrics, bool log) {
              return to_svg(result,
                            {nb::cast<std::vector<std::string>>(view("texts")("metrics", metrics)), log});
            },
            nb::kw_only(), "metrics"_a = nb::tuple(), "log"_a = false);
  } else if constexpr (requires(const T& result) { to_svg(result); }) {
    type.def("to_svg", nb::overload_cast<const T&>(&to_svg)).def("_repr_html_", [](nb::handle self) {
      return view("show")(self);
    });
  }
  if constexpr (requires(const T& result) { to_csv(result); })
    type.def("to_csv", nb::overload_cast<const T&>(&to_csv));
  return type;
}

template <class T>
std::string method_of(const T& holder) {
  return to_string(holder.method);
}

template <class T>
nb::class_<T> with_run(nb::class_<T> type) {
  return type.def_prop_ro("method", [](const T& result) { return method_of(result.run); })
      .def_prop_ro("device", [](const T& result) { return result.run.device; })
      .def_prop_ro("seed", [](const T& result) { return result.run.seed; })
      .def_prop_ro("lag", [](const T& result) { return result.run.lag; })
      .def_prop_ro("warm_up", [](const T& result) { return result.run.warm_up; });
}

template <class T>
nb::class_<T> with_metrics(nb::class_<T> type) {
  type.def_ro("name", &T::name)
      .def_ro("length", &T::length)
      .def_ro("utilization", &T::utilization)
      .def_ro("throughput", &T::throughput)
      .def_ro("response_time", &T::response_time);
  constexpr std::pair<const char*, Interval QueueDetails::*> details[] = {
      {"waiting", &QueueDetails::waiting},       {"waiting_time", &QueueDetails::waiting_time},
      {"visit_rate", &QueueDetails::visit_rate}, {"visit_time", &QueueDetails::visit_time},
      {"blocked", &QueueDetails::blocked},       {"abandon_rate", &QueueDetails::abandon_rate}};
  for (const auto& detail : details)
    type.def_prop_ro(detail.first, [field = detail.second](const T& part) {
      return part.details ? std::optional(*part.details.*field) : std::nullopt;
    });
  return type;
}

template <class T>
nb::class_<T> with_network_metrics(nb::class_<T> type) {
  return type.def_ro("customers", &T::customers)
      .def_ro("throughput", &T::throughput)
      .def_ro("response_time", &T::response_time)
      .def_ro("loss_rate", &T::loss_rate);
}

nb::list interval_rows(const Estimate& estimate) {
  nb::list rows;
  for (const auto& [name, class_name, metric, found] : named_intervals(estimate))
    rows.append(nb::make_tuple(name, class_name, metric, found.value, found.low, found.high));
  return rows;
}

void bind_estimates(nb::module_& module) {
  record<Interval>(module, "Interval")
      .def_ro("value", &Interval::value)
      .def_ro("low", &Interval::low)
      .def_ro("high", &Interval::high)
      .def("__float__", [](const Interval& interval) { return interval.value; });
  record<Bin>(module, "Bin")
      .def_ro("first", &Bin::first)
      .def_ro("last", &Bin::last)
      .def_ro("probability", &Bin::probability);
  with_metrics(record<ClassEstimate>(module, "ClassEstimate"));
  with_metrics(record<QueueEstimate>(module, "QueueEstimate"))
      .def_ro("full", &QueueEstimate::full)
      .def_ro("loss_rate", &QueueEstimate::loss_rate)
      .def_ro("classes", &QueueEstimate::classes)
      .def_ro("distribution", &QueueEstimate::distribution)
      .def_ro("bins", &QueueEstimate::bins);
  record<RouterEstimate>(module, "RouterEstimate")
      .def_ro("name", &RouterEstimate::name)
      .def_ro("loss_rate", &RouterEstimate::loss_rate);
  record<JoinEstimate>(module, "JoinEstimate")
      .def_ro("name", &JoinEstimate::name)
      .def_ro("length", &JoinEstimate::length);
  record<RegionEstimate>(module, "RegionEstimate")
      .def_ro("name", &RegionEstimate::name)
      .def_ro("length", &RegionEstimate::length)
      .def_ro("loss_rate", &RegionEstimate::loss_rate);
  with_network_metrics(
      record<NetworkEstimate>(module, "NetworkEstimate").def_ro("name", &NetworkEstimate::name));
  with_network_metrics(record<SystemEstimate>(module, "SystemEstimate"))
      .def_ro("classes", &SystemEstimate::classes);
  module.def("interval_rows", &interval_rows);
  module.def("found_text",
             [](const Sweep& sweep) { return sweep.search ? sweep.search->found : std::nullopt; });
  record<QueryEstimate>(module, "QueryEstimate")
      .def_prop_ro("kind", [](const QueryEstimate& e) { return keyword(e.query.kind); })
      .def_prop_ro("expression", [](const QueryEstimate& e) { return e.query.expression; })
      .def_prop_ro("value", [](const QueryEstimate& e) { return e.interval.value; })
      .def_prop_ro("low", [](const QueryEstimate& e) { return e.interval.low; })
      .def_prop_ro("high", [](const QueryEstimate& e) { return e.interval.high; })
      .def_ro("note", &QueryEstimate::note);
  with_run(report<Estimate>(module, "Estimate"))
      .def_ro("first", &Estimate::first)
      .def_ro("samples", &Estimate::samples)
      .def_ro("window", &Estimate::window)
      .def_ro("confidence", &Estimate::confidence)
      .def_ro("seconds", &Estimate::seconds)
      .def_prop_ro("stopped_by", [](const Estimate& e) { return keyword(e.stopped_by); })
      .def_prop_ro("guarantee", [](const Estimate& e) { return keyword(e.guarantee); })
      .def_ro("states", &Estimate::states)
      .def_ro("notes", &Estimate::notes)
      .def_ro("queues", &Estimate::queues)
      .def_ro("routers", &Estimate::routers)
      .def_ro("joins", &Estimate::joins)
      .def_ro("regions", &Estimate::regions)
      .def_ro("system", &Estimate::system)
      .def_ro("controls", &Estimate::controls)
      .def_ro("corrected", &Estimate::corrected)
      .def_ro("caveats", &Estimate::caveats)
      .def_ro("estimates", &Estimate::estimates)
      .def_prop_ro("gaps",
                   [](const Estimate& e) {
                     nb::list gaps;
                     for (const IndexRange& gap : e.gaps)
                       gaps.append(nb::module_::import_("builtins").attr("range")(gap.first, gap.end()));
                     return gaps;
                   })
      .def(
          "queue", [](nb::handle self, const nb::str& name) { return view("find_queue")(self, name); },
          "name"_a);
  record<SweepPoint>(module, "SweepPoint")
      .def_ro("value", &SweepPoint::value)
      .def_prop_ro(
          "estimate",
          [](const SweepPoint& point) { return point.estimate.error.empty() ? &point.estimate : nullptr; })
      .def_prop_ro("error", [](const SweepPoint& point) {
        return point.estimate.error.empty() ? nb::none() : nb::object(to_message(point.estimate.error));
      });
  report<Sweep>(module, "Sweep")
      .def_ro("key", &Sweep::key)
      .def_ro("interrupted", &Sweep::interrupted)
      .def_prop_ro("caveats", &caveats_of)
      .def_prop_ro(
          "target",
          [](const Sweep& sweep) { return sweep.search ? std::optional(target_text(sweep)) : std::nullopt; })
      .def_prop_ro("found", [](nb::handle self) { return view("found_value")(self); })
      .def_prop_ro("certain",
                   [](const Sweep& sweep) {
                     return sweep.search ? std::optional(sweep.search->certain) : std::nullopt;
                   })
      .def_prop_ro("skipped", [](const Sweep& sweep) { return sweep.search ? sweep.search->skipped : 0; })
      .def_ro("points", &Sweep::points);
}

void bind_inspections(nb::module_& module) {
  record<Prediction>(module, "Prediction")
      .def_ro("name", &Prediction::name)
      .def_prop_ro("method", &method_of<Prediction>)
      .def_ro("steps", &Prediction::steps)
      .def_ro("exact", &Prediction::exact)
      .def_ro("proved", &Prediction::proved)
      .def_ro("note", &Prediction::note);
  record<QueueInspection>(module, "QueueInspection")
      .def_ro("name", &QueueInspection::name)
      .def_ro("flow", &QueueInspection::flow)
      .def_ro("stable", &QueueInspection::stable)
      .def_ro("load", &QueueInspection::load);
  record<MethodInspection>(module, "MethodInspection")
      .def_prop_ro("method", &method_of<MethodInspection>)
      .def_ro("bytes", &MethodInspection::bytes);
  record<RuledOut>(module, "RuledOut")
      .def_prop_ro("method", &method_of<RuledOut>)
      .def_ro("reason", &RuledOut::reason);
  report<Inspection>(module, "Inspection")
      .def_prop_ro("kind", [](const Inspection& inspection) { return keyword(inspection.kind); })
      .def_ro("states", &Inspection::states)
      .def_ro("arcs", &Inspection::arcs)
      .def_ro("events", &Inspection::events)
      .def_ro("event_rate", &Inspection::event_rate)
      .def_ro("queues", &Inspection::queues)
      .def_prop_ro("method", &method_of<Inspection>)
      .def_ro("reason", &Inspection::reason)
      .def_ro("methods", &Inspection::methods)
      .def_ro("ruled_out", &Inspection::ruled_out)
      .def_ro("features", &Inspection::features)
      .def_ro("caveats", &Inspection::caveats)
      .def_ro("hyper_stable", &Inspection::hyper_stable)
      .def_ro("predictions", &Inspection::predictions);
  record<CouplingTime>(module, "CouplingTime")
      .def_prop_ro("method", &method_of<CouplingTime>)
      .def_ro("mean", &CouplingTime::mean)
      .def_ro("low", &CouplingTime::low)
      .def_ro("high", &CouplingTime::high)
      .def_ro("shortest", &CouplingTime::shortest)
      .def_ro("longest", &CouplingTime::longest)
      .def_ro("skipped", &CouplingTime::skipped);
  with_run(report<CouplingReport>(module, "CouplingReport"))
      .def_ro("samples", &CouplingReport::samples)
      .def_ro("methods", &CouplingReport::methods)
      .def_ro("predictions", &CouplingReport::predictions);
}

void bind_devices(nb::module_& module) {
  record<DeviceInfo>(module, "DeviceInfo")
      .def_ro("id", &DeviceInfo::id)
      .def_ro("name", &DeviceInfo::name)
      .def_ro("features", &DeviceInfo::features)
      .def_ro("processors", &DeviceInfo::processors)
      .def_ro("memory", &DeviceInfo::memory)
      .def_ro("is_virtual", &DeviceInfo::is_virtual);
  report<DeviceList>(module, "DeviceList")
      .def_ro("devices", &DeviceList::devices)
      .def_ro("no_gpu_reason", &DeviceList::no_gpu_reason);
  record<CheckResult>(module, "CheckResult")
      .def_ro("device", &CheckResult::device)
      .def_ro("name", &CheckResult::name)
      .def_ro("replicas", &CheckResult::replicas)
      .def_ro("problem", &CheckResult::problem);
  report<CheckReport>(module, "CheckReport")
      .def_ro("passed", &CheckReport::passed)
      .def_ro("version", &CheckReport::version)
      .def_ro("cuda", &CheckReport::cuda)
      .def_ro("seed", &CheckReport::seed)
      .def_ro("devices", &CheckReport::devices)
      .def_ro("results", &CheckReport::results);
  record<Throughput>(module, "Throughput")
      .def_ro("samples_per_second", &Throughput::samples_per_second)
      .def_ro("slowest", &Throughput::slowest)
      .def_ro("fastest", &Throughput::fastest)
      .def_ro("events_per_second", &Throughput::events_per_second)
      .def_ro("speedup", &Throughput::speedup)
      .def_ro("kernel_seconds", &Throughput::kernel_seconds)
      .def_ro("transfer_seconds", &Throughput::transfer_seconds);
  record<DeviceBench>(module, "DeviceBench")
      .def_ro("device", &DeviceBench::device)
      .def_ro("samples", &DeviceBench::samples)
      .def_ro("compared", &DeviceBench::compared)
      .def_ro("agrees", &DeviceBench::agrees)
      .def_ro("throughput", &DeviceBench::throughput);
  report<BenchReport>(module, "BenchReport")
      .def_prop_ro("method", &method_of<BenchReport>)
      .def_ro("seed", &BenchReport::seed)
      .def_ro("threads", &BenchReport::threads)
      .def_ro("repeats", &BenchReport::repeats)
      .def_ro("devices", &BenchReport::devices)
      .def_ro("no_gpu_reason", &BenchReport::no_gpu_reason);
}

}  // namespace

void bind_results(nb::module_& module) {
  record<RunInfo>(module, "RunInfo")
      .def_prop_ro("method", &method_of<RunInfo>)
      .def_ro("device", &RunInfo::device)
      .def_ro("seed", &RunInfo::seed)
      .def_ro("lag", &RunInfo::lag)
      .def_ro("warm_up", &RunInfo::warm_up);
  record<Progress>(module, "Progress")
      .def_ro("done", &Progress::done)
      .def_ro("total", &Progress::total)
      .def_ro("seconds", &Progress::seconds)
      .def_ro("rel_error", &Progress::relative_error);
  bind_estimates(module);
  bind_inspections(module);
  bind_devices(module);
}

}  // namespace exactq::python
