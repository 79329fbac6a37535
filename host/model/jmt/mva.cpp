#include "host/model/jmt/mva.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "host/model/checks/validation.hpp"
#include "host/model/document/schema.hpp"
#include "host/model/jmt/network.hpp"
#include "host/model/rules.hpp"
#include "host/model/text/text.hpp"

namespace exactq::jmt {
namespace {

std::vector<pugi::xml_node> elements_in(pugi::xml_node parent) {
  std::vector<pugi::xml_node> found;
  for (const pugi::xml_node child : parent.children()) {
    if (child.type() == pugi::node_element) found.push_back(child);
  }
  return found;
}

std::vector<pugi::xml_node> listed(const XmlFile& file, const char* list) {
  return elements_in(file.root().child("parameters").child(list));
}

/// Routing probabilities [from][to] under which places are visited in these proportions, and as seldom as can
/// be twice in a row. The places are arcs of a circle, and each sends its arc on by the length of the
/// longest.
std::vector<std::map<int, double>> routing_for(const std::vector<double>& visits) {
  std::vector<double> starts{0};
  for (const double length : visits) starts.push_back(starts.back() + length);
  const double circle = starts.back();
  const double shift = std::ranges::max(visits);
  const int places = static_cast<int>(visits.size());
  std::vector<std::map<int, double>> routing(places);
  // Places are numbered on for a second turn of the circle.
  const auto start_of = [&](int place) {
    return place <= places ? starts[place] : circle + starts[place - places];
  };
  for (int from = 0, to = 0; from < places; ++from) {
    const double begin = starts[from] + shift;
    const double end = starts[from + 1] + shift;
    while (to + 1 < 2 * places && start_of(to + 1) <= begin) ++to;
    for (int next = to; visits[from] > 0 && next < 2 * places && start_of(next) < end; ++next) {
      const double overlap = std::min(end, start_of(next + 1)) - std::max(begin, start_of(next));
      if (overlap > 1e-14 * circle) routing[from][next % places] += overlap / visits[from];
    }
  }
  return routing;
}

class MvaReader {
 public:
  MvaReader(const XmlFile& file, Findings& findings)
      : file_(file), findings_(findings), classes_(listed(file, "classes")) {}

  Model read() {
    check_section_size("class", classes_.size(), file_.place(file_.root()));
    if (classes_.empty())
      refuse(file_.place(file_.root()), "the model has no customer class; define one in JMVA");
    for (const pugi::xml_node element : classes_) read_class(element);
    visits_.resize(classes_.size());
    for (const pugi::xml_node element : listed(file_, "stations")) read_station(element);
    findings_.refuse_if_obstructed();
    for (int c = 0; c < std::ssize(classes_); ++c) route(c);
    findings_.refuse_if_obstructed();
    for (int c = 0; c < std::ssize(classes_); ++c) choose_reference(c);
    for (int c = 0; c < std::ssize(classes_); ++c)
      findings_.time_caveat(class_subject(c),
                            "has only visits in JMVA, so its routes and the order of service are made up");
    return std::move(model_);
  }

 private:
  [[nodiscard]] Subject class_subject(int c) const {
    return {"class", attribute(classes_[c], "name"), classes_[c]};
  }

  void read_class(pugi::xml_node element) {
    const bool is_open = std::string_view(element.name()) == "openclass";
    const Subject subject{"class", attribute(element, "name"), element};
    const int customers = is_open ? 0 : as_count(file_.number(element, "population", -1));
    if (customers < 0) findings_.obstacle(subject, "has no whole population; give one in JMVA");
    if (file_.number(element, "priority", 0) != file_.number(classes_.front(), "priority", 0))
      findings_.warn(subject, "has a priority, which ordinary stations do not heed");
    if (classes_.size() > 1) {
      model_.classes.push_back({std::string(subject.name), customers, file_.line(element), is_open});
    } else if (!is_open) {
      model_.customers = customers;
    }
  }

