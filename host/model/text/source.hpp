#pragma once

#include <cstddef>
#include <filesystem>
#include <string>

namespace exactq {

/// The bytes of a model file; "-" is standard input. Throws InputError if the file is missing,
/// unreadable, a directory or too large, and SystemError if reading fails midway.
std::string read_model_bytes(const std::filesystem::path& path);

/// What messages call that file.
std::string source_name(const std::filesystem::path& path);

/// Throws InputError past limits::file_bytes.
void check_file_size(std::size_t bytes, const std::string& source);

}  // namespace exactq
