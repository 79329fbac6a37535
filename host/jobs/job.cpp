#include "host/jobs/job.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>

#include "host/files/whole_file.hpp"
#include "host/jobs/checksum.hpp"

namespace exactq {
namespace {

namespace fs = std::filesystem;

constexpr uint64_t largest_manifest = uint64_t{1} << 28;

File open_records(const fs::path& folder, Job::Access access) {
  // Before anything is made, so that a folder of someone else's is left as it is.
  const bool begun = read_manifest(folder).has_value();
  if (access == Job::Access::read) {
    if (begun) return {folder / records_name, O_RDONLY};
    throw InputError(fmt::format("{} is not a job, as it has no {}; name the folders that `job` made",
                                 folder.string(), manifest_name));
  }
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) throw_file_error("make the job's folder", folder, error.value());
  File file(folder / records_name, O_RDWR | O_CREAT | O_APPEND);
  if (flock(file.descriptor(), LOCK_EX | LOCK_NB) == 0) return file;
  if (errno == EWOULDBLOCK)
    throw InputError(fmt::format(
        "another process is running the job in {}; wait for it, or use another folder", folder.string()));
  throw SystemError(fmt::format("cannot lock {}: {}; keep jobs on a file system that has locks", file.name(),
                                std::generic_category().message(errno)));
}

}  // namespace

std::optional<Manifest> read_manifest(const fs::path& folder) {
  if (std::error_code error; !fs::exists(folder / manifest_name, error)) return std::nullopt;
  const File file(folder / manifest_name, O_RDONLY | O_NONBLOCK);
  std::string text(std::min(file.size(), largest_manifest), 0);
  text.resize(file.read_at(0, text));
  return parse_manifest(text, file.name());
}

Job::Job(fs::path folder, Access access)
    : folder_(std::move(folder)), file_(open_records(folder_, access)), manifest_(read_manifest(folder_)) {
  if (!manifest_ && file_.size() > 0)
    throw InputError(fmt::format("{} has records and no {}; restore it from a copy, or use another folder",
                                 name(), manifest_name));
}

void Job::require_match(const Recipe& recipe, uint64_t first) const {
  if (!manifest_) return;
  std::string found = difference(manifest_->recipe, recipe);
  if (found.empty() && first != manifest_->planned.first)
    found = fmt::format("`first` {}, not {}", manifest_->planned.first, first);
  if (!found.empty())
    throw InputError(
        fmt::format("the job in {} is for {}; repeat its command, or use another folder", name(), found));
}

void Job::plan(const Recipe& recipe, Range planned) {
  if (manifest_ && manifest_->planned.count >= planned.count) return;
  if (!manifest_) manifest_ = {recipe, {}, checksum(manifest_text({recipe, {planned.first, 0}, 0}))};
  manifest_->planned = planned;
  WholeFile file(folder_ / manifest_name);
  file.write(manifest_text(*manifest_));
  file.commit();
}

Records& Job::records(const std::function<void()>& heartbeat) {
  if (!records_) records_.emplace(file_, manifest_.value().key, heartbeat);
  return *records_;
}

}  // namespace exactq
