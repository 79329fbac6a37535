// The native half of the Python package, exactq._core. Its types are in exactq/_core.pyi.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "exactq/model.hpp"

namespace exactq::python {

namespace nb = nanobind;
using namespace nb::literals;

/// Lets other Python threads run during a call.
using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

template <class Entry>
using RowsOf = nb::ndarray<nb::numpy, Entry, nb::ndim<2>, nb::c_contig>;
using Rows = RowsOf<std::int32_t>;

/// A NumPy array that takes over the vector's memory.
template <class Entry = std::int32_t>
RowsOf<Entry> to_rows(std::vector<Entry> values, std::size_t columns) {
  using Values = std::vector<Entry>;
  auto held = std::make_unique<Values>(std::move(values));
  const nb::capsule owner(held.get(), [](void* pointer) noexcept { delete static_cast<Values*>(pointer); });
  Values& owned = *held.release();
  return RowsOf<Entry>(owned.data(), {owned.size() / columns, columns}, owner);
}

/// A function of the Python half, from the module exactq._views.
nb::object view(const char* name);

/// Messages quote file names, which need not be UTF-8.
nb::str to_message(const std::string& text);

/// Reads a capacity or a number of servers, which arrays hold as floats. Infinity is `unlimited`.
int to_count(double value, const std::string& what);

void bind_model(nb::module_& module);
void bind_results(nb::module_& module);
void bind_runs(nb::module_& module);
void bind_diagram(nb::module_& module);

}  // namespace exactq::python
