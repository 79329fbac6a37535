#pragma once

#include <vector>

#include "host/files/whole_file.hpp"

namespace exactq {

enum class SampleFormat { csv, npy };

/// Writes `count` samples to a file, as they come. Nothing is written before the first of them, so a
/// run that is refused leaves no header.
class SampleWriter {
 public:
  SampleWriter(WholeFile& file, SampleFormat format, const std::vector<std::string>& columns,
               std::uint64_t count);

  void write(std::span<const std::int32_t> rows);
  void commit();

 private:
  void write_csv(std::span<const std::int32_t> rows);

  WholeFile& file_;
  SampleFormat format_;
  std::size_t columns_;
  std::string header_;  ///< Until it is written.
  std::vector<char> text_;
};

/// Writes signed samples, after the columns `sample` and `weight`. Their rows are not counted in advance, so
/// an npy header is written last; where the output is a stream, the rows wait in a temporary file.
class WeightedWriter {
 public:
  WeightedWriter(WholeFile& file, SampleFormat format, const std::vector<std::string>& columns);

  void write(std::span<const std::int64_t> rows);
  void commit();

 private:
  WholeFile& file_;
  SampleFormat format_;
  std::size_t columns_;
  std::string header_;  ///< Until it is written.
  std::uint64_t rows_ = 0;
  std::optional<File> spool_;
};

}  // namespace exactq
