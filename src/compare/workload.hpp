#pragma once

#include <functional>
#include <string>
#include <vector>

#include "fenchel/execution.hpp"
#include "fenchel/fluid.hpp"
#include "fenchel/interpolate.hpp"

/// What compare() gives to each backend. In every function here, `size` multiplies the number of points.
namespace fenchel::workloads {

struct Workload {
  std::string name;
  double tolerance;

  /// The results, scaled so that their differences can be held against the tolerance. NaN equals only NaN.
  std::function<std::vector<double>(const Execution&)> run;

  /// Which result that is, in words.
  std::function<std::string(std::size_t index)> where;
};

/// A conjugate, an envelope, and both kinds of mixing.
std::vector<Workload> transform_workloads(double size);

/// Interpolation in that table or, for null, in a built-in one of each scheme.
std::vector<Workload> grid_table_workloads(const GridTable* table, double size);

/// Building a small table of `fluid`, and queries of `source`, which is that fluid or a table of it. The source must
/// outlive the workloads.
std::vector<Workload> fluid_workloads(const Source& source, const Fluid& fluid, double size);

/// Liquids alone, and each kind of model with a vapour.
std::vector<Workload> flash_workloads(double size);

}  // namespace fenchel::workloads
