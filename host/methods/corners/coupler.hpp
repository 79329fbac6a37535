#pragma once

#include "host/methods/corners/line.hpp"
#include "host/sampling/cpu/drawer.hpp"

namespace exactq {

/// What a line may have. Its queues are checked one by one as well, since most of these are harmless only
/// with one class, or a capacity of 1.
inline constexpr FeatureSet line_features =
    FeatureSet{Feature::open,   Feature::closed,   Feature::classes, Feature::several_servers,
               Feature::losses, Feature::blocking, Feature::priority} |
    features_of({ModelFeature::phases, ModelFeature::distribution, ModelFeature::service_order,
                 ModelFeature::random_order, ModelFeature::waiting, ModelFeature::open_classes,
                 ModelFeature::class_capacity, ModelFeature::sources});

/// Doubling rounds on the line's own events, with the bound of the task's method.
CpuSampler couple_line_on_cpu(const Task& task, const ChainView& view, Arena& arena);

}  // namespace exactq
