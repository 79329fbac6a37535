#include <algorithm>
#include <array>

#include "host/model/building/named_document.hpp"
#include "host/model/checks/limits.hpp"
#include "host/model/checks/validation.hpp"
#include "host/model/document/scalars.hpp"
#include "host/model/provenance.hpp"
#include "host/model/rules.hpp"
#include "host/model/text/text.hpp"
#include "host/model/toml/keywords.hpp"

namespace exactq {
namespace {

/// The entries of `phases` or `modulation`.
class LawTable {
 public:
  LawTable(const Document& document, const Value& table, std::array<std::string_view, 2> keys,
           std::string_view example)
      : document_(document) {
    for (const Value& entry : table.items) {
      const auto* key = std::ranges::find(keys, folded(entry.key));
      if (key != keys.end()) entries_[key - keys.begin()] = &entry;
    }
    if (table.items.size() == 2 && entries_[0] != nullptr && entries_[1] != nullptr) return;
    refuse(document.place(table), "this must be a table of just `{}` and `{}`; write it like {}", keys[0],
           keys[1], example);
  }

  [[nodiscard]] std::vector<double> row(int entry) const { return numbers(*entries_[entry]); }

  [[nodiscard]] std::vector<std::vector<double>> matrix(int entry) const {
    std::vector<std::vector<double>> rows;
    for (const Value& item : by_phase(*entries_[entry])) rows.push_back(numbers(item));
    return rows;
  }

 private:
  [[nodiscard]] std::span<const Value> by_phase(const Value& list) const {
    if (list.items.size() <= limits::phases) return items_of(list);
    refuse(document_.place(list),
           "this list has {} entries, above the limit of {} phases; use fewer, and a list for each row of a "
           "matrix",
           list.items.size(), limits::phases);
  }

  [[nodiscard]] std::vector<double> numbers(const Value& list) const {
    std::vector<double> result;
    for (const Value& item : by_phase(list)) result.push_back(read_number(document_, item, "an entry"));
    return result;
  }

  const Document& document_;
  std::array<const Value*, 2> entries_{};
};

/// The keys that give the times of a queue or source. A value for one class beats a value for all.
class TimeKeys {
 public:
  TimeKeys(const NamedDocument& named, const Value& table, std::string title, bool by_class)
      : named_(named),
        document_(named.document),
        table_(table),
        title_(std::move(title)),
        rate_(named, table, "rate", by_class),
        mean_time_(named, table, "mean_time", by_class),
        phases_(named, table, "phases", by_class),
        modulation_(named, table, "modulation", false),
        scv_(named, table, "scv", by_class),
        distribution_(named, table, "distribution", by_class) {}

  /// Returns the modulation instead, if that is what the table has.
  std::optional<Modulation> read(int c, Service& service, bool is_needed) const {
    const ClassValues* mean = find_mean(c);
    if (mean == nullptr && is_needed) refuse_missing(c);
    if (mean == &rate_ || mean == &mean_time_) {
      service.instant = mean == &mean_time_ && read_number(document_, *mean->of(c), mean->key) == 0;
      if (!service.instant) service.rate = read_rate(document_, *mean->of(c), mean->key);
      if (is_needed) read_shape(c, service);
    } else if (is_needed) {
      for (const ClassValues* shape : {&scv_, &distribution_}) {
        if (has(*shape, c) && (shape->is_own(c) || !mean->is_own(c))) refuse_both(*mean, *shape, c);
      }
      if (mean == &modulation_) {
        const LawTable law(document_, *mean->of(c), {"silent", "arriving"},
                           "{ silent = [[-3, 1], [1, -1]], arriving = [[2, 0], [0, 0]] }");
        return Modulation{law.matrix(0), law.matrix(1)};
      }
      const LawTable law(document_, *mean->of(c), {"start", "rates"},
                         "{ start = [1, 0], rates = [[-2, 2], [0, -2]] }");
      service.phases = PhaseLaw{law.row(0), law.matrix(1)};
    }
    return std::nullopt;
  }

