#include "host/jobs/cluster.hpp"

#include "host/jobs/manifest.hpp"

namespace exactq {
namespace {

Cluster* current_cluster = nullptr;

class RemoteEngine final : public Engine {
 public:
  RemoteEngine(Cluster& cluster, int rank, uint32_t engine, uint64_t efficient)
      : cluster_(cluster), rank_(rank), engine_(engine), efficient_(efficient) {}

  Payload run(std::span<const Range> ranges, const StopFlag& stop) override {
    std::future<Message> answer = cluster_.ask(rank_, {Say::run, engine_, {}, to_body(ranges)});
    while (answer.wait_for(std::chrono::milliseconds(50)) != std::future_status::ready) {
      if (!stop.raised()) continue;
      cluster_.tell(rank_, {Say::cancel, engine_, {}, {}});
      break;
    }
    const Message result = answer.get();
    rethrow_failure(result, rank_);
    return to_payload(result.body);
  }

  [[nodiscard]] uint64_t efficient_count() const override { return efficient_; }

 private:
  Cluster& cluster_;
  int rank_;
  uint32_t engine_;
  uint64_t efficient_;
};

}  // namespace

Cluster::Cluster(Transport& transport)
    : transport_(transport), listener_([this](const std::stop_token& stop) { listen(stop); }) {
  current_cluster = this;
}

Cluster::~Cluster() {
  current_cluster = nullptr;
  for (int rank = 1; rank < placement().ranks; ++rank) tell(rank, {});
}

Cluster* Cluster::current() { return current_cluster; }

std::future<Message> Cluster::ask(int rank, const Message& message) {
  const std::lock_guard lock(mutex_);
  tell(rank, message);
  return questions_[{rank, message.engine}].get_future();
}

void Cluster::listen(const std::stop_token& stop) {
  while (!stop.stop_requested()) {
    const std::optional<Packet> packet = poll_or_rest(transport_);
    if (!packet) continue;
    Message answer = to_message(*packet);
    const std::lock_guard lock(mutex_);
    questions_.extract({packet->rank, answer.engine}).mapped().set_value(std::move(answer));
  }
}

Engines Cluster::engines(const Recipe& recipe, Yield yield, const RunOptions& options) {
  const Setup setup = {options.max_steps, options.max_memory.value_or(0), options.threads, yield};
  const Message start = {Say::start,
                         0,
                         {},
                         std::string(reinterpret_cast<const char*>(&setup), sizeof setup) + options.device +
                             "\n" + manifest_text({recipe, {}, 0})};
  std::vector<std::future<Message>> answers;
  for (int rank = 1; rank < placement().ranks; ++rank) answers.push_back(ask(rank, start));
  // All of them first, so that a failure leaves no question open.
  for (const auto& answer : answers) answer.wait();
  Engines engines;
  for (int rank = 1; rank < placement().ranks; ++rank) {
    const Message ready = answers[rank - 1].get();
    rethrow_failure(ready, rank);
    for (uint32_t engine = 0; engine < ready.range.count; ++engine)
      engines.push_back(std::make_unique<RemoteEngine>(*this, rank, engine, ready.range.first));
  }
  return engines;
}

}  // namespace exactq
