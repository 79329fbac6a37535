#include "host/jobs/cluster.hpp"

#include "host/jobs/manifest.hpp"

namespace exactq {
namespace {

Cluster* current_cluster = nullptr;

class RemoteEngine final : public Engine {
 public:
  RemoteEngine(Cluster& cluster, int rank, uint32_t engine, EngineKind kind)
      : cluster_(cluster), rank_(rank), engine_(engine), kind_(kind) {}

  Payload run(std::span<const Range> ranges, const StopFlag& stop) override {
    const Message result = ask({Say::run, engine_, {}, to_body(ranges)}, stop);
    effort.loading_seconds += double(result.range.count) / 1e6;
    return to_payload(result.body);
  }

  [[nodiscard]] uint64_t filling_count() const override { return kind_.filling_count; }

  [[nodiscard]] std::optional<int> gpu() const override {
    return kind_.gpu < 0 ? std::nullopt : std::optional(int(kind_.gpu));
  }

  Readiness start(std::optional<uint64_t> probe, const StopFlag& stop) override {
    const Message awake = ask({Say::wake, engine_, {probe.value_or(0), probe.has_value()}, {}}, stop);
    return from_payload<Readiness>(to_payload(awake.body)).at(0);
  }

 private:
  Message ask(const Message& question, const StopFlag& stop) {
    std::future<Message> pending = cluster_.ask(rank_, question);
    while (pending.wait_for(std::chrono::milliseconds(50)) != std::future_status::ready) {
      if (!stop.raised()) continue;
      cluster_.tell(rank_, {Say::cancel, engine_, {}, {}});
      break;
    }
    Message answer = pending.get();
    rethrow_failure(answer, rank_);
    return answer;
  }

  Cluster& cluster_;
  int rank_;
  uint32_t engine_;
  EngineKind kind_;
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
    const auto kinds = from_payload<EngineKind>(to_payload(ready.body));
    for (uint32_t engine = 0; engine < kinds.size(); ++engine)
      engines.push_back(std::make_unique<RemoteEngine>(*this, rank, engine, kinds[engine]));
  }
  return engines;
}

}  // namespace exactq
