// The transport on MPI. Its default error handler ends every rank, so no call's result needs checking.
#include <mpi.h>

#include <list>
#include <mutex>

#include "host/jobs/transport.hpp"

namespace exactq {
namespace {

class MpiTransport final : public Transport {
 public:
  MpiTransport() {
    MPI_Comm_rank(MPI_COMM_WORLD, &placement_.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &placement_.ranks);
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_rank(machine, &placement_.local_rank);
    MPI_Comm_size(machine, &placement_.local_ranks);
    MPI_Comm_free(&machine);
  }

  ~MpiTransport() override {
    for (Sending& sending : sending_) MPI_Wait(&sending.request, MPI_STATUS_IGNORE);
    MPI_Finalize();
  }

  [[nodiscard]] Placement placement() const override { return placement_; }

  bool agree(std::uint64_t value) override {
    const std::lock_guard lock(mutex_);
    std::uint64_t bits[] = {value, ~value};
    MPI_Allreduce(MPI_IN_PLACE, bits, 2, MPI_UINT64_T, MPI_BAND, MPI_COMM_WORLD);
    return bits[0] == ~bits[1];
  }

  void send(Packet packet) override {
    const std::lock_guard lock(mutex_);
    Sending& sending = sending_.emplace_back(Sending{std::move(packet.bytes), MPI_REQUEST_NULL});
    MPI_Isend(sending.bytes.data(), int(sending.bytes.size()), MPI_BYTE, packet.rank, 0, MPI_COMM_WORLD,
              &sending.request);
  }

  std::optional<Packet> poll() override {
    const std::lock_guard lock(mutex_);
    sending_.remove_if([](Sending& sending) {
      int sent = 0;
      MPI_Test(&sending.request, &sent, MPI_STATUS_IGNORE);
      return sent != 0;
    });
    int waiting = 0;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &waiting, &status);
    if (waiting == 0) return std::nullopt;
    int size = 0;
    MPI_Get_count(&status, MPI_BYTE, &size);
    Packet packet = {status.MPI_SOURCE, std::string(size, 0)};
    MPI_Recv(packet.bytes.data(), size, MPI_BYTE, packet.rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    return packet;
  }

  void abort(int exit_code) override { MPI_Abort(MPI_COMM_WORLD, exit_code); }

 private:
  struct Sending {
    std::string bytes;
    MPI_Request request;
  };

  Placement placement_;
  std::mutex mutex_;
  std::list<Sending> sending_;
};

}  // namespace
}  // namespace exactq

extern "C" exactq::Transport* exactq_open_mpi_transport() {
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
  return provided >= MPI_THREAD_SERIALIZED ? new exactq::MpiTransport : nullptr;
}
