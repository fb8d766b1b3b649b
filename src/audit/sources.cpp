// A fluid or a fenchel table is audited as a small grid around each of many states.
#include <algorithm>

#include "fenchel/floating_point_guard.hpp"
#include "fenchel/messages.hpp"
#include "fenchel/pointwise/error_scale.hpp"
#include "src/audit/accuracy.hpp"
#include "src/audit/examination.hpp"
#include "src/audit/own_derivatives.hpp"
#include "src/audit/samples.hpp"

namespace fenchel::auditing {
namespace {

constexpr int width = Differences::most_nodes;
constexpr int nodes_in_patch = width * width;
constexpr int centre = nodes_in_patch / 2;

/// The scaled error that is allowed to a fluid's outputs, for the rounding of a sum of many terms.
constexpr double fluid_precision = 1e-12;

/// The relative step for a fluid. Rounding adds about precision/step to a derivative, which is far below the tolerance.
constexpr double fluid_step = 1e-3;

/// The relative rounding of any output, which counts where the value is much larger than its error scale.
constexpr double output_rounding = 1e-14;

/// The equation means nothing inside the dome, so error scales there come from a dilute gas at this share of the
/// density.
constexpr double dilution = 1e-9;

/// A liquid's pressure may be near zero, so its steps are relative to |p| plus the bulk modulus over this.
constexpr double bulk_modulus_over_pressure = 100;

/// The relative step h for a table. It balances a truncation error of order h^4 against the table's own, precision/h.
double table_step(double precision) { return 0.3 * std::pow(precision, 0.2); }

/// How one pair of a source is probed.
struct Probing {
  Pair pair;
  std::vector<Quantity> outputs;
  double precision;  ///< The scaled error of the outputs.
  double step;       ///< Relative, in the first input and in T.
};

/// The states at the middles of the patches.
struct Centres {
  std::vector<Sample> samples;
  Answers at;  ///< The equation's own p, e, h, s and T there, with cv and cp.
};

Centres centres_of(const Fluid& fluid, std::vector<Sample> samples, const Execution& execution) {
  std::vector<double> rho;
  std::vector<double> T;
  for (const Sample& sample : samples) {
    rho.push_back(sample.rho);
    T.push_back(sample.T);
  }
  const std::vector<std::string> outputs = {"rho", "T", "p", "e", "h", "s", "cv", "alpha_v", "K_s"};
  return {std::move(samples), fluid.query({Quantity::rho, rho}, {Quantity::T, T}, outputs, {}, execution)};
}

/// The change in a quantity that goes with a relative change of 1 in the state.
double natural_change(Quantity quantity, const Answers& at, std::size_t i) {
  const double heat = at["cv"][i] * at["T"][i];
  if (quantity == Quantity::e || quantity == Quantity::h) return heat;
  if (quantity == Quantity::s) return at["cv"][i];
  return quantity == Quantity::p ? std::abs(at["p"][i]) + at["K_s"][i] / bulk_modulus_over_pressure
                                 : at[name(quantity)][i];
}

/// The inputs at every node of every patch.
std::array<std::vector<double>, 2> patch_inputs(const Probing& probing, const Answers& at, bool cross_only) {
  std::array<std::vector<double>, 2> inputs;
  for (const int axis : {0, 1}) {
    const Quantity quantity = axis == 0 ? first_of(probing.pair) : second_of(probing.pair);
    const std::vector<double>& middles = at[name(quantity)];
    for (std::size_t i = 0; i < middles.size(); ++i) {
      const double step = probing.step * natural_change(quantity, at, i);
      for (int node = 0; node < nodes_in_patch; ++node) {
        const int offsets[] = {node / width - width / 2, node % width - width / 2};
        const bool needed = !cross_only || offsets[0] * offsets[1] == 0;
        inputs[axis].push_back(needed ? middles[i] + offsets[axis] * step : not_a_number);
      }
    }
  }
  return inputs;
}

void probe(const Source& source, const Fluid& fluid, const Probing& probing, const Centres& centres, Tally& tally,
           const Execution& execution) {
  const auto has = [&](Quantity quantity) { return std::ranges::count(probing.outputs, quantity) > 0; };
  const auto inputs =
      patch_inputs(probing, centres.at, has(Quantity::c) && has(Quantity::cv) && has(Quantity::gruneisen));
  std::vector<std::string> names;
  names.reserve(probing.outputs.size());
  for (const Quantity quantity : probing.outputs) names.emplace_back(name(quantity));
  const Answers answers =
      source.query({first_of(probing.pair), inputs[0]}, {second_of(probing.pair), inputs[1]}, names, {}, execution);

  Mesh mesh;
  mesh.coordinates.fill({-3, -2, -1, 0, 1, 2, 3});
  mesh.two_phase.resize(nodes_in_patch);
  for (std::size_t i = 0; i < centres.samples.size(); ++i) {
    const auto [rho, T, two_phase] = centres.samples[i];
    if (!has_answer(answers.status[i * nodes_in_patch + centre])) continue;
    const State<2> scales = homogeneous_state_of(fluid, two_phase ? dilution * rho : rho, T);
    for (std::size_t k = 0; k < names.size(); ++k) {
      const Quantity quantity = probing.outputs[k];
      Column& column = mesh.columns[quantity] = Column(nodes_in_patch);
      for (int node = 0; node < nodes_in_patch; ++node) {
        const double value = answers.columns[k][i * nodes_in_patch + node];
        const double scale = two_phase && quantity == Quantity::p ? value : error_scale(quantity, value, scales);
        column[node] = {value, probing.precision * scale + output_rounding * std::abs(value)};
        if (quantity == Quantity::Q) mesh.two_phase[node] = value > 0 && value < 1;
      }
    }
    Examination examination(mesh);
    tally.add(examination.at(centre), {{Quantity::rho, Quantity::T}, {rho, T}}, examination.rough(centre));
  }
}

/// The solvers refuse an unstable state, so those are taken from the potential.
void add_unstable(const Fluid& fluid, const std::vector<Sample>& samples, Tally& tally) {
  for (const auto& [rho, T, two_phase] : samples) {
    const State<2> state = homogeneous_state_of(fluid, rho, T);
    const double cv_over_R = state.cv_over_R().value();
    const double dp_drho = state.reduced_dp_drho_T().value();
    if (two_phase || (cv_over_R > 0 && dp_drho > 0)) continue;
    const auto known = [](double value) { return Field{{value, Uncertain(), Uncertain()}}; };
    const double k = state.thermal_pressure().value() / cv_over_R;
    Local local;
    local.c_T2 = known(state.R * T * dp_drho);
    local.cv = known(state.R * cv_over_R);
    local.c2 = known(state.R * T * (dp_drho + k * k * cv_over_R));
    tally.add(local, {{Quantity::rho, Quantity::T}, {rho, T}}, false);
  }
}

Range narrowed(Range range, const Range& limits, const AuditOptions& options) {
  const auto choose = [](const char* what, Interval usual, std::optional<Interval> wanted, Interval limit) {
    if (!wanted) return usual;
    require(wanted->low < wanted->high && limit.contains(wanted->low) && limit.contains(wanted->high),
            "the range of {}, {} to {}, must rise and lie within {} to {}", what, wanted->low, wanted->high, limit.low,
            limit.high);
    return *wanted;
  };
  return {choose("T", range.T, options.T, limits.T), choose("p", range.p, options.p, limits.p), range.rho};
}

AuditReport report_on(const Tally& tally, const std::string& subject, const Range& range,
                      std::vector<AuditCheck> others = {}) {
  AuditReport report = tally.report(subject, std::move(others));
  report.notes.push_back(fmt::format("The states run from {:.6g} to {:.6g} K and from {:.6g} to {:.6g} Pa.",
                                     range.T.low, range.T.high, range.p.low, range.p.high));
  return report;
}

}  // namespace
}  // namespace fenchel::auditing

