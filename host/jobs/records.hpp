#pragma once

#include <chrono>
#include <map>

#include "host/files/file.hpp"
#include "host/sampling/task.hpp"

namespace exactq {

/// A sound record's place in its file.
struct Record {
  Range range;
  uint64_t offset = 0;
};

/// A job's finished ranges: a file of checksummed records that is only appended to.
class Records {
 public:
  /// Reads and checks the whole file. `heartbeat` is called often, and may throw.
  Records(const File& file, uint64_t key, const std::function<void()>& heartbeat);

  /// Those in the file when it was opened, by first index. None overlap.
  [[nodiscard]] const std::map<uint64_t, Record>& found() const { return found_; }
  /// What is to be said of bytes that belong to no sound record; empty if there are none.
  [[nodiscard]] std::string damage() const;

  /// Throws SystemError if the record has changed since the file was opened.
  [[nodiscard]] Payload read(const Record& record) const;
  void append(Range range, const Payload& payload);

 private:
  /// The bytes of the record at `offset`, if a sound one is there.
  [[nodiscard]] std::optional<std::string> load(uint64_t offset) const;
  [[nodiscard]] uint64_t next_marker(uint64_t offset) const;
  void keep(const Record& record);

  const File& file_;
  uint64_t key_;
  uint64_t size_;
  uint64_t sound_end_ = 0;
  uint64_t skipped_ = 0;  ///< Unsound bytes before that.
  std::map<uint64_t, Record> found_;
  std::chrono::steady_clock::time_point synced_ = std::chrono::steady_clock::now();
};

}  // namespace exactq
