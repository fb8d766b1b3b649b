// Ansys's real gas property file, after sections 12.6 and 12.7 of the CFX-Solver Modeling Guide.
#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include "src/export/formats.hpp"
#include "src/io/whole_file.hpp"

namespace fenchel::exports {
namespace {

/// The lowest stated temperature, or the lowest that has a tie line.
double triple_temperature(const Task& task) {
  return std::max(task.fluid.range().T.low, task.fluid.answered_range(task.execution).T.low);
}

using enum Quantity;

const std::vector<Output> superheat_outputs{{h}, {c}, {v}, {cv}, {cp}, {p, v, T, 1, 0}, {s}, {mu}, {lambda}};
const std::vector<Output> saturation_outputs{{h}, {cp}, {rho}, {rho, p, T, 1, 0}, {s}, {cv}, {c}, {mu}, {lambda}};

/// The saturation table ends at this share of the critical temperature, where cp and its like grow without bound.
constexpr double nearest_to_critical = 0.999;

std::string numbers(std::span<const double> values) {
  constexpr std::size_t to_a_line = 4;
  std::string text;
  for (std::size_t first = 0; first < values.size(); first += to_a_line) {
    text += fmt::format("{:18.9E}\n", fmt::join(values.subspan(first, std::min(to_a_line, values.size() - first)), ""));
  }
  return text;
}

/// The saturated phases of the range, at pressures that make straight lines between them good enough.
class SaturationTable {
 public:
  explicit SaturationTable(const Task& task) : task_(task), axis_(pressures(task), Axis::Spacing::logarithmic) {
    constexpr int most_rounds = 12;
    constexpr Index most_points = 5000;
    for (int round = 0;; ++round) {
      const Column excess = measure();
      if (error_ <= task.options.tolerance || round == most_rounds || axis_.intervals() > most_points / 4) break;
      axis_.divide(axis_.parts_for(excess, 1));
    }
  }

  [[nodiscard]] double error() const { return error_; }
  [[nodiscard]] std::string sizes() const { return fmt::format("{} 4 9\n", axis_.nodes().size()); }
  [[nodiscard]] Interval temperatures() const {
    const States ends = phase_at({axis_.nodes().front(), axis_.nodes().back()}, 1);
    return {ends[T][0], ends[T][1]};
  }

  [[nodiscard]] std::string text() const {
    const States phases[] = {phase_at(axis_.nodes(), 0), phase_at(axis_.nodes(), 1)};
    const std::string unused = numbers(Column(axis_.nodes().size()));
    std::string text = "$$SAT_TABLE\n" + sizes() + numbers(axis_.nodes()) + numbers(phases[0][T]) + unused + unused;
    for (const States& phase : phases) {
      for (const Output& output : saturation_outputs) text += numbers(phase[output]);
    }
    return text;
  }

  /// From the coldest tie line to the warmest that is clear of the critical point.
  static Interval whole_curve(const Task& task) {
    const Column ends{triple_temperature(task), nearest_to_critical * task.critical->T};
    const States lines = task.states(Pair::T_Q, ends, {1, 1});
    return {lines[p][0], lines[p][1]};
  }

 private:
  static Column pressures(const Task& task) {
    const Interval whole = whole_curve(task);
    const Interval met{whole.nearest(task.p.low), whole.nearest(task.p.high)};
    return met.low < met.high ? Column{met.low, met.high} : Column{whole.low, whole.high};
  }

  [[nodiscard]] States phase_at(const Column& pressures, double quality) const {
    return task_.states(Pair::p_Q, pressures, Column(pressures.size(), quality), saturation_outputs);
  }

  Column measure() {
    Column middles(axis_.intervals());
    for (Index i = 0; i < axis_.intervals(); ++i) middles[i] = (axis_.nodes()[i] + axis_.nodes()[i + 1]) / 2;
    std::vector<Output> judged = saturation_outputs;
    judged.push_back({T});
    Column worst(middles.size());
    for (const double quality : {0, 1}) {
      const States nodes = phase_at(axis_.nodes(), quality);
      const States truth = phase_at(middles, quality);
      for (const Output& output : judged) {
        for (Index i = 0; i < truth.size(); ++i) {
          const double miss = std::abs((nodes[output][i] + nodes[output][i + 1]) / 2 - truth[output][i]);
          worst[i] = std::max(worst[i], peak_over_midpoint * miss / truth.scale(output, i));
        }
      }
    }
    error_ = std::ranges::max(worst);
    for (double& error : worst) error /= aimed_share * task_.options.tolerance;
    return worst;
  }

