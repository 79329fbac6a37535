#include "host/cli/results.hpp"

#include <fmt/format.h>

#include "host/cli/console.hpp"
#include "host/jobs/job.hpp"
#include "host/model/text/messages.hpp"
#include "host/model/text/text.hpp"
#include "host/output/measures.hpp"

namespace exactq::cli {
namespace {

bool has(const std::vector<std::string>& formats, const std::string& format) {
  return std::ranges::find(formats, format) != formats.end();
}

std::string extension_of(const std::filesystem::path& path) {
  const std::string dotted = path.extension().string();
  return dotted.empty() ? "" : folded(dotted.substr(1));
}

bool same_file(const std::string& one, const std::string& other) {
  if (one.empty() || other.empty() || one == "-" || other == "-") return false;
  std::error_code error;
  const auto place = [&](const std::string& path) {
    return std::filesystem::weakly_canonical(std::filesystem::absolute(path), error);
  };
  return place(one) == place(other) && !error && !std::filesystem::is_character_file(one, error);
}

void require_apart(const std::string& output, const std::string& other, const char* what) {
  if (same_file(output, other))
    throw InputError(fmt::format("writing {} would replace {}; choose another name", output, what));
}

/// An output may lie in the job's folder, which the run has yet to make.
void make_way(const std::string& output, const std::filesystem::path& job) {
  if (job.empty()) return;
  for (const char* name : {manifest_name, records_name}) require_apart(output, job / name, "part of the job");
  // A failure is reported when the output is opened.
  if (std::error_code ignored; same_file(output, job / std::filesystem::path(output).filename()))
    std::filesystem::create_directories(job, ignored);
}

template <class Writer, class Produce>
void pour(Writer writer, bool shares_the_screen, const Produce& produce) {
  produce([&](auto rows) {
    if (shares_the_screen) clear_progress();
    writer.write(rows);
  });
  clear_progress();
  writer.commit();
}

}  // namespace

void Results::define(CLI::App& command, std::vector<std::string> formats) {
  formats_ = std::move(formats);
  add_text(command, "--output,-o", "FILE", path_,
           "Write here, replacing the file only once the new one is whole");
  if (formats_.size() > 1)
    add_text(command, "--format", fmt::format("{}", fmt::join(formats_, "|")).c_str(), format_,
             "The default follows the file's extension, or else is the first");
  if (has(formats_, "json")) command.add_flag("--json", json_, "The same as --format json");
}

void Results::define_plot(CLI::App& command, const std::string& help) {
  add_text(command, "--plot", "FILE.svg", plot_path_, help);
}

void Results::define_log_plot(CLI::App& command) {
  command.add_flag("--plot-log", plot_options.logarithmic,
                   "Draw on logarithmic axes, and distributions as tails");
}

void Results::settle_format() {
  if (plot_options.logarithmic && !plots()) throw InputError("--plot-log needs a file; add --plot FILE.svg");
  format_ = folded(format_);
  if (json_ && !format_.empty() && format_ != "json")
    throw InputError("--json contradicts --format; give one of them");
  if (json_) format_ = "json";
  if (format_.empty()) {
    const std::string extension = extension_of(path_);
    format_ = has(formats_, extension) ? extension : formats_[0];
    if (format_ != extension && is_one_of(extension, {"csv", "npy", "json", "npz", "gz", "parquet", "xlsx"}))
      warn(fmt::format("{} will hold {}, whatever its name says", path_, format_));
  }
  if (!has(formats_, format_))
    throw InputError(fmt::format("the format cannot be {} here; choose {}", in_quotes(format_),
                                 fmt::join(formats_, " or ")));
  const std::string& picture = format_ == "svg" ? path_ : plot_path_;
  if (is_one_of(extension_of(picture), {"png", "pdf", "jpg", "jpeg", "gif", "eps"}))
    throw InputError(
        fmt::format("pictures are SVG, and {} is named as something else; end the name in .svg", picture));
}

void Results::warn_of_notes(const Estimate& estimate, const std::string& lead) {
  for (const QueryEstimate& found : estimate.estimates)
    if (!found.note.empty())
      warn(fmt::format("{}{}: {}", lead, in_quotes(found.query.expression), found.note));
  for (const std::string& note : estimate.notes) warn(lead + note);
  for (const std::string& caveat : estimate.caveats) warn(fmt::format("{}approximate: {}", lead, caveat));
}

void Results::warn_of_notes(const Sweep& sweep) {
  for (const SweepPoint& point : sweep.points)
    warn_of_notes(point.estimate, printable(sweep.key + "=" + point.value) + ": ");
  for (const std::string& failure : failures_of(sweep)) warn("no answer " + failure);
  if (sweep.search) say("target: " + finding_text(sweep));
}

void Results::open(const std::string& input, const std::vector<std::filesystem::path>& jobs) {
  settle_format();
  require_apart(plot_path_, path_, "the other output");
  for (const std::string& output : {path_, plot_path_}) {
    require_apart(output, input, "the model");
    for (const std::filesystem::path& job : jobs) make_way(output, job);
  }
  file_.emplace(path_);
  if (plots()) plot_.emplace(plot_path_);
}

void Results::write(const std::string& text) {
  clear_progress();
  file_->write(text);
  file_->commit();
}

void Results::write_plot(const std::string& picture) {
  plot_->write(picture);
  plot_->commit();
}

void Results::write_samples(const std::vector<std::string>& columns, std::uint64_t count,
                            const std::function<void(const SampleSink&)>& produce) {
  pour(SampleWriter(*file_, sample_format(), columns, count), file_->is_terminal(), produce);
}

void Results::write_weighted_samples(const std::vector<std::string>& columns,
                                     const std::function<void(const WeightedSink&)>& produce) {
  pour(WeightedWriter(*file_, sample_format(), columns), file_->is_terminal(), produce);
}

}  // namespace exactq::cli
