#include <exception>

#include "exactq/exactq.hpp"
#include "host/chain/memory.hpp"
#include "host/model/settings/flag_values.hpp"
#include "host/python/bindings.hpp"

namespace exactq::python {
namespace {

/// Lets a run go on without the GIL, and call Python from time to time. An exception from Python, such
/// as the KeyboardInterrupt of Ctrl-C, interrupts the run in good order and is then raised again.
class Run {
 public:
  /// `settings` is a RunSettings of _arguments.py, and must outlive the run.
  explicit Run(nb::handle settings) {
    read(settings, "seed", options_.seed);
    read(settings, "first", options_.first);
    read(settings, "device", options_.device);
    read(settings, "threads", options_.threads);
    read(settings, "max_steps", options_.max_steps);
    read(settings, "max_memory", options_.max_memory);
    read(settings, "job", options_.job);
    read(settings, "lag", options_.lag);
    read(settings, "warm_up", options_.warm_up);
    read(settings, "approximate", options_.approximate);
    options_.method = parse_method(nb::cast<std::string>(settings.attr("method")));

    options_.started = [this, settings](const RunInfo& info) {
      call([&] { settings.attr("on_start")(RunInfo(info)); });
    };
    options_.warn = [this, settings](const std::string& text) {
      call([&] { settings.attr("on_warning")(to_message(text)); });
    };
    // Calling Python code is also what lets the interpreter run its signal handlers.
    options_.progress = [this, settings](const Progress& progress) {
      bool goes_on = false;
      call([&] { goes_on = nb::cast<bool>(settings.attr("on_progress")(Progress(progress))); });
      return goes_on;
    };
  }
  Run(const Run&) = delete;
  Run& operator=(const Run&) = delete;

  /// None leaves the library's default.
  template <class T>
  static void read(nb::handle settings, const char* name, T& value) {
    const nb::object given = settings.attr(name);
    if (!given.is_none()) value = nb::cast<T>(given);
  }

  /// Returns work(options).
  template <class Work>
  auto operator()(Work work) {
    std::optional<decltype(work(options_))> result;
    try {
      const nb::gil_scoped_release release;
      result = work(options_);
    } catch (const Interrupted&) {
      if (!raised_) throw;
    }
    if (raised_) std::rethrow_exception(raised_);
    return std::move(*result);
  }

  template <class Function>
  void call(Function function) {
    if (raised_) return;
    const nb::gil_scoped_acquire acquire;
    try {
      if (PyErr_CheckSignals() != 0) throw nb::python_error();
      function();
    } catch (...) {
      raised_ = std::current_exception();
    }
  }