 private:
  [[nodiscard]] bool has(const ClassValues& values, int c) const {
    const bool may_be_none = &values == &phases_ || &values == &modulation_ || &values == &distribution_;
    return values.of(c) != nullptr && !(may_be_none && is_none(*values.of(c)));
  }

  /// The key that sets the class's mean.
  [[nodiscard]] const ClassValues* find_mean(int c) const {
    const ClassValues* found = nullptr;
    for (const bool own : {true, false}) {
      for (const ClassValues* values : {&rate_, &mean_time_, &phases_, &modulation_}) {
        if (!has(*values, c) || values->is_own(c) != own) continue;
        if (found != nullptr) refuse_both(*found, *values, c);
        found = values;
      }
      if (found != nullptr) break;
    }
    return found;
  }

  [[noreturn]] void refuse_both(const ClassValues& first, const ClassValues& second, int c) const {
    refuse(document_.place(*second.of(c)), "{} has both `{}` and `{}`; keep one", title_, first.key,
           second.key);
  }

  [[noreturn]] void refuse_missing(int c) const {
    for (const ClassValues* values : {&rate_, &mean_time_, &phases_}) {
      if (values->whole == nullptr || values->of(c) != nullptr) continue;
      refuse(document_.place(*values->whole), "{} visits {} but is missing from its `{}`; add it",
             title_of(named_.model.classes[c]), title_, values->key);
    }
    refuse(document_.place(table_), "{} has neither `rate` nor `mean_time`; add one", title_);
  }

  void read_shape(int c, Service& service) const {
    const Value* scv = scv_.of(c);
    if (scv != nullptr) service.scv = read_number(document_, *scv, "scv");
    const Value* word = distribution_.of(c);
    if (word == nullptr) return;
    service.distribution =
        static_cast<Distribution>(read_keyword(document_, *word, "distribution", keywords::distribution));
    if (service.distribution == Distribution::deterministic) {
      if (scv != nullptr && service.scv != 0 && (scv_.is_own(c) || !distribution_.is_own(c))) {
        refuse(document_.place(*scv),
               "{} has the scv {}, but a deterministic time does not vary; remove it, or make it 0", title_,
               service.scv);
      }
      service.scv = 0;
    } else if (service.distribution != Distribution::none && scv == nullptr) {
      refuse(document_.place(*word),
             "the distribution {} of {} needs `scv`, its variance over its squared mean; add it",
             describe(*word), title_);
    }
  }

  const NamedDocument& named_;
  const Document& document_;
  const Value& table_;
  std::string title_;
  ClassValues rate_;
  ClassValues mean_time_;
  ClassValues phases_;
  ClassValues modulation_;
  ClassValues scv_;
  ClassValues distribution_;
};

}  // namespace

void read_times(const NamedDocument& named, const Value& table, Queue& queue) {
  const TimeKeys keys(named, table, title_of(queue), true);
  for (int c = 0; c < std::ssize(queue.service); ++c)
    keys.read(c, queue.service[c], !queue.service[c].routes.empty());
}

void read_times(const NamedDocument& named, const Value& table, Source& source) {
  source.modulation = TimeKeys(named, table, title_of(source), false).read(0, source.service, true);
}

void scale_arrivals(const Document& document, Model& model) {
  const auto factor_in = [&](const Value& table, bool has_arrivals) {
    const Value* value = table.find("arrival_scale");
    const double factor = value != nullptr ? read_number(document, *value, value->key) : 1;
    if (!is_rate(factor)) {
      refuse(document.place(*value), "arrival_scale is {}; give a positive factor from {} to {}", factor,
             limits::least_rate, limits::greatest_rate);
    }
    if (value != nullptr && !has_arrivals)
      refuse(document.place(*value),
             "closed customers have no arrivals for `arrival_scale` to scale; remove it");
    return factor;
  };
  model.provenance.arrival_scale = factor_in(document.root, has_open_class(model));
  model.provenance.class_scales.clear();
  for (std::size_t c = 0; c < model.classes.size(); ++c)
    model.provenance.class_scales.push_back(factor_in(document.tables("class")[c], model.classes[c].open));
  multiply_arrivals(model, arrival_factors(model));
}

}  // namespace exactq
