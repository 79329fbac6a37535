#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>

#include <exactq/error.hpp>

namespace exactq {

/// Whoever was reading the output has stopped.
class ClosedPipe : public SystemError {
 public:
  using SystemError::SystemError;
};

/// Throws for a failed system call: InputError if the path is at fault, and otherwise SystemError.
[[noreturn]] void throw_file_error(std::string_view action, const std::string& name, int code);

/// An open file. Every failure throws, with its name.
class File {
 public:
  /// `flags` are those of open(2).
  File(const std::filesystem::path& path, int flags);
  /// Takes over a descriptor.
  File(int descriptor, std::string name) : descriptor_(descriptor), name_(std::move(name)) {}
  File(File&& other) noexcept;
  File& operator=(File&&) = delete;
  ~File();

  static File standard_output();

  [[nodiscard]] int descriptor() const { return descriptor_; }
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::uint64_t size() const;

  /// Fills `bytes`, unless the file ends first. Returns how many it read.
  std::size_t read_at(std::uint64_t offset, std::span<char> bytes) const;
  void write(std::string_view bytes) const;
  void truncate(std::uint64_t size) const;
  /// Waits until what was written would survive a power cut.
  void sync() const;

 private:
  int descriptor_;
  std::string name_;
};

}  // namespace exactq
