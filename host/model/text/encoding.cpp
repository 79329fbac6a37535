#include "host/model/text/encoding.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <memory>
#include <optional>

#include "host/model/text/messages.hpp"
#include "host/model/text/text.hpp"

namespace exactq {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view utf8_mark = "\xEF\xBB\xBF";

struct Conversion {
  std::string text;
  std::size_t bytes_read = 0;
  bool complete = false;
};

struct CloseConverter {
  void operator()(iconv_t converter) const { iconv_close(converter); }
};

/// Converts up to the first invalid sequence; nothing if the system lacks either encoding.
std::optional<Conversion> convert(std::string_view bytes, const std::string& from, const char* to) {
  iconv_t opened = iconv_open(to, from.c_str());
  if (reinterpret_cast<std::intptr_t>(opened) == -1) return std::nullopt;
  const std::unique_ptr<void, CloseConverter> converter(opened);

  Conversion result;
  char* input = const_cast<char*>(bytes.data());  // iconv only reads it
  std::size_t unread = bytes.size();
  std::array<char, 1 << 16> block;
  for (bool stuck = false; unread > 0 && !stuck;) {
    char* output = block.data();
    std::size_t room = block.size();
    stuck = iconv(opened, &input, &unread, &output, &room) == SIZE_MAX && errno != E2BIG;
    result.text.append(block.data(), output);
  }
  result.bytes_read = bytes.size() - unread;
  result.complete = unread == 0;
  return result;
}

/// The length of the longest start of `bytes` that is UTF-8.
std::size_t utf8_prefix(std::string_view bytes) {
  if (std::ranges::all_of(bytes, [](char c) { return (c & 0x80) == 0; })) return bytes.size();
  // By way of UTF-16, which has no room for the overlong range that iconv lets through as UTF-8.
  const auto conversion = convert(bytes, "UTF-8", "UTF-16LE");
  return conversion ? conversion->bytes_read : 0;
}

int last_line(std::string_view text) { return 1 + static_cast<int>(std::ranges::count(text, '\n')); }

/// UTF-16 or UTF-32, known by its mark or by the zero bytes of its first ASCII characters; or empty.
std::string wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  if (bytes.size() < 4) return {};
  if (bytes[0] != 0 && bytes[1] == 0) return bytes.substr(2, 2) == "\0\0"sv ? "UTF-32LE" : "UTF-16LE";
  if (bytes[0] == 0 && bytes[1] != 0) return "UTF-16BE";
  if (bytes.starts_with("\0\0\0"sv) && bytes[3] != 0) return "UTF-32BE";
  return {};
}

/// The encoding that an XML declaration names, or empty.
std::string declared_encoding(std::string_view bytes) {
  bytes = trimmed(bytes);
  if (!bytes.starts_with("<?xml")) return {};
  const std::string_view declaration = bytes.substr(0, bytes.find('>'));
  const std::size_t quote = declaration.find_first_of("\"'", declaration.find("encoding"));
  if (quote == std::string_view::npos) return {};
  const std::string_view rest = declaration.substr(quote + 1);
  const auto in_name = [](char c) { return is_letter(c) || is_digit(c) || c == '-' || c == '_' || c == '.'; };
  return {rest.begin(), std::ranges::find_if_not(rest, in_name)};
}

std::string decode_as(std::string_view bytes, const std::string& encoding, const std::string& source) {
  auto conversion = convert(bytes, encoding, "UTF-8");
  if (!conversion) refuse(source, "the encoding {} is unknown; save the file as UTF-8", in_quotes(encoding));
  if (!conversion->complete || !is_utf8(conversion->text)) {
    refuse(where(source, last_line(conversion->text)),
           "the bytes are not valid {} text; check that this is a whole model file, and save it as UTF-8",
           encoding);
  }
  return std::move(conversion->text);
}

std::string to_utf8(std::string_view bytes, const std::string& source, std::vector<std::string>& warnings) {
  if (const std::string wide = wide_encoding(bytes); !wide.empty()) return decode_as(bytes, wide, source);
  if (bytes.starts_with(utf8_mark)) return decode_as(bytes, "UTF-8", source);
  // Valid UTF-8 outranks a declaration: editors change the encoding and leave the declaration, while
  // accents in a code page all but never form valid UTF-8.
  const std::size_t valid = utf8_prefix(bytes);
  if (valid == bytes.size()) return std::string(bytes);

  const std::string declared = declared_encoding(bytes);
  if (!declared.empty() && !folded(declared).starts_with("utf")) return decode_as(bytes, declared, source);
  std::string text = decode_as(bytes, "Windows-1252", source);
  add_warning(warnings, where(source, last_line(bytes.substr(0, valid))) +
                            ": the file is not UTF-8 and is read as Windows-1252; if names look wrong, "
                            "save it as UTF-8");
  return text;
}

std::string with_line_feeds(std::string_view text) {
  if (text.find('\r') == std::string_view::npos) return std::string(text);
  std::string result;
  result.reserve(text.size());
  for (std::size_t at = 0; at < text.size(); ++at) {
    const bool starts_crlf = text[at] == '\r' && at + 1 < text.size() && text[at + 1] == '\n';
    if (!starts_crlf) result += text[at] == '\r' ? '\n' : text[at];
  }
  return result;
}

}  // namespace

bool is_utf8(std::string_view bytes) { return utf8_prefix(bytes) == bytes.size(); }

std::string decode_text(std::string_view bytes, const std::string& source,
                        std::vector<std::string>& warnings) {
  const std::string utf8 = to_utf8(bytes, source, warnings);
  std::string_view text = utf8;
  while (text.starts_with(utf8_mark)) text.remove_prefix(utf8_mark.size());
  // DOS tools end a file with Ctrl-Z.
  if (text.ends_with('\x1A')) text.remove_suffix(1);
  if (const std::size_t zero = text.find('\0'); zero != std::string_view::npos) {
    refuse(where(source, last_line(text.substr(0, zero))),
           "the file holds a zero byte, so it is not text; a model is a TOML or JMT file, uncompressed");
  }
  return with_line_feeds(text);
}

}  // namespace exactq