  const Task& task_;
  Axis axis_;
  double error_ = 0;
};

/// Where the solver clips each isobar: at saturation, on the critical isotherm above that, and at the lowest
/// temperature where there is no liquid.
States clipping_states(const Task& task, const Column& pressures) {
  const bool is_liquid = task.options.phase == Phase::liquid;
  const double coldest = task.fluid.answered_range(task.execution).T.low;
  const States saturated = task.critical
                               ? task.states(Pair::p_Q, pressures, Column(pressures.size(), is_liquid ? 0 : 1))
                               : task.states(Pair::p_T, pressures, Column(pressures.size(), coldest));
  Column temperatures = saturated[T];
  Column densities = saturated[rho];
  for (std::size_t i = 0; i < pressures.size(); ++i) {
    if (!std::isnan(temperatures[i])) continue;
    const bool above_critical_p = task.critical && pressures[i] >= task.critical->p;
    temperatures[i] = above_critical_p ? task.critical->T : coldest;
    densities[i] = task.states(Pair::p_T, {pressures[i]}, {temperatures[i]})[rho][0];
  }
  return task.states(Pair::rho_T, densities, temperatures, superheat_outputs);
}

/// Eight letters at most.
std::string key_of(const Task& task) {
  std::string key = task.fluid.name();
  std::erase_if(key, [](unsigned char letter) { return std::isalnum(letter) == 0; });
  if (key.empty()) key = "FLUID";
  return task.options.phase == Phase::liquid ? key.substr(0, 7) + "L" : key.substr(0, 8);
}

std::string parameters(const Task& task, const std::string& sizes, const std::optional<SaturationTable>& saturation) {
  const std::string key = key_of(task);
  const CriticalPoint critical = task.critical.value_or(CriticalPoint{0, 0, 0});
  const Interval curve = saturation ? saturation->temperatures() : Interval{0, 0};
  std::vector<std::string> entries{"DESCRIPTION\n" + key + " from fenchel\n", "NAME\n" + key + "\n",
                                   "INDEX\n" + key + "\n", "MODEL\n3\n", "UNITS\n1\n"};
  const std::pair<const char*, double> reals[] = {{"PMIN_SUPERHEAT", task.p.low},
                                                  {"PMAX_SUPERHEAT", task.p.high},
                                                  {"TMIN_SUPERHEAT", task.T.low},
                                                  {"TMAX_SUPERHEAT", task.T.high},
                                                  {"TMIN_SATURATION", curve.low},
                                                  {"TMAX_SATURATION", curve.high},
                                                  {"SUPERCOOLING", 0},
                                                  {"P_CRITICAL", critical.p},
                                                  {"P_TRIPLE", saturation ? SaturationTable::whole_curve(task).low : 0},
                                                  {"T_CRITICAL", critical.T},
                                                  {"T_TRIPLE", triple_temperature(task)},
                                                  {"GAS_CONSTANT", task.fluid.gas_constant()}};
  for (const auto& [name, value] : reals) entries.push_back(fmt::format("{}\n{}", name, numbers({&value, 1})));
  for (std::size_t k = 1; k <= superheat_outputs.size(); ++k) entries.push_back(fmt::format("TABLE_{}\n{}", k, sizes));
  if (saturation) entries.push_back("SAT_TABLE\n" + saturation->sizes());
  return fmt::format("$$${}\n1\n$$PARAM\n{}\n{}", key, entries.size(), fmt::join(entries, ""));
}

}  // namespace

ExportReport write_rgp(const Task& task, const std::filesystem::path& path) {
  Scheme scheme{.pair = Pair::p_T, .judged = superheat_outputs, .nodes = {}};
  scheme.unused_region = task.options.phase == Phase::liquid ? Region::vapour : Region::liquid;
  scheme.nodes = [&](const Axes& axes) {
    States nodes = states_on(task, Pair::p_T, axes, superheat_outputs, Phase::stable);
    require_states(nodes, axes);
    const States clipped = clipping_states(task, axes[0].nodes());
    for (Index i = 0; i < nodes.size(); ++i) {
      if (nodes.region(i) == scheme.unused_region) nodes.fill_in(i, clipped, i / (axes[1].intervals() + 1));
    }
    return nodes;
  };
  Mesh mesh = refine(task, scheme,
                     {Axis({task.p.low, task.p.high}, Axis::Spacing::logarithmic),
                      Axis({task.T.low, task.T.high}, Axis::Spacing::free)});
  std::optional<SaturationTable> saturation;
  if (task.critical) mesh.report.saturation_table = saturation.emplace(task).error();

  const Column& pressures = mesh.axes[0].nodes();
  const Column& temperatures = mesh.axes[1].nodes();
  const std::string sizes = fmt::format("{} {}\n", temperatures.size(), pressures.size());
  const States clipped = clipping_states(task, pressures);
  std::string text = fmt::format("$$$$HEADER\n{0}$$$$DATA\n{0}$$SUPER_TABLE\n9\n", parameters(task, sizes, saturation));
  for (std::size_t k = 0; k < superheat_outputs.size(); ++k) {
    text += fmt::format("$TABLE_{}\n", k + 1) + sizes + numbers(temperatures) + numbers(pressures) +
            numbers(mesh.nodes[superheat_outputs[k]]) + numbers(clipped[T]) + numbers(clipped[superheat_outputs[k]]);
  }
  if (saturation) text += saturation->text();
  io::write_whole_file(path, std::as_bytes(std::span(text)));
  return mesh.report;
}

}  // namespace fenchel::exports
