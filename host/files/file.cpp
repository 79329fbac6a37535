#include "host/files/file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <system_error>
#include <utility>

namespace exactq {

void throw_file_error(std::string_view action, const std::string& name, int code) {
  const std::string message =
      fmt::format("cannot {} {}: {}", action, name, std::generic_category().message(code));
  switch (code) {
    case EPIPE: throw ClosedPipe(message);
    case ENOENT:
    case ENOTDIR: throw InputError(message + "; check the path, and that its folder exists");
    case EEXIST:
    case EISDIR:
    case ELOOP:
    case ENAMETOOLONG: throw InputError(message + "; choose another name");
    case ENOSPC:
    case EDQUOT:
    case EFBIG: throw SystemError(message + "; make room, and run the command again");
    case EACCES:
    case EROFS: throw SystemError(message + "; choose another place, or change the permissions");
    default: throw SystemError(message);
  }
}

File::File(const std::filesystem::path& path, int flags)
    : descriptor_(open(path.c_str(), flags | O_CLOEXEC, 0666)) {
  const int code = errno;
  name_ = path.string();
  if (descriptor_ < 0) throw_file_error("open", name_, code);
}

File::File(File&& other) noexcept
    : descriptor_(std::exchange(other.descriptor_, -1)), name_(std::move(other.name_)) {}

File::~File() {
  if (descriptor_ >= 0) close(descriptor_);
}

File File::standard_output() { return {fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 3), "standard output"}; }

std::uint64_t File::size() const {
  struct stat status{};
  if (fstat(descriptor_, &status) != 0) throw_file_error("read", name_, errno);
  return status.st_size;
}

std::size_t File::read_at(std::uint64_t offset, std::span<char> bytes) const {
  std::size_t done = 0;
  while (done < bytes.size()) {
    const ssize_t count = pread(descriptor_, &bytes[done], bytes.size() - done, off_t(offset + done));
    if (count == 0) break;
    if (count < 0 && errno != EINTR) throw_file_error("read", name_, errno);
    if (count > 0) done += count;
  }
  return done;
}

void File::write(std::string_view bytes) const {
  while (!bytes.empty()) {
    if (const ssize_t count = ::write(descriptor_, bytes.data(), bytes.size()); count >= 0) {
      bytes.remove_prefix(count);
    } else if (errno == EAGAIN) {
      pollfd writable = {descriptor_, POLLOUT, 0};
      poll(&writable, 1, -1);
    } else if (errno != EINTR) {
      throw_file_error("write", name_, errno);
    }
  }
}

void File::truncate(std::uint64_t size) const {
  if (ftruncate(descriptor_, off_t(size)) != 0) throw_file_error("shorten", name_, errno);
}

void File::sync() const {
  // Some file systems cannot, and have then nothing to wait for.
  if (fdatasync(descriptor_) != 0 && errno != EINVAL) throw_file_error("write", name_, errno);
}

}  // namespace exactq
