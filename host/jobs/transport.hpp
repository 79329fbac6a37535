// What exactq needs of MPI. The plugin in mpi/ supplies it.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

namespace exactq {

struct Packet {
  int rank = 0;  ///< Where it goes, or where it came from.
  std::string bytes;
};

/// A process's place among all, and among those on its machine.
struct Placement {
  int rank = 0;
  int ranks = 1;
  int local_rank = 0;
  int local_ranks = 1;
};

/// Packets between two ranks arrive in order. Any thread may call it, and a failure ends every rank.
class Transport {
 public:
  virtual ~Transport() = default;

  [[nodiscard]] virtual Placement placement() const = 0;
  /// Whether every rank gave the same value. All must call it.
  virtual bool agree(std::uint64_t value) = 0;
  /// Neither waits.
  virtual void send(Packet packet) = 0;
  virtual std::optional<Packet> poll() = 0;
  /// Ends every rank. A rank that merely left would keep the others waiting.
  virtual void abort(int exit_code) = 0;
};

/// Joins the other ranks if an MPI launcher started several, unless EXACTQ_MPI is 0. Throws if this
/// installation has no plugin.
std::unique_ptr<Transport> open_transport();

/// The next packet; or none after a short sleep, since MPI's own waiting would keep a core busy.
std::optional<Packet> poll_or_rest(Transport& transport);

}  // namespace exactq
