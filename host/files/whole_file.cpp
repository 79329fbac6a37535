#include "host/files/whole_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <random>

namespace exactq {
namespace {

namespace fs = std::filesystem;

std::string path_of_descriptor(int descriptor) { return fmt::format("/proc/self/fd/{}", descriptor); }

/// Where a chain of symbolic links ends, whether or not a file is there.
fs::path link_target(fs::path path) {
  std::error_code error;
  for (int hops = 0; hops < 40 && fs::is_symlink(path, error); ++hops)
    path = path.parent_path() / fs::read_symlink(path, error);
  return path;
}

bool is_standard_output(const struct stat& file) {
  struct stat output{};
  return fstat(STDOUT_FILENO, &output) == 0 && output.st_dev == file.st_dev && output.st_ino == file.st_ino;
}

}  // namespace

WholeFile::WholeFile(const fs::path& path) {
  struct stat old{};
  const bool exists = stat(path.c_str(), &old) == 0;
  const int code = errno;
  if (path.empty() || path == "-" || (exists && is_standard_output(old))) {
    file_.emplace(File::standard_output());
  } else if (exists && !S_ISREG(old.st_mode)) {
    file_.emplace(path, O_WRONLY);
  } else {
    if (!exists && code != ENOENT) throw_file_error("write", path, code);
    if (exists && access(path.c_str(), W_OK) != 0) throw_file_error("write", path, errno);
    target_ = fs::absolute(link_target(path));
    open_draft(path);
    if (exists) fchmod(file_->descriptor(), old.st_mode & 0777);
  }
}

void WholeFile::open_draft(const std::string& name) {
  draft_ = target_.parent_path() / fmt::format(".exactq-{:08x}.partial", std::random_device()());
  // A file with no name leaves nothing behind, even after a kill. Not every file system has them.
  int descriptor = open(target_.parent_path().c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
  if (descriptor >= 0 && access(path_of_descriptor(descriptor).c_str(), F_OK) != 0) {
    close(descriptor);
    descriptor = -1;
  }
  if (descriptor < 0) {
    descriptor = open(draft_.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666);
    if (descriptor < 0) throw_file_error("write", name, errno);
    draft_named_ = true;
  }
  file_.emplace(descriptor, name);
}

WholeFile::~WholeFile() {
  if (draft_named_) unlink(draft_.c_str());
}

void WholeFile::rewind() const {
  if (lseek(file_->descriptor(), 0, SEEK_SET) != 0) throw_file_error("write", file_->name(), errno);
}

void WholeFile::commit() {
  if (target_.empty()) return;
  file_->sync();
  if (!draft_named_ && linkat(AT_FDCWD, path_of_descriptor(file_->descriptor()).c_str(), AT_FDCWD,
                              draft_.c_str(), AT_SYMLINK_FOLLOW) != 0)
    throw_file_error("write", file_->name(), errno);
  draft_named_ = true;
  if (rename(draft_.c_str(), target_.c_str()) != 0) throw_file_error("replace", file_->name(), errno);
  draft_named_ = false;
  // A folder that cannot be read cannot be synchronised either, and the file is in place all the same.
  if (const int folder = open(target_.parent_path().c_str(), O_RDONLY | O_CLOEXEC); folder >= 0)
    File(folder, file_->name()).sync();
}

bool WholeFile::is_terminal() const { return isatty(file_->descriptor()) != 0; }

}  // namespace exactq
