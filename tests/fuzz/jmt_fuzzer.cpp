#include <cstdint>

#include "host/model/jmt/reader.hpp"
#include "tests/fuzz/check_reader.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  // Keeps out of the corpus what would only reach the TOML reader.
  if (!exactq::jmt::is_xml(bytes)) return -1;
  exactq::check_reader(bytes);
  return 0;
}
