#include <fmt/core.h>

#include <algorithm>
#include <map>

#include <exactq/solve.hpp>

#include "host/methods/choice.hpp"
#include "host/model/provenance.hpp"
#include "host/model/settings/sweep_values.hpp"
#include "host/model/text/argument_names.hpp"
#include "host/model/text/messages.hpp"
#include "host/model/text/text.hpp"
#include "host/runs/goal.hpp"
#include "host/runs/guarantee.hpp"
#include "host/runs/run.hpp"

namespace exactq {
namespace {

constexpr size_t points_tried_in_turn = 32;

/// The model is changed as rewritten text, whose line numbers are not the user's.
std::string as_of_a_sweep(std::string message, const Model& model) {
  if (const size_t colon = model.source.size();
      message.starts_with(model.source + ":") && is_digit(message[colon + 1]))
    message.erase(colon, message.find(':', colon + 1) - colon);
  constexpr std::string_view of_settings = "`settings` ";
  if (const size_t name = message.rfind(of_settings); name != std::string::npos)
    message.replace(name, of_settings.size(), "`setting` ");
  return message;
}

Model with_settings(const Model& model, const std::vector<std::string>& settings) {
  try {
    Model changed = reread(model, settings);
    for (size_t queue = 0; queue < model.queues.size(); ++queue)
      changed.queues[queue].line = model.queues[queue].line;
    for (std::string& warning : changed.warnings) warning = as_of_a_sweep(warning, model);
    return changed;
  } catch (const InputError& error) {
    rethrow_as(error, as_of_a_sweep(error.what(), model));
  }
}

std::string folder_name(const std::string& setting) {
  std::string name;
  for (const char c : setting)
    name += is_letter(c) || is_digit(c) || std::string_view("=._-").find(c) != std::string_view::npos
                ? std::string(1, c)
                : fmt::format("%{:02X}", uint8_t(c));
  return name;
}

bool sets_servers(std::string key, const Queue& queue) {
  std::erase_if(key, [](char c) { return c == '"' || c == '\''; });
  return key.starts_with(queue.name) && folded(key.substr(queue.name.size())) == ".servers";
}

/// What to say if the keys give a queue more servers than it has room for; otherwise nothing.
std::string idle_servers(const std::vector<std::string>& keys, const Model& model) {
  for (size_t index = 0; index < model.queues.size(); ++index) {
    const Queue& queue = model.queues[index];
    if (std::ranges::none_of(keys, [&](const std::string& key) { return sets_servers(key, queue); }))
      continue;
    const std::string name = printable(queue.name);
    if (queue.servers > queue.capacity)
      return fmt::format(
          "queue \"{0}\" has a capacity of {1}, so more servers than that change nothing; to move both, "
          "sweep "
          "{0}.servers,{0}.capacity",
          name, queue.capacity);
    for (const Region& region : model.regions)
      if (queue.servers > region.capacity && std::ranges::count(region.queues, int(index)) > 0)
        return fmt::format(
            "region {} has a capacity of {}, so more servers than that at \"{}\" change nothing",
            in_quotes(region.name), region.capacity, name);
  }
  return "";
}

using Answerer = std::function<Estimate(const Model&, const RunOptions&)>;

class Sweeper {
 public:
  Sweeper(Answerer answer, Model model, const std::string& setting, const RunOptions& options)
      : answer_(std::move(answer)), model_(std::move(model)), options_(options), point_(options) {
    validate(model_);
    swept_ = parse_sweep(setting);
  }

  Sweep run(const std::string& target, const std::vector<Query>& queries) {
    std::optional<Goal> goal;
    if (!target.empty()) goal.emplace(target, model_, queries);
    const std::vector<size_t> sound = screen();
    Sweep result = {swept_.key, {}};
    if (goal) {
      result.search = search(*goal, sound);
    } else {
      for (size_t next = 0; next < sound.size() && !interrupted_; ++next) visit(sound[next]);
    }
    if (answers_.empty()) fail();
    result.interrupted = interrupted_;
    // Failures beyond where it stopped are of no interest.
    const bool stopped = interrupted_ || (goal && result.search->found);
    for (size_t index = 0; index < (stopped ? answers_.rbegin()->first + 1 : swept_.values.size()); ++index) {
      if (answers_.contains(index))
        result.points.push_back({swept_.values[index], std::move(answers_[index])});
      if (!failures_.contains(index)) continue;
      result.points.push_back({swept_.values[index], {}});
      result.points.back().estimate.error = in_words_of(Caller::command, failures_[index].message);
    }
    return result;
  }

 private:
  struct Failure {
    std::string message;
    bool of_limit = false;  ///< Otherwise it has no steady state.
  };

  [[nodiscard]] std::string assignment(size_t index) const { return swept_.key + "=" + swept_.values[index]; }

  [[nodiscard]] std::filesystem::path job_at(size_t index) const {
    return options_.job.empty() ? options_.job : options_.job / folder_name(assignment(index));
  }

  [[nodiscard]] Model model_at(size_t index) const {
    std::vector<std::string> settings;
    settings.reserve(swept_.keys.size());
    for (const std::string& key : swept_.keys) settings.push_back(key + "=" + swept_.values[index]);
    return with_settings(model_, settings);
  }

