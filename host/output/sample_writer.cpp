#include "host/output/sample_writer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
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
std::string npy_header(std::size_t columns, std::uint64_t count) {
  constexpr std::string_view magic("\x93NUMPY\x01\x00", 8);
  constexpr std::size_t length = 128 - magic.size() - 2;
  const std::string dictionary =
      fmt::format("{{'descr': '<i4', 'fortran_order': False, 'shape': ({}, {}), }}", count, columns);
  return fmt::format("{}{}{}{:{}}\n", magic, char(length), '\0', dictionary, length - 1);
}

}  // namespace

SampleWriter::SampleWriter(WholeFile& file, SampleFormat format, const std::vector<std::string>& columns,
                           std::uint64_t count)
    : file_(file),
      format_(format),
      columns_(columns.size()),
      header_(format == SampleFormat::csv ? csv_header(columns) : npy_header(columns.size(), count)) {
  if (format == SampleFormat::npy && file.is_terminal())
    throw InputError("npy is binary, and the output is a terminal; name a file with -o, or use a pipe");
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

}  // namespace exactq
