// Where a subcommand's results go, and in what form.
#pragma once

#include <exactq/report.hpp>
#include <exactq/sample.hpp>

#include "host/cli/options.hpp"
#include "host/output/sample_writer.hpp"

namespace exactq::cli {

class Results {
 public:
  /// The first format is the default, unless the file's extension names another.
  void define(CLI::App& command, std::vector<std::string> formats);
  void define_plot(CLI::App& command, const std::string& help);
  void define_log_plot(CLI::App& command);
  /// Narrows the formats, once it is known what there is to write.
  void restrict(std::vector<std::string> formats) { formats_ = std::move(formats); }

  /// Comes before the work, so that a bad path costs no time. Refuses to replace `input`, or a file of
  /// the `jobs`.
  void open(const std::string& input = "", const std::vector<std::filesystem::path>& jobs = {});
  [[nodiscard]] bool is_csv() const { return format_ == "csv"; }
  [[nodiscard]] bool is_text() const { return format_ == "text"; }
  [[nodiscard]] bool plots() const { return !plot_path_.empty(); }

  void write(const std::string& text);
  /// Calls `produce` with a sink for `count` samples.
  void write_samples(const std::vector<std::string>& columns, std::uint64_t count,
                     const std::function<void(const SampleSink&)>& produce);
  void write_weighted_samples(const std::vector<std::string>& columns,
                              const std::function<void(const WeightedSink&)>& produce);

  template <class Report>
  void write_report(const Report& report) {
    write_report(report, report);
  }

  template <class Report>
  void write_report(const Report& report, const Report& drawn) {
    std::string text = format_ == "json" ? to_json(report) : to_text(report);
    if constexpr (requires { to_csv(report); }) {
      if (is_csv()) {
        text = to_csv(report);
        warn_of_notes(report);
      }
    }
    write(text);
    if constexpr (requires { to_svg(drawn, plot_options); }) {
      if (plots()) write_plot(to_svg(drawn, plot_options));
    } else if constexpr (requires { to_svg(drawn); }) {
      if (plots()) write_plot(to_svg(drawn));
    }
  }

  PlotOptions plot_options;

 private:
  /// CSV has no place for them.
  static void warn_of_notes(const Estimate& estimate, const std::string& lead = "");
  static void warn_of_notes(const Sweep& sweep);
  void settle_format();
  [[nodiscard]] SampleFormat sample_format() const {
    return is_csv() ? SampleFormat::csv : SampleFormat::npy;
  }
  void write_plot(const std::string& picture);

  std::vector<std::string> formats_;
  std::string format_;
  bool json_ = false;
  std::string path_;
  std::string plot_path_;
  std::optional<WholeFile> file_;
  std::optional<WholeFile> plot_;
};

}  // namespace exactq::cli