  /// Whether the work on a point was done. Other errors than these are mistakes, which end the sweep.
  bool attempt(size_t index, const std::function<void()>& work) {
    try {
      work();
      return true;
    } catch (const NoSteadyState& error) {
      failures_[index] = {error.what(), false};
    } catch (const LimitError& error) {
      failures_[index] = {error.what(), true};
    }
    return false;
  }

  [[noreturn]] void fail() const {
    if (interrupted_) throw Interrupted();
    const auto& [index, failure] = *failures_.rbegin();
    const std::string message = fmt::format("no point of the sweep has an answer; at {}: {}",
                                            printable(assignment(index)), failure.message);
    if (failure.of_limit) throw LimitError(message);
    throw NoSteadyState(message);
  }

  /// The points that are worth a run. A bad last value should not cost the time of all the others.
  std::vector<size_t> screen() {
    std::vector<std::string> told = with_settings(model_, {}).warnings;
    std::vector<std::string> warnings;
    std::vector<size_t> sound;
    for (size_t index = 0; index < swept_.values.size(); ++index) {
      const auto check = [&] {
        const Model changed = model_at(index);
        for (const std::string& warning : changed.warnings) {
          if (std::ranges::count(told, warning) > 0) continue;
          told.push_back(warning);
          add_warning(warnings, fmt::format("{} (first at {})", warning, printable(assignment(index))));
        }
        if (std::string idle = idle_servers(swept_.keys, changed); !idle.empty())
          add_warning(warnings, std::move(idle));
        const auto chain = chain_of(changed, options_);
        if (!changed.caveats.empty()) require_consent(*chain, options_);
        if (options_.method != Method::automatic) require_applicable(*chain, options_.method);
      };
      if (attempt(index, check)) sound.push_back(index);
      // New points join the seed of those that have begun, wherever they stand in the list.
      if (point_.seed || options_.job.empty()) continue;
      if (const std::optional<Manifest> begun = read_manifest(job_at(index)))
        point_.seed = begun->recipe.seed;
    }
    if (options_.warn) std::ranges::for_each(warnings, options_.warn);
    return sound;
  }

  /// Null if the point has no answer.
  const Estimate* visit(size_t index) {
    const Model changed = model_at(index);
    point_.job = job_at(index);
    try {
      if (!attempt(index, [&] { answers_.emplace(index, answer_(changed, point_)); })) return nullptr;
    } catch (const Interrupted&) {
      interrupted_ = true;
      return nullptr;
    }
    Estimate& found = answers_[index];
    if (std::string idle = idle_servers(swept_.keys, changed); !idle.empty())
      found.notes.push_back(std::move(idle));
    interrupted_ = found.stopped_by == StopReason::interrupted;
    if (found.guarantee != Guarantee::solved) {
      point_.seed = found.run.seed;
      point_.started = nullptr;
    }
    return &found;
  }

  /// Goes through the points in order, since the figure need not be monotone. Far down a long list it takes
  /// strides of an eighth of the way come, and then halves the one in which the target was first met.
  Search search(const Goal& goal, std::vector<size_t> sound) {
    size_t first = 0;           // Those before this are taken to miss.
    size_t met = sound.size();  // The earliest that is known to meet it.
    while (first < met && !interrupted_) {
      const size_t stride = first < points_tried_in_turn ? 0 : first / 8;
      const size_t next = met < sound.size() ? (first + met) / 2 : std::min(first + stride, met - 1);
      const Estimate* found = visit(sound[next]);
      if (found == nullptr) {
        // It tells nothing of those before it.
        sound.erase(sound.begin() + std::ptrdiff_t(next));
        --met;
      } else if (goal.is_met(*found)) {
        met = next;
      } else {
        first = next + 1;
      }
    }
    Search result = goal.search();
    const size_t end = met < sound.size() ? sound[met] + 1 : swept_.values.size();
    if (met < sound.size()) result.found = swept_.values[sound[met]];
    result.certain = !interrupted_;
    for (size_t index = 0; index < end; ++index) {
      if (answers_.contains(index)) {
        result.certain &= goal.is_decided(answers_[index]);
      } else if (failures_.contains(index)) {
        result.certain &= !failures_[index].of_limit;
      } else {
        ++result.skipped;
      }
    }
    return result;
  }

  Answerer answer_;
  Model model_;
  const RunOptions& options_;
  RunOptions point_;
  SweepValues swept_;
  std::map<size_t, Estimate> answers_;  ///< By the index of the value, as are the failures.
  std::map<size_t, Failure> failures_;
  bool interrupted_ = false;
};

}  // namespace

Sweep sweep(const Model& model, const std::string& setting, const EstimateOptions& what,
            const RunOptions& options) {
  const auto answer = [&](const Model& point, const RunOptions& how) { return estimate(point, what, how); };
  return Sweeper(answer, model, setting, options).run(what.target, what.queries);
}

Sweep solve_sweep(const Model& model, const std::string& setting, const SolveOptions& what,
                  const RunOptions& options) {
  const auto answer = [&](const Model& point, const RunOptions& how) { return solve(point, what, how); };
  return Sweeper(answer, model, setting, options).run(what.target, what.queries);
}

}  // namespace exactq
