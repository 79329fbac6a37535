// Rank 0 runs the command, and hands ranges to the other ranks' engines as it does to its own.
#pragma once

#include <future>
#include <map>
#include <mutex>
#include <thread>

#include "host/jobs/message.hpp"
#include "host/jobs/recipe.hpp"

namespace exactq {

/// Rank 0's side. While one exists, every run of this process uses it.
class Cluster {
 public:
  explicit Cluster(Transport& transport);
  Cluster(Cluster&&) = delete;
  /// Dismisses the other ranks.
  ~Cluster();

  static Cluster* current();

  [[nodiscard]] Placement placement() const { return transport_.placement(); }
  /// Stand-ins for the other ranks' engines. They replace any earlier ones, which must be idle.
  Engines engines(const Recipe& recipe, Yield yield, const RunOptions& options);

  void tell(int rank, const Message& message) { transport_.send(to_packet(rank, message)); }
  /// An engine has one question open at a time.
  std::future<Message> ask(int rank, const Message& message);

 private:
  void listen(const std::stop_token& stop);

  Transport& transport_;
  std::mutex mutex_;
  std::map<std::pair<int, uint32_t>, std::promise<Message>> questions_;
  std::jthread listener_;
};

/// The other ranks' side: works until dismissed. Once `interrupted` holds, it abandons every range.
void serve(Transport& transport, const std::function<bool()>& interrupted);

}  // namespace exactq