namespace fenchel {

AuditReport audit(const Fluid& fluid, const AuditOptions& options, const Execution& execution) {
  const FloatingPointGuard guard;
  using namespace auditing;
  Tally tally(options.tolerance.value_or(fluid_tolerance));
  const Range range = narrowed(fluid.usual_range(execution), fluid.range(), options);
  const Centres centres = centres_of(fluid, sample_states(fluid, range, options.samples, execution), execution);
  Probing probing{Pair::rho_T, {}, fluid_precision, fluid_step};
  for (int i = 0; i < quantity_count; ++i) {
    if (!needs_higher_order({static_cast<Quantity>(i)})) probing.outputs.push_back(static_cast<Quantity>(i));
  }
  probe(fluid, fluid, probing, centres, tally, execution);
  add_unstable(fluid, centres.samples, tally);
  return report_on(tally, fluid.name(), range);
}

AuditReport audit(const Table& table, const AuditOptions& options, const Execution& execution) {
  const FloatingPointGuard guard;
  using namespace auditing;
  Tally tally(options.tolerance.value_or(table_tolerance));
  const Range range = narrowed(table.range(), table.range(), options);
  const Fluid& fluid = table.fluid();
  const Centres centres = centres_of(fluid, sample_states(fluid, range, options.samples, execution), execution);
  for (const PairReport& pair : table.report()) {
    const double precision = table.potential_report() ? table.tolerance() : pair.tolerance;
    Probing probing{pair.pair, table.outputs(), precision, table_step(precision)};
    std::erase_if(probing.outputs, needs_saturation);
    for (const Quantity input : {first_of(pair.pair), second_of(pair.pair)}) {
      if (std::ranges::count(probing.outputs, input) == 0) probing.outputs.push_back(input);
    }
    probe(table, fluid, probing, centres, tally, execution);
  }
  AuditReport report =
      report_on(tally, "a table of " + fluid.name(), range, accuracy_checks(table, range, options.samples, execution));
  report.notes.insert(report.notes.end(), table.notices().begin(), table.notices().end());
  if (const auto mismatch = mismatch_of_own_derivatives(table, centres.at, execution)) {
    report.notes.push_back(
        fmt::format("With the table's own derivatives, T ds = de + p dv holds to {:.1e}.", *mismatch));
  }
  return report;
}

}  // namespace fenchel