  void read_station(pugi::xml_node element) {
    const Subject subject{"station", attribute(element, "name"), element};
    const std::string_view kind = element.name();
    const std::vector<pugi::xml_node> times = elements_in(element.child("servicetimes"));
    const std::vector<pugi::xml_node> visits = elements_in(element.child("visits"));
    if (!is_one_of(kind, {"listation", "ldstation", "delaystation"}))
      return findings_.obstacle(
          subject, "serves by priority, or is of a kind that exactq lacks; choose another in JMVA");
    if (times.size() != classes_.size() || visits.size() != classes_.size())
      return findings_.obstacle(
          subject, "lacks a service time or visits for some class; save the file again from JMVA");
    Queue queue;
    queue.name = subject.name;
    queue.service.resize(classes_.size());
    queue.line = file_.line(element);
    queue.when_full = default_when_full(model_);
    std::vector<double> counts;
    bool takes_time = false;
    for (std::size_t c = 0; c < classes_.size(); ++c) {
      counts.push_back(file_.number_in(trimmed(visits[c].child_value()), visits[c], "a number of visits"));
      const std::vector<double> means = numbers_in(file_, times[c].child_value(), times[c]);
      if (counts.back() < 0 ||
          (counts.back() > 0 && !read_time(means, subject.at(times[c]), queue, queue.service[c], takes_time)))
        return findings_.obstacle(
            subject, "has a service time or visits that are negative or missing; correct them in JMVA");
    }
    if (std::ranges::max(counts) == 0) return findings_.warn(subject, "is left out: no class visits it");
    if (kind == "delaystation" || !takes_time) {
      queue.servers = unlimited;
    } else {
      queue.discipline = Discipline::sharing;
      // The times of a load-dependent station are those of all its servers together.
      if (kind == "listation") queue.servers = as_count(file_.number(element, "servers", 1));
    }
    if (queue.servers > 1 && queue.servers != unlimited &&
        (model_.customers || !std::ranges::all_of(model_.classes, &CustomerClass::open)))
      findings_.warn(
          subject, "has several servers, which JMVA only approximates, so its results can differ from these");
    check_section_size("queue", model_.queues.size() + 1, file_.place(element));
    model_.queues.push_back(std::move(queue));
    for (std::size_t c = 0; c < classes_.size(); ++c) visits_[c].push_back(counts[c]);
  }

  /// `means` are the times between departures with 1, 2, ... present. Returns whether they are sound.
  bool read_time(const std::vector<double>& means, const Subject& subject, Queue& queue, Service& service,
                 bool& takes_time) {
    service.instant = !means.empty() && std::ranges::count(means, 0.0) == std::ssize(means);
    if (service.instant) return true;
    if (means.empty() || std::ranges::min(means) <= 0) return false;
    service.rate = 1 / means.front();
    std::vector<double> speed(means.size());
    std::ranges::transform(means, speed.begin(), [&](double mean) { return means.front() / mean; });
    while (speed.size() > 1 && speed.back() == speed[speed.size() - 2]) speed.pop_back();
    if (speed.size() == 1) speed.clear();
    // A list that has not levelled off by its end says nothing of what would follow.
    if (speed.size() == means.size() && !takes_time)
      findings_.left_out_up_to(static_cast<double>(means.size()), subject, true,
                               "times that go on changing with the load");
    if (!std::exchange(takes_time, true)) queue.speed = speed;
    if (!std::ranges::equal(speed, queue.speed,
                            [](double a, double b) { return std::abs(a - b) <= 1e-9 * a; }))
      findings_.obstacle(subject,
                         "depends on load in a different way for each class, which is no product form; make "
                         "the times proportional");
    return true;
  }

