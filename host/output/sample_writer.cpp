#include "host/output/sample_writer.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdlib>
#include <cstring>
#include <utility>

#include "host/output/csv.hpp"

namespace exactq {
namespace {

constexpr std::size_t longest_field = 11;
constexpr std::size_t fields_a_write = 1 << 15;

/// A short length's digits and comma, copied whole so that no branch depends on how many there are.
struct ShortField {
  char text[4];
  std::uint32_t size;
};

constexpr std::array<ShortField, 1000> short_fields = [] {
  std::array<ShortField, 1000> fields{};
  for (int length = 0; length < 1000; ++length) {
    ShortField& field = fields[length];
    for (int place = 100; place > 0; place /= 10)
      if (length >= place || place == 1) field.text[field.size++] = char('0' + length / place % 10);
    field.text[field.size++] = ',';
  }
  return fields;
}();

std::string csv_header(const std::vector<std::string>& columns) {
  std::string header;
  for (const std::string& name : columns) (header += csv_text(name)) += ',';
  header.back() = '\n';
  return header;
}

/// Version 1.0: the magic, a 16-bit length, and a dictionary padded so that the data start at a multiple
/// of 64.
std::string npy_header(std::size_t columns, std::uint64_t count, std::size_t entry_bytes) {
  constexpr std::string_view magic("\x93NUMPY\x01\x00", 8);
  constexpr std::size_t length = 128 - magic.size() - 2;
  const std::string dictionary = fmt::format(
      "{{'descr': '<i{}', 'fortran_order': False, 'shape': ({}, {}), }}", entry_bytes, count, columns);
  return fmt::format("{}{}{}{:{}}\n", magic, char(length), '\0', dictionary, length - 1);
}

void require_fitting(const WholeFile& file, SampleFormat format) {
  if (format == SampleFormat::npy && file.is_terminal())
    throw InputError("npy is binary, and the output is a terminal; name a file with -o, or use a pipe");
}

/// A file that is gone once it is closed.
File temporary_file() {
  std::error_code error;
  const std::filesystem::path folder = std::filesystem::temp_directory_path(error);
  if (error) throw SystemError("there is no folder for temporary files; set TMPDIR, or name a file with -o");
  std::string name = folder / "exactq-XXXXXX";
  const int descriptor = mkstemp(name.data());
  if (descriptor < 0) throw_file_error("write", name, errno);
  unlink(name.c_str());
  return {descriptor, name};
}

}  // namespace

SampleWriter::SampleWriter(WholeFile& file, SampleFormat format, const std::vector<std::string>& columns,
                           std::uint64_t count)
    : file_(file),
      format_(format),
      columns_(columns.size()),
      header_(format == SampleFormat::csv ? csv_header(columns)
                                          : npy_header(columns.size(), count, sizeof(std::int32_t))) {
  require_fitting(file, format);
}

void SampleWriter::write(std::span<const std::int32_t> rows) {
  file_.write(std::exchange(header_, {}));
  if (format_ == SampleFormat::npy)
    return file_.write({reinterpret_cast<const char*>(rows.data()), rows.size_bytes()});
  const std::size_t step = (fields_a_write / columns_ + 1) * columns_;
  text_.resize(step * longest_field);
  for (std::size_t done = 0; done < rows.size(); done += step)
    write_csv(rows.subspan(done, std::min(step, rows.size() - done)));
}

void SampleWriter::write_csv(std::span<const std::int32_t> rows) {
  const std::size_t columns = columns_;
  char* place = text_.data();
  for (std::size_t first = 0; first < rows.size(); first += columns) {
    for (const std::uint32_t length : rows.subspan(first, columns)) {
      if (length < short_fields.size()) {
        std::memcpy(place, short_fields[length].text, sizeof ShortField::text);
        place += short_fields[length].size;
      } else {
        place = std::to_chars(place, place + longest_field, length).ptr;
        *place++ = ',';
      }
    }
    place[-1] = '\n';
  }
  file_.write({text_.data(), place});
}

void SampleWriter::commit() {
  write({});
  file_.commit();
}

WeightedWriter::WeightedWriter(WholeFile& file, SampleFormat format, const std::vector<std::string>& columns)
    : file_(file), format_(format), columns_(2 + columns.size()) {
  require_fitting(file, format);
  if (format == SampleFormat::csv) {
    header_ = "sample,weight," + csv_header(columns);
  } else if (file.is_stream()) {
    spool_.emplace(temporary_file());
  } else {
    header_ = npy_header(columns_, 0, sizeof(std::int64_t));
  }
}

void WeightedWriter::write(std::span<const std::int64_t> rows) {
  file_.write(std::exchange(header_, {}));
  rows_ += rows.size() / columns_;
  if (format_ == SampleFormat::npy) {
    const std::string_view bytes(reinterpret_cast<const char*>(rows.data()), rows.size_bytes());
    return spool_ ? spool_->write(bytes) : file_.write(bytes);
  }
  std::string text;
  for (std::size_t first = 0; first < rows.size(); first += columns_) {
    for (const std::int64_t entry : rows.subspan(first, columns_)) {
      const fmt::format_int digits(entry);
      text.append(digits.data(), digits.size()) += ',';
    }
    text.back() = '\n';
  }
  file_.write(text);
}

void WeightedWriter::commit() {
  write({});
  if (format_ == SampleFormat::npy) {
    if (!spool_) file_.rewind();
    file_.write(npy_header(columns_, rows_, sizeof(std::int64_t)));
  }
  if (spool_) {
    std::vector<char> piece(1 << 20);
    for (std::uint64_t done = 0;;) {
      const std::size_t count = spool_->read_at(done, piece);
      if (count == 0) break;
      file_.write({piece.data(), count});
      done += count;
    }
  }
  file_.commit();
}

}  // namespace exactq
