// The whole interface.
#pragma once

#include <exactq/bench.hpp>
#include <exactq/check.hpp>
#include <exactq/diagram.hpp>
#include <exactq/error.hpp>
#include <exactq/estimate.hpp>
#include <exactq/inspect.hpp>
#include <exactq/merge.hpp>
#include <exactq/model.hpp>
#include <exactq/report.hpp>
#include <exactq/run.hpp>
#include <exactq/sample.hpp>
#include <exactq/solve.hpp>
