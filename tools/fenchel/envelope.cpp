#include <algorithm>
#include <memory>

#include "tools/fenchel/grid_arguments.hpp"

namespace fenchel::cli {
namespace {

struct Arguments : GridArguments {
  std::string input;
  std::vector<std::string> axes;
  std::string dome;
  std::string ties;
  EnvelopeOptions options;
};

// For each point and each of its phases: the weight, then the coordinates.
Grid<> tie_grid(const Coordinates& x, const std::vector<double>& weights, const std::vector<double>& points) {
  const Index axes = std::ssize(points) / std::ssize(weights);
  Grid<> grid{with_axes(x, {axes + 1, axes + 1}), {}};
  grid.values.reserve(weights.size() + points.size());
  for (Index k = 0; k < std::ssize(weights); ++k) {
    grid.values.push_back(weights[k]);
    std::copy_n(points.begin() + k * axes, axes, std::back_inserter(grid.values));
  }
  return grid;
}

template <class T>
void run(const Arguments& arguments, const Grid<T>& f) {
  EnvelopeOptions options = arguments.options;
  options.axes = parse_axes(arguments.axes);
  options.dome = !arguments.dome.empty();
  options.ties = !arguments.ties.empty();
  const Envelope<T> hull = envelope(f, options, arguments.execution);
  if (options.dome) write_grid(arguments.dome, Grid<float>{f.coords, {hull.dome.begin(), hull.dome.end()}});
  if (options.ties) write_grid(arguments.ties, tie_grid(f.coords, hull.tie_weights, hull.tie_points));
  write_grid(arguments.output, hull.grid);
  print_report(hull.report);
}

}  // namespace

void define_envelope(Command command) {
  const auto arguments = std::make_shared<Arguments>();
  command.required("grid", arguments->input, "The function: .npy, .h5 or .csv, with inf outside its domain");
  arguments->define(command);
  define_axes(command, arguments->axes, "The axes to convexify along");
  define_goal(command, arguments->options.tolerance, arguments->options.most_slopes);
  command.optional("--dome", arguments->dome, "Also write this grid: 1 where the function is above its envelope");
  command.optional("--ties", arguments->ties, "Also write this grid: the weight and place of each point's phases");
  command.action([arguments] {
    arguments->check({arguments->dome, arguments->ties});
    std::visit([&](const auto& f) { run(*arguments, f); }, read_grid(arguments->input, arguments->x));
    return ExitStatus::done;
  });
}

}  // namespace fenchel::cli