  /// An open class visits the outside once.
  void route(int c) {
    std::vector<double> visits = visits_[c];
    const int outside = static_cast<int>(visits.size());
    const double total = std::accumulate(visits.begin(), visits.end(), 0.0);
    if (is_open(model_, c)) visits.push_back(1);
    const auto is_slight = [&](double count) { return count > 0 && count < 1e-9 * total; };
    if (total == 0 || !std::isfinite(total) || std::ranges::any_of(visits, is_slight))
      return findings_.obstacle(
          class_subject(c),
          "visits no station, or some a billion times as often as others; correct it in JMVA");
    const std::vector<std::map<int, double>> routing = routing_for(visits);
    const auto routes_from = [&](int from) {
      std::vector<Route> routes;
      for (const auto& [to, probability] : routing[from])
        routes.push_back(to == outside ? Route{Target::exit, 0, probability}
                                       : Route{Target::queue, to, probability});
      return routes;
    };
    for (int k = 0; k < outside; ++k) model_.queues[k].service[c].routes = routes_from(k);
    if (!is_open(model_, c)) return;
    const double rate = file_.number(classes_[c], "rate", 0);
    if (routing[outside].contains(outside) && rate != 0) {
      model_.sources.push_back({std::string(class_subject(c).name) + " arrivals",
                                {rate, routes_from(outside)},
                                c,
                                {},
                                file_.line(classes_[c])});
      return;
    }
    for (const auto& [k, probability] : routing[outside]) {
      if (k != outside)
        (classes_.size() > 1 ? model_.queues[k].service[c].arrivals : model_.queues[k].arrivals) =
            rate * probability;
    }
  }

  /// Without a reference station a cycle has the visits as stated, so any station with one visit counts
  /// cycles.
  void choose_reference(int c) {
    if (is_open(model_, c)) return;
    const std::vector<pugi::xml_node> references = listed(file_, "ReferenceStation");
    const std::string_view stated = c < std::ssize(references) ? attribute(references[c], "refStation") : "";
    const int usual = reference_queues(model_)[c];
    int k = static_cast<int>(std::ranges::find(model_.queues, stated, &Queue::name) - model_.queues.begin());
    const std::vector<double>& visits = visits_[c];
    if (k == std::ssize(visits) || visits[k] == 0)
      k = visits[usual] == 1 ? usual : static_cast<int>(std::ranges::find(visits, 1.0) - visits.begin());
    if (k == std::ssize(visits)) {
      findings_.warn(class_subject(c),
                     fmt::format("has its cycles counted at {}, which it visits {} times in one of JMVA's",
                                 in_quotes(model_.queues[usual].name), visits[usual]));
    } else if (k != usual) {
      (classes_.size() > 1 ? model_.classes[c].reference : model_.reference) = k;
    }
  }

  const XmlFile& file_;
  Findings& findings_;
  std::vector<pugi::xml_node> classes_;
  std::vector<std::vector<double>> visits_;  ///< [class][queue]
  Model model_;
};

}  // namespace

bool is_mva(const XmlFile& file) {
  return std::string_view(file.root().name()) == "model" && !file.root().child("parameters").empty();
}

Model read_mva(const XmlFile& file, Findings& findings) { return MvaReader(file, findings).read(); }

double mva_visits(const XmlFile& file, std::string_view station, std::string_view job_class) {
  const std::vector<pugi::xml_node> classes = listed(file, "classes");
  for (const pugi::xml_node element : listed(file, "stations")) {
    const std::vector<pugi::xml_node> visits = elements_in(element.child("visits"));
    for (std::size_t c = 0; c < std::min(classes.size(), visits.size()); ++c) {
      if (attribute(element, "name") == station && attribute(classes[c], "name") == job_class)
        return file.number_in(trimmed(visits[c].child_value()), visits[c], "a number of visits");
    }
  }
  return 0;
}

std::vector<double> numbers_in(const XmlFile& file, std::string_view list, pugi::xml_node element) {
  std::vector<double> numbers;
  while (!trimmed(list).empty()) {
    const std::size_t end = std::min(list.find(';'), list.size());
    numbers.push_back(file.number_in(trimmed(list.substr(0, end)), element, element.name()));
    list.remove_prefix(std::min(end + 1, list.size()));
  }
  return numbers;
}

}  // namespace exactq::jmt
