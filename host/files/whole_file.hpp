#pragma once

#include <optional>

#include "host/files/file.hpp"

namespace exactq {

/// A file that takes its name, and replaces any other of that name, only once it is whole. Standard
/// output ("" or "-"), pipes and devices are written as they go.
class WholeFile {
 public:
  explicit WholeFile(const std::filesystem::path& path);
  WholeFile(WholeFile&&) = delete;
  ~WholeFile();

  void write(std::string_view bytes) const { file_->write(bytes); }
  /// Lets later writes replace the first bytes. A stream cannot.
  void rewind() const;
  void commit();
  [[nodiscard]] bool is_stream() const { return target_.empty(); }
  [[nodiscard]] bool is_terminal() const;

 private:
  void open_draft(const std::string& name);

  std::optional<File> file_;
  std::filesystem::path target_;  ///< Empty for a stream.
  std::filesystem::path draft_;
  bool draft_named_ = false;
};

}  // namespace exactq
