#include "host/model/text/source.hpp"

#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "exactq/error.hpp"
#include "host/model/checks/limits.hpp"
#include "host/model/text/messages.hpp"

namespace exactq {
namespace {

struct CloseFile {
  void operator()(std::FILE* file) const { std::fclose(file); }
};

/// Counts as it goes, since a pipe has no size and may have no end.
std::string read_to_end(std::FILE* file, const std::string& source) {
  std::string bytes;
  std::array<char, 1 << 16> block;
  while (std::feof(file) == 0) {
    bytes.append(block.data(), std::fread(block.data(), 1, block.size(), file));
    if (std::ferror(file) != 0) {
      throw SystemError(
          fmt::format("{}: reading failed: {}", source, std::generic_category().message(errno)));
    }
    check_file_size(bytes.size(), source);
  }
  return bytes;
}

}  // namespace

std::string source_name(const std::filesystem::path& path) { return path == "-" ? "<stdin>" : path.string(); }

void check_file_size(std::size_t bytes, const std::string& source) {
  if (bytes > limits::file_bytes) {
    refuse(source, "the file is larger than the limit of {} MiB; check that it is a model file",
           limits::file_bytes >> 20);
  }
}

std::string read_model_bytes(const std::filesystem::path& path) {
  const std::string source = source_name(path);
  if (path == "-") return read_to_end(stdin, source);
  if (path.empty()) throw InputError("the model's path is empty; name a model file, or - for standard input");
  if (std::error_code ignored; std::filesystem::is_directory(path, ignored)) {
    refuse(source, "this is a directory; name a model file");
  }
  const std::unique_ptr<std::FILE, CloseFile> file(std::fopen(path.c_str(), "rb"));
  if (!file) {
    refuse(source, "cannot open the model ({}); check the path", std::generic_category().message(errno));
  }
  return read_to_end(file.get(), source);
}

}  // namespace exactq
