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
    if (order.say != Say::run) return;
    Running& running = *(running_.at(order.engine) = std::make_unique<Running>());
    running.thread = std::jthread([this, order, &running] {
      answer(order.engine, [&] {
        const auto ranges = from_payload<Range>(to_payload(order.body));
        return Message{
            Say::result, order.engine, {}, to_body(engines_[order.engine]->run(ranges, running.stop))};
      });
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
    engines_ = make_engines(
        task, choose_devices(device, setup.threads, {placement.local_rank, placement.local_ranks}));
    running_.resize(engines_.size());
    return {Say::ready, 0, {engines_[0]->efficient_count(), engines_.size()}, {}};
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
