#include "fenchel/conjugate.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "fenchel/memory.hpp"
#include "src/core/require.hpp"
#include "src/legendre/passes.hpp"

namespace fenchel {
namespace {

using namespace legendre;
using TailList = std::span<const std::optional<Tails>>;

void check_grid(const Coordinates& x, std::size_t size, TailList tails) {
  check_coordinates(x);
  check_size("f", size, shape_of(x));
  check_tails(tails, x.size());
}

// The axes that have slopes.
std::vector<int> check_slopes(const Coordinates& slopes, std::size_t rank) {
  require(slopes.size() == rank, "a grid of {} axes needs as many lists of slopes, not {}", rank, slopes.size());
  std::vector<int> axes;
  for (int axis = 0; axis < static_cast<int>(rank); ++axis) {
    if (slopes[axis].empty()) continue;
    check_increasing(slopes[axis], fmt::format("the slopes of axis {}", axis));
    axes.push_back(axis);
  }
  require(!axes.empty(), "no axis has slopes, so there is nothing to transform");
  return axes;
}

// A bad value makes NaN of its whole member of the batch, so a look at one result of each spares a pass over f.
template <class T>
void check_outcome(const Shape& shape, std::span<const T> f, const Shape& result_shape, std::span<const T> g,
                   std::span<const int> axes) {
  const std::vector<int> batch_axes = other_axes(axes, shape.size());
  const Slice batch = slice_along(result_shape, batch_axes);
  Index members = 1;
  for (const int axis : batch_axes) members *= shape[axis];
  for (Index member = 0; member < members; ++member) {
    if (!std::isnan(g[batch[member]])) continue;
    check_values(shape, f);
    refuse("the conjugate overflows: the products of the slopes and the coordinates are too large");
  }
}

// The options' slopes by axis, with an empty list for each that is still to be chosen.
Coordinates given_slopes(const ConjugateOptions& options, std::size_t rank) {
  const std::size_t count = chosen_axes(options.axes, rank).size();
  require(options.slopes.empty() || options.slopes.size() == count,
          "{} axes are transformed, but there are slopes for {}", count, options.slopes.size());
  Coordinates slopes(rank);
  for (std::size_t k = 0; k < options.slopes.size(); ++k) {
    slopes[options.axes.empty() ? k : (options.axes[k] + rank) % rank] = options.slopes[k];
  }
  return slopes;
}

template <class T>
std::vector<double> choose_slopes(const Execution& execution, const Coordinates& x, std::span<const T> f, int axis) {
  Workspace workspace(execution, execution.memory);
  const Rows rows = rows_along(shape_of(x), axis, x[axis].data());
  auto* ends = workspace.take<HullEnds>(rows.count());
  workspace.run(HullRows<T>{.rows = rows, .f = f.data(), .ends = ends});
  const HullEnds overall = overall_ends(workspace, ends, rows.count());
  if (std::isnan(overall.first_x)) refuse_values(execution, shape_of(x), f);
  return slopes_spanning(overall, rows.length);
}

template <class T>
bool face_meets_domain(const Rows& rows, std::span<const T> f, Index position) {
  for (Index row = 0; row < rows.count(); ++row) {
    if (f.empty() || f[rows.item({row, position})] < infinity) return true;
  }
  return false;
}

bool has_tails(TailList tails, int axis) { return !tails.empty() && tails[axis]; }

// A function that goes on with some slopes has no tangent steeper than those. These are only stores, made where the
// arrays are.
template <class T>
void confine_to_tails(Execution execution, const Coordinates& slopes, const Shape& shape, TailList tails,
                      std::span<T> g, std::span<Index> maximiser) {
  if (execution.backend == Backend::cuda && execution.memory == Memory::host) execution.backend = Backend::cpu;
  for (int axis = 0; axis < std::ssize(slopes); ++axis) {
    if (slopes[axis].empty() || !has_tails(tails, axis)) continue;
    Workspace workspace(execution);
    const Rows rows = rows_along(shape, axis, workspace.upload(slopes[axis]));
    workspace.run(rows.size(),
                  ConfineToTails{rows, tails[axis]->before, tails[axis]->after, g.data(), workspace.output(maximiser)});
  }
}

}  // namespace

template <GridValue T>
void conjugate(const Coordinates& x, std::span<const T> f, const Coordinates& slopes, std::span<T> g,
               const Execution& execution, std::span<Index> maximiser, TailList tails) {
  const Execution resolved = resolve(execution);
  check_grid(x, f.size(), tails);
  const std::vector<int> axes = check_slopes(slopes, x.size());
  const Passes passes(x, slopes);
  check_size("the result", g.size(), passes.result_shape());
  if (!maximiser.empty()) check_size("the maximiser", maximiser.size(), passes.result_shape());
  const std::less<const T*> before;
  require(!before(f.data(), g.data() + g.size()) || !before(g.data(), f.data() + f.size()), "the result overlaps f");

  const auto bytes_in = [&](Memory memory) {
    const std::size_t staged = memory == resolved.memory ? 0 : f.size_bytes() + g.size_bytes() + maximiser.size_bytes();
    return passes.working_bytes(memory, sizeof(T), !maximiser.empty()) + static_cast<double>(staged);
  };
  const bool is_staged = resolved.backend == Backend::cuda && resolved.memory == Memory::host &&
                         (!maximiser.empty() || fits_on_device(bytes_in(Memory::device)));
  const Memory memory = is_staged ? Memory::device : resolved.memory;
  Workspace workspace(resolved, memory);
  if (resolved.memory == Memory::host) workspace.reserve(bytes_in(memory), "the conjugate");
  const T* input = workspace.input(f);
  T* output = workspace.output(g);
  passes.run(workspace, input, output, workspace.output(maximiser));
  workspace.deliver();
  if (resolved.memory == Memory::host) check_outcome<T>(shape_of(x), f, passes.result_shape(), g, axes);
  confine_to_tails(resolved, slopes, passes.result_shape(), tails, g, maximiser);
}

template <GridValue T>
Coordinates dual_slopes(const Coordinates& x, std::span<const T> f, const ConjugateOptions& options,
                        const Execution& execution, TailList tails) {
  check_grid(x, f.size(), tails);
  Coordinates slopes = given_slopes(options, x.size());
  for (const int axis : chosen_axes(options.axes, x.size())) {
    if (!slopes[axis].empty()) continue;
    if (has_tails(tails, axis)) {
      const auto [before, after] = *tails[axis];
      slopes[axis] = linspace(before, after, before < after ? std::ssize(x[axis]) : 1);
    } else {
      slopes[axis] = choose_slopes(resolve(execution), x, f, axis);
    }
  }
  check_slopes(slopes, x.size());
  return slopes;
}

template <GridValue T>
std::vector<std::optional<Tails>> dual_tails(const Coordinates& x, std::span<const T> f, const Coordinates& slopes,
                                             TailList tails) {
  check_grid(x, f.empty() ? point_count(x) : f.size(), tails);
  std::vector<std::optional<Tails>> ends(x.size());
  for (const int axis : check_slopes(slopes, x.size())) {
    if (has_tails(tails, axis)) continue;
    const Rows rows = rows_along(shape_of(x), axis, x[axis].data());
    Index first = 0;
    Index last = rows.length - 1;
    while (first < last && !face_meets_domain(rows, f, first)) ++first;
    while (first < last && !face_meets_domain(rows, f, last)) --last;
    ends[axis] = Tails{rows.x[first], rows.x[last]};
  }
  return ends;
}

template <GridValue T>
Grid<T> conjugate(const Grid<T>& f, const ConjugateOptions& options, const Execution& execution) {
  const Execution resolved = resolve_for_host(execution);
  const Coordinates slopes = dual_slopes<T>(f.coords, f.values, options, resolved, f.tails);
  const Passes passes(f.coords, slopes);
  const Index size = size_of(passes.result_shape());
  const double bytes = static_cast<double>(size) * (sizeof(T) + (options.maximiser ? sizeof(Index) : 0)) +
                       static_cast<double>(f.values.size()) * sizeof(T);
  require_host_memory(bytes + passes.working_bytes(Memory::host, sizeof(T), options.maximiser), "the conjugate");

  Grid<T> g{f.coords, std::vector<T>(size), dual_tails<T>(f.coords, f.values, slopes, f.tails)};
  std::vector<Index> maximiser(options.maximiser ? size : 0);
  conjugate<T>(f.coords, f.values, slopes, g.values, resolved, maximiser, f.tails);
  for (int axis = 0; axis < std::ssize(slopes); ++axis) {
    if (!slopes[axis].empty()) g.coords[axis] = slopes[axis];
  }
  if (options.maximiser) *options.maximiser = std::move(maximiser);
  return g;
}

#define FENCHEL_INSTANTIATE(T)                                                                                        \
  template Grid<T> conjugate(const Grid<T>&, const ConjugateOptions&, const Execution&);                              \
  template void conjugate(const Coordinates&, std::span<const T>, const Coordinates&, std::span<T>, const Execution&, \
                          std::span<Index>, TailList);                                                                \
  template Coordinates dual_slopes(const Coordinates&, std::span<const T>, const ConjugateOptions&, const Execution&, \
                                   TailList);                                                                         \
  template std::vector<std::optional<Tails>> dual_tails(const Coordinates&, std::span<const T>, const Coordinates&,   \
                                                        TailList);
FENCHEL_INSTANTIATE(float)
FENCHEL_INSTANTIATE(double)

}  // namespace fenchel
