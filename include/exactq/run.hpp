#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace exactq {

/// The release, as in "0.1.0".
std::string version();

enum class Method {
  automatic,
#define EXACTQ_METHOD(name) name,
#include <exactq/methods.inc>
#undef EXACTQ_METHOD
};

/// The name on the command line: "auto", "gap-free" and so on.
std::string to_string(Method method);

/// The inverse of to_string. Throws InputError.
Method parse_method(std::string_view name);

/// What a run settled on.
struct RunInfo {
  Method method = Method::automatic;
  std::string device;  ///< "cpu" or "cuda:0,1"; in a result also "cpu+cuda:0", once a GPU has joined.
  std::uint64_t seed = 0;
  int ranks = 1;                              ///< Of MPI. The device is rank 0's.
  std::optional<std::uint64_t> lag = {};      ///< Of Method::pairs, once it is settled.
  std::optional<std::uint64_t> warm_up = {};  ///< Of Method::warm_up, likewise.
};

/// Consecutive sample indices.
struct IndexRange {
  std::uint64_t first = 0;
  std::uint64_t count = 0;

  [[nodiscard]] std::uint64_t end() const { return first + count; }
  bool operator==(const IndexRange&) const = default;
};

struct Progress {
  std::uint64_t done = 0;
  std::optional<std::uint64_t> total;
  double seconds = 0;
  /// Of an estimate: the widest half-interval over its value, infinite until every event is seen.
  std::optional<double> relative_error;
};

struct RunOptions {
  /// With the model, the method and a sample's index, the seed fixes that sample on every
  /// device. The default is the job's seed, or else a random one.
  std::optional<std::uint64_t> seed;
  std::uint64_t first = 0;  ///< The index of the first sample.
  Method method = Method::automatic;
  std::string device = "auto";  ///< "auto", "cpu", "cuda" or a list such as "cuda:0,1".
  int threads = 0;              ///< CPU threads; 0 is one a core.
  /// A replica that has not coupled from this many steps back is a LimitError.
  std::uint64_t max_steps = 1'000'000'000;
  std::optional<std::uint64_t> max_memory;  ///< Bytes; the default is three quarters of the machine's.
  std::filesystem::path job;                ///< A folder in which to keep, and find, finished work.

  /// These are called on the calling thread: once before any work; about ten times a second, when
  /// false interrupts the run; and for trouble that it survives, such as a damaged record in a job.
  std::function<void(const RunInfo&)> started;
  std::function<bool(const Progress&)> progress;
  std::function<void(const std::string&)> warn;

  /// The steps by which one copy leads the other in Method::pairs. A pilot run sets the default.
  std::optional<std::uint64_t> lag = {};
  /// The steps that Method::warm_up discards. A pilot run sets the default.
  std::optional<std::uint64_t> warm_up = {};
  bool approximate = false;  ///< Let a phase-type law stand for a named distribution.
};

struct DeviceInfo {
  std::string id;  ///< "cpu" or "cuda:0".
  std::string name;
  std::string features;  ///< The vector instructions in use, or the compute capability.
  int processors = 0;    ///< Cores, or streaming multiprocessors.
  std::uint64_t memory = 0;
  bool is_virtual = false;  ///< An emulator, whose times mean nothing or are modelled.
};

struct DeviceList {
  std::vector<DeviceInfo> devices;  ///< The CPU first.
  std::string no_gpu_reason;        ///< Empty if there is a usable GPU.
};

DeviceList devices();

}  // namespace exactq
