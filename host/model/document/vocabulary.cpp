#include "host/model/document/vocabulary.hpp"

#include <algorithm>
#include <span>

#include "host/model/document/schema.hpp"
#include "host/model/text/messages.hpp"
#include "host/model/text/spelling.hpp"
#include "host/model/text/text.hpp"

namespace exactq {
namespace {

struct Synonyms {
  std::string_view contexts;  ///< The sections, or the keys, in which the words are used so.
  std::string_view words;     ///< In lower case and without separators.
  std::string_view advice;
  std::string_view needs = {};  ///< A choice without which the advice does not hold.
};

constexpr Synonyms key_synonyms[] = {
    {"top", "population jobs users n", "the population of a closed network is `customers`"},
    {"top", "station stations node nodes server delay", "each station is a [[queue]]"},
    {"top", "sink sinks exit", "no table is needed; route customers to `exit`"},
    {"top", "chain chains", "each class of customers is a [[class]]"},
    {"top", "fcr pool semaphore", "a limit on several queues together is a [[region]]"},
    {"top", "balancer loadbalancer dispatcher", "what picks among queues is a [[router]]"},
    {"top", "classswitch", "a route switches class: route.a = { cpu = { b = 1 } }"},
    {"queue", "buffer buffersize queuesize size limit k room waitingroom maxlength",
     "use `capacity`, which counts those in service too"},
    {"queue", "reneging renege abandonment abandon impatience timeout",
     "use `patience`, the mean of an exponential time after which a waiting customer leaves"},
    {"queue", "renegingrate abandonmentrate abandonrate theta", "use `patience`, the inverse of that rate"},
    {"queue", "balking balk", "customers turn back only from a full queue; see `capacity`"},
    {"queue", "retrial retrials retry orbit",
     "route those who try again through a delay station, with an \"overflow\" router"},
    {"queue", "mu servicerate", "use `rate`"},
    {"queue", "service servicetime mean time thinktime", "use `mean_time`"},
    {"queue", "demand servicedemand", "use `mean_time`, the time of one visit"},
    {"queue router", "lambda arrivalrate", "use `arrivals`"},
    {"queue", "interarrival interarrivaltime arrivalscv ca2 modulation mmpp map",
     "arrivals other than Poisson come from a [[source]]"},
    {"queue source", "cv cov coefficientofvariation",
     "use `scv`, which is the square of the coefficient of variation"},
    {"queue source", "cv2 c2 cs2 variance var std stddev sd sigma",
     "use `scv`, the variance over the squared mean"},
    {"queue source", "erlang stages shape", "for Erlang-k, write scv = \"1/k\""},
    {"queue source", "hyperexponential hyperexp h2", "give an `scv` above 1, or `phases`"},
    {"queue source", "coxian cox ph phasetype", "use `phases`"},
    {"queue source", "law dist", "use `scv`, `phases` or `distribution`"},
    {"queue", "c cores agents channels machines nservers numservers", "use `servers`"},
    {"queue", "scheduling sched policy strategy order", "use `discipline`"},
    {"queue router region", "blocking droprule onfull overflow", "use `when_full`"},
    {"queue", "loaddependent loaddependence rates scaling", "use `speed`, a list of factors on the rate"},
    {"queue source join", "to next routing destination",
     "use `route`, a table of destinations and probabilities"},
    {"class", "population jobs n count size", "use `customers`"},
    {"class", "arrivals arrivalrate lambda rate",
     "leave out `customers` to make the class open, and give it `arrivals` at a queue, or a [[source]]"},
    {"class", "open closed type", "a class is closed if it has `customers`, and otherwise open"},
    {"source", "arrivals arrivalrate lambda", "use `rate`"},
    {"source", "interarrival interarrivaltime mean", "use `mean_time`"},
    {"source", "mmpp map d0 d1", "use modulation = { silent = D0, arriving = D1 }"},
    {"router", "d powerof sample", "use `choices`"},
    {"router", "strategy discipline", "use `policy`"},
    {"router fork", "route queues targets branches", "use `to`, a list of names"},
    {"fork join", "arrivals", "add a [[source]] with a route to the fork"},
    {"join", "required numrequired k", "use `quorum`"},
    {"fork", "jobsperlink tasksperlink copies", "use `tasks`"},
    {"fork", "capacity block", "add a [[region]] that names it in `forks`"},
    {"region", "limit size threads tokens max", "use `capacity`"},
    {"region", "stations nodes members to", "use `queues`"},
};

constexpr Synonyms keyword_synonyms[] = {
    {"when_full", "bas blockingafterservice blockafterservice manufacturing transfer hold",
     "blocking after service is \"wait\"", "wait"},
    {"when_full", "rs rsrd repetitiveservice repeat retry",
     "repetitive service with a fresh destination is \"block\"", "block"},
    {"when_full", "bbs blockingbeforeservice blockbeforeservice communication rsfd",
     "that rule is not offered: \"wait\" blocks after service, and \"block\" repeats it with a fresh "
     "destination",
     "wait"},
    {"when_full", "blocking blocked", "\"wait\" blocks after service, and \"block\" repeats the service",
     "wait"},
    {"when_full", "queue waitingqueue",
     "\"wait\" keeps the customer on its server, and only a [[region]] has a line outside", "wait"},
    {"when_full", "wait waitq waitingqueue block bas hold",
     "\"queue\" makes customers wait outside the region", "queue"},
    {"when_full", "loss lose lost reject discard balk", "losing the customer is \"drop\""},
    {"discipline", "fifo firstcomefirstserved firstinfirstout", "that is \"fcfs\""},
    {"discipline", "lifo lastcomefirstserved lastinfirstout stack",
     "that is \"lcfs\", which never interrupts"},
    {"discipline", "lcfspr lifopr lcfspi",
     "\"lcfs\" never interrupts; with one server, \"sharing\" gives the lengths of preemptive resume"},
    {"discipline", "ps processorsharing shared", "processor sharing is \"sharing\""},
    {"discipline", "rr roundrobin", "\"sharing\" is its limit for short time slices"},
    {"discipline", "dps discriminatory", "use \"sharing\" with `weights`"},
    {"discipline", "gps wfq", "use \"sharing\" with `weights` and shares = \"class\""},
    {"discipline", "siro ros rand rss", "service in random order is \"random\""},
    {"discipline", "hol np nonpreemptive nonpreemptivepriority prioritynp",
     "priority without interruption is \"head-of-line\""},
    {"discipline", "pr preemptive preemptiveresume preemptivepriority fcfspr",
     "priority with interruption is \"priority\""},
    {"discipline", "is inf delay infiniteserver", "a delay station has servers = \"inf\""},
    {"discipline", "lqf longestqueuefirst", "that is \"longest\""},
    {"discipline", "sjf ljf srpt sept lept edf shortest",
     "no discipline looks at service times or deadlines; rank classes with `priority`"},
    {"policy", "jsq jointheshortestqueue shortestqueue leastconnections leastloaded", "that is \"shortest\""},
    {"policy", "leastutilization leastutilisation jiq joinidlequeue", "that is \"least-busy\""},
    {"policy", "wrr weightedroundrobin", "use \"round-robin\", and repeat names in `to`"},
    {"policy", "rr cyclic", "that is \"round-robin\""},
    {"policy", "jsqd sqd poweroftwo powerofd powerofk p2c", "use \"shortest\" with `choices`"},
    {"policy", "random rand uniform probabilities",
     "use \"shortest\" with choices = 1, or the probabilities of a `route`"},
    {"policy", "first firstfree firstfit ordered", "that is \"overflow\""},
    {"distribution", "exponential exp m markovian poisson",
     "times are exponential by default, so leave the key out"},
    {"distribution", "erlang erlangk ek hypoexponential",
     "leave the key out, and for Erlang-k write scv = \"1/k\""},
    {"distribution", "hyperexponential hyperexp h2", "leave the key out, and give an `scv` above 1"},
    {"distribution", "coxian cox ph phasetype", "leave the key out, and give `phases`"},
    {"distribution", "constant fixed det d", "that is \"deterministic\""},
    {"distribution", "gaussian", "that is \"normal\""},
    {"distribution", "mmpp map", "give a [[source]] a `modulation`"},
};

bool lists_word(std::string_view words, std::string_view word) {
  return fmt::format(" {} ", words).find(fmt::format(" {} ", word)) != std::string::npos;
}

std::string advice_from(std::span<const Synonyms> table, std::string_view context, std::string_view word,
                        const std::vector<std::string>& valid) {
  std::string plain = folded(word);
  std::erase(plain, '_');
  for (const Synonyms& entry : table) {
    const bool holds = entry.needs.empty() || std::ranges::find(valid, entry.needs) != valid.end();
    if (holds && lists_word(entry.contexts, context) && lists_word(entry.words, plain))
      return std::string(entry.advice);
  }
  return {};
}

}  // namespace

std::string advice_on_key(std::string_view key, std::string_view section,
                          const std::vector<std::string>& valid) {
  if (std::string advice = advice_from(key_synonyms, section.empty() ? "top" : section, key, valid);
      !advice.empty())
    return advice;
  const std::string near = near_spelling(key, valid);
  if (section.empty() && is_section(near)) return did_you_mean(key, valid);
  // A key that is right elsewhere is no misspelling.
  for (const std::string_view other : sections) {
    if (std::ranges::count(keys_of(other), folded(key)) > 0)
      return fmt::format("it is a key of a [[{}]]", other);
  }
  if (!near.empty()) return did_you_mean(key, valid);
  return "the keys are " + list_in_quotes(valid, valid.size());
}

std::string advice_on_keyword(std::string_view word, std::string_view key,
                              const std::vector<std::string>& valid) {
  if (std::string advice = advice_from(keyword_synonyms, key, word, valid); !advice.empty()) return advice;
  return near_spelling(word, valid).empty() ? "give one of them" : did_you_mean(word, valid);
}

}  // namespace exactq
