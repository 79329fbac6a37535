#include "host/jobs/records.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "host/jobs/checksum.hpp"

namespace exactq {
namespace {

static_assert(std::endian::native == std::endian::little, "Job files are little-endian.");

constexpr std::string_view marker = "EXQR";
constexpr auto sync_period = std::chrono::seconds(2);

struct Header {
  char marker[4];
  uint32_t word_bytes;  ///< 1, 2 or 4: the fewest that hold every word of the payload.
  uint64_t first;
  uint64_t count;
  uint64_t words;
  uint64_t checksum;  ///< Of the fields above, so that a damaged size is never believed.
};

template <class T>
T value_at(const char* bytes) {
  T value;
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

uint64_t header_checksum(const Header& header, uint64_t key) {
  return checksum({reinterpret_cast<const char*>(&header), offsetof(Header, checksum)}, key);
}

template <class Use>
void with_word_type(uint32_t word_bytes, Use use) {
  if (word_bytes == 1) return use(uint8_t{});
  if (word_bytes == 2) return use(uint16_t{});
  use(uint32_t{});
}

}  // namespace

Records::Records(const File& file, uint64_t key, const std::function<void()>& heartbeat)
    : file_(file), key_(key), size_(file.size()) {
  for (uint64_t offset = 0; offset < size_;) {
    heartbeat();
    if (const std::optional<std::string> bytes = load(offset)) {
      const auto header = value_at<Header>(bytes->data());
      keep({{header.first, header.count}, offset});
      skipped_ += offset - sound_end_;
      sound_end_ = offset += bytes->size();
    } else {
      offset = next_marker(offset + 1);
    }
  }
}

void Records::keep(const Record& record) {
  const auto later = found_.lower_bound(record.range.first);
  if (later != found_.end() && later->first < record.range.end()) return;
  if (later != found_.begin() && std::prev(later)->second.range.end() > record.range.first) return;
  found_.emplace_hint(later, record.range.first, record);
}

std::optional<std::string> Records::load(uint64_t offset) const {
  std::string bytes(sizeof(Header), 0);
  if (file_.read_at(offset, bytes) < bytes.size()) return std::nullopt;
  const auto header = value_at<Header>(bytes.data());
  if (header.checksum != header_checksum(header, key_) || header.words > size_) return std::nullopt;
  const size_t covered = sizeof(Header) + header.words * header.word_bytes;
  bytes.resize(covered + sizeof(uint64_t));
  if (file_.read_at(offset, bytes) < bytes.size()) return std::nullopt;
  if (value_at<uint64_t>(&bytes[covered]) != checksum({bytes.data(), covered}, key_)) return std::nullopt;
  return bytes;
}

uint64_t Records::next_marker(uint64_t offset) const {
  std::string chunk(1 << 16, 0);
  for (; offset < size_; offset += chunk.size() - marker.size()) {
    const size_t found = std::string_view(chunk.data(), file_.read_at(offset, chunk)).find(marker);
    if (found != std::string_view::npos) return offset + found;
  }
  return size_;
}

std::string Records::damage() const {
  if (skipped_ == 0 && sound_end_ == size_) return "";
  return fmt::format("{} bytes of {} are {}, and are not used", skipped_ + size_ - sound_end_, file_.name(),
                     skipped_ == 0 ? "a torn or damaged last record" : "damaged");
}

Payload Records::read(const Record& record) const {
  const std::optional<std::string> bytes = load(record.offset);
  if (!bytes) throw SystemError(fmt::format("{} changed while it was being read; try again", file_.name()));
  const auto header = value_at<Header>(bytes->data());
  Payload payload(header.words);
  with_word_type(header.word_bytes, [&]<class Word>(Word) {
    const char* words = bytes->data() + sizeof(Header);
    for (size_t word = 0; word < payload.size(); ++word)
      payload[word] = value_at<Word>(words + word * sizeof(Word));
  });
  return payload;
}

void Records::append(Range range, const Payload& payload) {
  uint32_t bits = 0;
  for (const uint32_t word : payload) bits |= word;
  Header header = {{}, bits <= 0xFF ? 1U : bits <= 0xFFFF ? 2U : 4U, range.first, range.count, payload.size(),
                   0};
  std::ranges::copy(marker, header.marker);
  header.checksum = header_checksum(header, key_);

  const size_t covered = sizeof(Header) + payload.size() * header.word_bytes;
  std::string bytes(covered + sizeof(uint64_t), 0);
  std::memcpy(bytes.data(), &header, sizeof header);
  with_word_type(header.word_bytes, [&]<class Word>(Word) {
    char* place = bytes.data() + sizeof(Header);
    for (const uint32_t word : payload)
      place = static_cast<char*>(std::memcpy(place, &word, sizeof(Word))) + sizeof(Word);
  });
  const uint64_t sum = checksum({bytes.data(), covered}, key_);
  std::memcpy(&bytes[covered], &sum, sizeof sum);

  if (sound_end_ < size_) file_.truncate(sound_end_);
  size_ = sound_end_ + bytes.size();
  file_.write(bytes);
  sound_end_ = size_;
  // A killed process loses nothing that it wrote. This bounds what a power cut can take.
  if (std::chrono::steady_clock::now() - synced_ > sync_period) {
    file_.sync();
    synced_ = std::chrono::steady_clock::now();
  }
}

}  // namespace exactq
