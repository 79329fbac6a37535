#include <algorithm>
#include <cstdint>

#include "tests/fuzz/check_reader.hpp"

/// The rest of a line after "#set " is also passed as a setting.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  constexpr std::string_view marker = "#set ";
  std::vector<std::string> settings;
  for (std::size_t at = bytes.find(marker); at != std::string_view::npos; at = bytes.find(marker, at)) {
    const std::size_t start = at + marker.size();
    at = std::min(bytes.find('\n', start), size);
    settings.emplace_back(bytes.substr(start, at - start));
  }
  exactq::check_reader(bytes, settings);
  return 0;
}
