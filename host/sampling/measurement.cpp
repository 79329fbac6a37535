#include "host/sampling/measurement.hpp"

#include "host/sampling/general_excursion_plan.hpp"

namespace exactq {

RestartView RestartPlan::place(Arena& arena) const {
  std::vector<int64_t> fenced = {INT64_MIN};
  fenced.insert(fenced.end(), thresholds.begin(), thresholds.end());
  fenced.push_back(INT64_MAX);
  return {arena.place(feed),
          arena.place(gradient),
          offset,
          {arena.place(distance), uint32_t(distance.size())},
          slope,
          cap,
          capped_slope,
          arena.place(fenced),
          uint32_t(thresholds.size()),
          window};
}

MeasurementView Measurement::place(const Chain& chain, Arena& arena) const {
  const auto meters = [&](const std::vector<Meter>& all) {
    return Meters{arena.place(all), uint32_t(all.size())};
  };
  MeasurementView view = {{{arena.place(program), uint32_t(program.size())},
                           meters(rate_meters),
                           meters(total_meters),
                           observables(),
                           spacing,
                           observations},
                          {},
                          {},
                          {}};
  view.general_window = {view.window.program, meters(count_meters), arena.place(counted_gauges), spacing,
                         observations,        corrections};
  if (!surveys.empty()) view.surveys = place_surveys(surveys, arena);
  view.controls = controls.place(arena);
  for (const RestartPlan& plan : restarts) view.restarts.push_back(plan.place(arena));
  for (uint32_t event = 0, number = 0; event < rare.size(); ++event) {
    const uint32_t scores = observables() + 2 * event;
    for (const ExcursionPlan& way : rare[event].ways) {
      if (chain.general)
        view.general_excursions.push_back(
            place_general_excursions(*chain.general, rare[event], way, number++, scores, arena));
      else
        view.excursions.push_back(place_excursions(chain, rare[event], way, number++, scores, arena));
    }
  }
  return view;
}

}  // namespace exactq
