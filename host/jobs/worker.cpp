// The ranks other than 0.
#include "host/chain/memory.hpp"
#include "host/jobs/cluster.hpp"
#include "host/jobs/manifest.hpp"

namespace exactq {
namespace {

class Worker {
 public:
  explicit Worker(Transport& transport) : transport_(transport) {}

  void obey(const Message& order) {
    if (order.say == Say::start) answer(0, [&] { return start(order.body); });
    if (order.say == Say::cancel) running_.at(order.engine)->stop.raise();
    if (order.say != Say::run && order.say != Say::wake) return;
    Running& running = *(running_.at(order.engine) = std::make_unique<Running>());
    running.thread = std::jthread([this, order, &running] {
      answer(order.engine,
             [&] { return order.say == Say::run ? run(order, running.stop) : wake(order, running.stop); });
    });
  }

  void abandon() {
    for (const auto& running : running_)
      if (running) running->stop.raise();
  }

 private:
  struct Running {
    StopFlag stop;
    std::jthread thread;
  };

  void answer(uint32_t engine, const std::function<Message()>& work) {
    try {
      transport_.send(to_packet(0, work()));
    } catch (...) {
      transport_.send(to_packet(0, failure_message(engine)));
    }
  }

  Message wake(const Message& order, const StopFlag& stop) {
    const auto probe = order.range.count > 0 ? std::optional(order.range.first) : std::nullopt;
    return {Say::awake, order.engine, {}, to_body(std::vector{engines_[order.engine]->start(probe, stop)})};
  }

  Message run(const Message& order, const StopFlag& stop) {
    Engine& engine = *engines_[order.engine];
    engine.effort = {};
    const Payload payload = engine.run(from_payload<Range>(to_payload(order.body)), stop);
    return {Say::result, order.engine, {0, uint64_t(1e6 * engine.effort.loading_seconds)}, to_body(payload)};
  }

  /// A GPU that this build cannot use is no reason to fail: rank 0 warns of its own.
  static Engines reserves_of(const Task& task, Share share) {
    try {
      return reserve_engines(task, share, StopFlag());
    } catch (const SystemError&) {
      return {};
    }
  }

  Message start(const std::string& body) {
    running_.clear();
    engines_.clear();
    Setup setup{};
    std::memcpy(&setup, body.data(), sizeof setup);
    const size_t line_end = body.find('\n', sizeof setup);
    const std::string device = body.substr(sizeof setup, line_end - sizeof setup);
    const Recipe recipe = parse_manifest(body.substr(line_end), "the task from rank 0").recipe;
    const Placement placement = transport_.placement();
    const uint64_t memory =
        setup.max_memory != 0 ? setup.max_memory : default_memory_limit() / placement.local_ranks;
    Task task = {chain_for(recipe, parse_model(recipe.model), memory),
                 recipe.method,
                 recipe.seed,
                 setup.max_steps,
                 memory,
                 setup.yield,
                 {}};
    if (recipe.approach) task.lead = recipe.approach->lead;
    if (recipe.estimate) task.measurement = estimator_of(*task.chain, *recipe.estimate).measurement();
    const DeviceChoice choice =
        choose_devices(device, setup.threads, {placement.local_rank, placement.local_ranks});
    engines_ = make_engines(task, choice);
    if (choice.reserves) std::ranges::move(reserves_of(task, *choice.reserves), std::back_inserter(engines_));
    running_.resize(engines_.size());
    std::vector<EngineKind> kinds;
    kinds.reserve(engines_.size());
    for (const auto& engine : engines_)
      kinds.push_back({engine->gpu().value_or(-1), engine->filling_count()});
    return {Say::ready, 0, {}, to_body(kinds)};
  }

  Transport& transport_;
  Engines engines_;
  std::vector<std::unique_ptr<Running>> running_;  ///< By engine.
};

}  // namespace

void serve(Transport& transport, const std::function<bool()>& interrupted) {
  Worker worker(transport);
  for (;;) {
    if (const std::optional<Packet> packet = poll_or_rest(transport)) {
      const Message order = to_message(*packet);
      if (order.say == Say::quit) return;
      worker.obey(order);
    }
    if (interrupted()) worker.abandon();
  }
}

}  // namespace exactq
