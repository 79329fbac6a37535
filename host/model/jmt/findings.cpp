#include "host/model/jmt/findings.hpp"

#include <algorithm>
#include <cmath>

#include "host/model/checks/limits.hpp"
#include "host/model/text/messages.hpp"

namespace exactq::jmt {

void Findings::Remarks::add(const Subject& subject, const std::string& statement) {
  const auto [position, is_new] = positions.try_emplace(statement, all.size());
  if (is_new) all.push_back({subject, statement});
  Remark& remark = all[position->second];
  if (subject.name != remark.first.name && std::ranges::count(remark.others, subject.name) == 0)
    remark.others.emplace_back(subject.name);
}

std::string Findings::Remark::sentence() const {
  return fmt::format("{} {} {}{}", first.kind, in_quotes(first.name),
                     others.empty() ? "" : "(like " + list_in_quotes(others, 3) + ") ", statement);
}

void Findings::warn(const Subject& subject, const std::string& statement) {
  add_warning(warnings_, file_.place(subject.element) + ": " + Remark{subject, statement}.sentence());
}

void Findings::left_out_up_to(double customers, const Subject& subject, bool is_station,
                              std::string_view what) {
  if (!std::isfinite(customers)) return;
  const std::string statement = fmt::format(
      "has {}, which the import left out since it allowed for at most {} customers, and a setting brings "
      "more "
      "(make that change in JMT instead)",
      what, std::floor(customers));
  limits_.push_back(
      {std::string(is_station ? subject.name : ""), customers, Remark{subject, statement}.sentence()});
}

void Findings::refuse_if_obstructed() const {
  if (!obstacles_.all.empty()) refuse_all();
}

void Findings::give_up(const Subject& subject, const std::string& statement) {
  obstacle(subject, statement);
  refuse_all();
}

void Findings::refuse_all() const {
  std::vector<Remark> found = obstacles_.all;
  std::ranges::stable_sort(found, {}, [&](const Remark& remark) { return file_.line(remark.first.element); });
  const std::string place = file_.place(found.front().first.element);
  if (found.size() == 1) throw_input_error(place, found.front().sentence());
  std::string list;
  for (std::size_t k = 0; k < std::min(found.size(), limits::warnings); ++k)
    list +=
        fmt::format("\n  ({}) line {}: {}.", k + 1, file_.line(found[k].first.element), found[k].sentence());
  if (found.size() > limits::warnings)
    list += fmt::format("\n  And {} more.", found.size() - limits::warnings);
  refuse(place, "{} things stand in the way:{}", found.size(), list);
}

std::vector<std::string> Findings::caveats() const {
  std::vector<std::string> sentences(caveats_.all.size());
  std::ranges::transform(caveats_.all, sentences.begin(), &Remark::sentence);
  return sentences;
}

Provenance Findings::provenance() const {
  Provenance found;
  found.limits = limits_;
  for (const Remark& remark : time_caveats_.all) found.time_caveats.push_back(remark.sentence());
  return found;
}

}  // namespace exactq::jmt