 private:
  RunOptions options_;
  std::exception_ptr raised_;
};

/// From an EstimateSettings of _arguments.py.
EstimateOptions estimate_options(const Model& model, nb::handle settings) {
  EstimateOptions what;
  Run::read(settings, "n", what.samples);
  Run::read(settings, "rel_error", what.relative_error);
  Run::read(settings, "time", what.seconds);
  Run::read(settings, "window", what.window);
  Run::read(settings, "rare", what.rare);
  Run::read(settings, "distributions", what.distributions);
  Run::read(settings, "controls", what.controls);
  Run::read(settings, "confidence", what.confidence);
  for (const nb::handle condition : settings.attr("prob"))
    what.queries.push_back({QueryKind::probability, nb::cast<std::string>(condition)});
  for (const nb::handle expression : settings.attr("mean"))
    what.queries.push_back({QueryKind::mean, nb::cast<std::string>(expression)});
  for (const nb::handle quantile : settings.attr("quantile"))
    what.queries.push_back({QueryKind::quantile, nb::cast<std::string>(quantile)});
  for (const nb::handle tail : settings.attr("tail"))
    std::ranges::move(tail_queries(model, nb::cast<std::string>(tail)), std::back_inserter(what.queries));
  Run::read(settings, "target", what.target);
  return what;
}

Rows rows_of(Samples samples) { return to_rows(std::move(samples.lengths), samples.columns.size()); }

constexpr std::size_t weight_columns = 2;

/// Gathers signed samples, whose rows cannot be counted in advance.
WeightedSink gatherer(std::vector<std::int64_t>& all, std::optional<std::uint64_t> limit) {
  return [&all, bytes = limit.value_or(default_memory_limit())](std::span<const std::int64_t> rows) {
    // A vector that grows is there twice for a moment.
    require_memory(2.0 * double(sizeof(std::int64_t) * (all.size() + rows.size())), bytes,
                   "keeping the signed samples", "stream them, or lower `count`");
    all.insert(all.end(), rows.begin(), rows.end());
  };
}

RowsOf<std::int64_t> sample_weighted(const Model& model, std::uint64_t count, nb::handle settings) {
  std::vector<std::int64_t> all;
  Run run(settings);
  run([&](const RunOptions& options) {
    return stream_weighted_samples(model, count, gatherer(all, options.max_memory), options);
  });
  return to_rows(std::move(all), weight_columns + model.columns().size());
}

RunInfo stream(const Model& model, std::uint64_t count, const nb::callable& sink, bool weighted,
               nb::handle settings) {
  Run run(settings);
  const std::size_t columns = model.columns().size() + (weighted ? weight_columns : 0);
  const auto pass_on = [&](auto rows) {
    run.call([&] { sink(to_rows(std::vector(rows.begin(), rows.end()), columns)); });
  };
  return run([&](const RunOptions& options) {
    return weighted ? stream_weighted_samples(model, count, pass_on, options)
                    : stream_samples(model, count, pass_on, options);
  });
}

nb::object merge(const std::vector<std::filesystem::path>& folders, double confidence,
                 const nb::callable& warn) {
  const auto without_gil = [](auto work) {
    const nb::gil_scoped_release release;
    return work();
  };
  const MergedJobs jobs = without_gil([&] { return MergedJobs(folders); });
  for (const std::string& warning : jobs.warnings()) warn(to_message(warning));
  if (jobs.holds_estimate()) return nb::cast(without_gil([&] { return jobs.estimate(confidence); }));
  if (!jobs.holds_weighted_samples()) return nb::cast(rows_of(without_gil([&] { return jobs.samples(); })));
  std::vector<std::int64_t> all;
  without_gil([&] { jobs.stream_weighted_samples(gatherer(all, std::nullopt)); });
  return nb::cast(to_rows(std::move(all), weight_columns + jobs.columns().size()));
}

}  // namespace

void bind_runs(nb::module_& module) {
  module.def("sample", [](const Model& model, std::uint64_t count, nb::handle settings) {
    return rows_of(Run(settings)([&](const RunOptions& options) { return sample(model, count, options); }));
  });
  module.def("sample_weighted", &sample_weighted);
  module.def("stream", &stream);
  module.def("estimate", [](const Model& model, nb::handle goals, nb::handle settings) {
    const EstimateOptions what = estimate_options(model, goals);
    return Run(settings)([&](const RunOptions& options) { return estimate(model, what, options); });
  });
  module.def(
      "sweep", [](const Model& model, const std::string& setting, nb::handle goals, nb::handle settings) {
        const EstimateOptions what = estimate_options(model, goals);
        return Run(settings)([&](const RunOptions& options) { return sweep(model, setting, what, options); });
      });
  module.def(
      "solve",
      [](const Model& model, const std::optional<std::string>& setting, nb::handle goals,
         nb::handle settings) {
        const EstimateOptions asked = estimate_options(model, goals);
        const SolveOptions what = {asked.queries, asked.distributions, asked.target};
        Run run(settings);
        if (setting)
          return nb::cast(
              run([&](const RunOptions& options) { return solve_sweep(model, *setting, what, options); }));
        return nb::cast(run([&](const RunOptions& options) { return solve(model, what, options); }));
      },
      "model"_a, "setting"_a.none(), "goals"_a, "settings"_a);
  module.def("coupling", [](const Model& model, std::uint64_t count, nb::handle settings) {
    return Run(settings)([&](const RunOptions& options) { return coupling(model, count, options); });
  });
  module.def(
      "bench",
      [](const Model& model, std::optional<std::uint64_t> count, std::optional<double> seconds,
         std::optional<int> repeats, nb::handle settings) {
        const BenchOptions usual;
        const BenchOptions what{count, seconds.value_or(usual.seconds), repeats.value_or(usual.repeats)};
        return Run(settings)([&](const RunOptions& options) { return bench(model, what, options); });
      },
      "model"_a, "n"_a.none(), "time"_a.none(), "repeats"_a.none(), "settings"_a);
  module.def("check", [](nb::handle settings) { return Run(settings)(&check); });
  module.def("inspect", &inspect, WithoutGil());
  module.def("draw_network", &draw_network, WithoutGil());
  module.def("devices", &devices, WithoutGil(), "The CPU, and each GPU that this build can use.");
  module.def("merge", &merge);
  module.def("read_bytes", &read_bytes);
}

}  // namespace exactq::python
