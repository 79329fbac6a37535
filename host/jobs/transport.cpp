#include "host/jobs/transport.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include <cstdlib>
#include <filesystem>
#include <thread>
#include <vector>

#include <exactq/error.hpp>

namespace exactq {
namespace {

namespace fs = std::filesystem;

std::string_view variable(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

bool launched_with_others() {
  const auto several = [](const char* name) { return !variable(name).empty() && variable(name) != "1"; };
  if (variable("EXACTQ_MPI") == "0") return false;
  return several("OMPI_COMM_WORLD_SIZE") || several("PMI_SIZE") ||
         (!variable("PMIX_RANK").empty() && several("SLURM_STEP_NUM_TASKS"));
}

/// Beside this code or the program, as in a build folder or a wheel, or where it is installed.
std::optional<fs::path> find_plugin() {
  std::error_code error;
  std::vector<fs::path> homes = {fs::read_symlink("/proc/self/exe", error).parent_path()};
  if (Dl_info self{}; dladdr(reinterpret_cast<const void*>(&open_transport), &self) != 0)
    if (const fs::path path = self.dli_fname; path.is_absolute()) homes.push_back(path.parent_path());
  for (const fs::path& home : homes) {
    std::vector<fs::path> folders = {home, home / "exactq", home / "../lib/exactq", home / "../lib64/exactq"};
    for (const fs::directory_entry& entry : fs::directory_iterator(home / "../lib", error))
      folders.push_back(entry.path() / "exactq");
    for (const fs::path& folder : folders)
      if (fs::exists(folder / "libexactq_mpi.so", error)) return folder / "libexactq_mpi.so";
  }
  return std::nullopt;
}

}  // namespace

std::unique_ptr<Transport> open_transport() {
  if (!launched_with_others()) return nullptr;
  const std::optional<fs::path> plugin = find_plugin();
  if (!plugin)
    throw InputError(
        "an MPI launcher started several ranks, and this build of exactq has no MPI support; build it with "
        "MPI installed, or set EXACTQ_MPI=0 and give each process its own `first`");
  // Global, since MPI's own plugins look its symbols up.
  void* library = dlopen(plugin->c_str(), RTLD_NOW | RTLD_GLOBAL);
  void* entry = library == nullptr ? nullptr : dlsym(library, "exactq_open_mpi_transport");
  if (entry == nullptr)
    throw SystemError(
        fmt::format("cannot load MPI: {}; install the MPI that exactq was built with", dlerror()));
  std::unique_ptr<Transport> transport(reinterpret_cast<Transport* (*)()>(entry)());
  if (!transport)
    throw SystemError("this MPI cannot be called from threads; use one that can, such as Open MPI");
  if (transport->placement().ranks == 1)
    throw SystemError(
        "the launcher's ranks cannot see each other; use the mpirun of the MPI that exactq was built with");
  return transport;
}

std::optional<Packet> poll_or_rest(Transport& transport) {
  // A probe that finds nothing may itself bring a packet in.
  for (int attempt = 0; attempt < 2; ++attempt)
    if (std::optional<Packet> packet = transport.poll()) return packet;
  std::this_thread::sleep_for(std::chrono::milliseconds(1));
  return std::nullopt;
}

}  // namespace exactq
