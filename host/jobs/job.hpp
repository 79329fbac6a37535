#pragma once

#include "host/jobs/manifest.hpp"
#include "host/jobs/records.hpp"

namespace exactq {

inline constexpr const char* manifest_name = "manifest.json";
inline constexpr const char* records_name = "records.bin";

/// That of the job in `folder`, if one has begun there.
std::optional<Manifest> read_manifest(const std::filesystem::path& folder);

/// A job's folder.
class Job {
 public:
  enum class Access {
    read,   ///< It must exist, and may be running.
    write,  ///< It is made if need be, and locked against other processes.
  };

  Job(std::filesystem::path folder, Access access);
  Job(Job&&) = delete;

  [[nodiscard]] std::string name() const { return folder_.string(); }
  /// Absent until the job has begun.
  [[nodiscard]] const std::optional<Manifest>& manifest() const { return manifest_; }

  /// Throws InputError if the job has begun with another recipe or first index.
  void require_match(const Recipe& recipe, uint64_t first) const;
  /// Begins the job, or extends its plan.
  void plan(const Recipe& recipe, Range planned);

  /// Checks the records on the first call. The job must have begun.
  Records& records(const std::function<void()>& heartbeat = [] {});
  void sync() const { file_.sync(); }

 private:
  std::filesystem::path folder_;
  File file_;
  std::optional<Manifest> manifest_;
  std::optional<Records> records_;
};

}  // namespace exactq
