#include "fenchel/table_errors.hpp"

#include <algorithm>

#include "fenchel/floating_point_guard.hpp"
#include "fenchel/messages.hpp"
#include "fenchel/pointwise/outputs.hpp"
#include "src/core/dispatch.hpp"
#include "src/core/workloads.hpp"
#include "src/fluid/substance.hpp"
#include "src/table/accuracy.hpp"
#include "src/table/draw_states.hpp"
#include "src/table/table_data.hpp"

namespace fenchel {
namespace {

/// The exact solver stops within this relative change of the state, and an input is rounded by the second share of its
/// size and scale. They show only where an output is ill-conditioned, as rho is under s,h in a nearly liquid mixture.
constexpr double solver_rounding = 3e-11;
constexpr double input_rounding = 1e-14;

/// Derivatives are compared at one state in so many, by whether they need a higher order of the potential.
constexpr Index states_for_a_derivative[] = {2, 16};

std::vector<std::string> names_of(const std::vector<Output>& outputs) {
  std::vector<std::string> names(outputs.size());
  std::ranges::transform(outputs, names.begin(), [](const Output& output) { return name(output); });
  return names;
}

/// With the quantities that scales_of() reads.
std::vector<std::string> with_scales(std::vector<std::string> names) {
  names.insert(names.end(), {"rho", "T", "p", "c", "Q"});
  return names;
}

std::vector<ErrorScales> scales_of(const Fluid& fluid, const Answers& at) {
  const auto [rho, T, p, c, Q] = std::tie(at["rho"], at["T"], at["p"], at["c"], at["Q"]);
  std::vector<ErrorScales> scales;
  scales.reserve(rho.size());
  for (std::size_t i = 0; i < rho.size(); ++i)
    scales.emplace_back(fluid.gas_constant(), rho[i], T[i], p[i], c[i], Q[i] > 0 && Q[i] < 1);
  return scales;
}

/// One pair of a table at drawn states. The truth is the equation at each state's rho and T, which takes no search.
class Comparison {
 public:
  Comparison(const Table& table, Pair pair, std::vector<DrawnState> states, double margin, const Execution& execution)
      : table_(table), pair_(pair), states_(std::move(states)), margin_(margin), execution_(execution) {
    for (const PairReport& report : table.report()) {
      if (report.pair == pair && !accuracy_.consistent) accuracy_.tolerance = report.tolerance;
    }
    std::vector<Output> outputs{{first_of(pair)}, {second_of(pair)}, {Quantity::alpha_v}};
    for (const Quantity quantity : without_derived(table.default_outputs(pair))) outputs.push_back({quantity});
    values_ = truth(with_scales(names_of(outputs)), states_);
    // A liquid's own terms give its pressure only roughly, and could put it across a limit or the saturation curve.
    for (const int axis : {0, 1}) {
      if (outputs[axis].quantity == Quantity::p) std::ranges::transform(states_, input(axis).begin(), &DrawnState::p);
    }
    scales_ = scales_of(table.fluid(), values_);
  }

  /// Adds a verdict for each output, from one state in `every`.
  void add(const std::vector<Output>& outputs, Index every, std::vector<OutputVerdict>& verdicts) {
    if (outputs.empty()) return;
    const Index count = ceil_share(std::ssize(states_), every);
    const std::vector<std::string> names = names_of(outputs);
    const Answers got = table_.query({first_of(pair_), std::span(input(0)).first(count)},
                                     {second_of(pair_), std::span(input(1)).first(count)}, names, {}, execution_);
    const Answers derivatives = outputs[0].is_derivative() ? truth(names, std::span(states_).first(count)) : Answers{};
    for (std::size_t k = 0; k < outputs.size(); ++k) {
      const std::vector<double>& values = values_[name(outputs[k].quantity)];
      verdicts.push_back(judge(outputs[k], got.columns[k], got.status,
                               outputs[k].is_derivative() ? derivatives.columns[k] : values, values));
    }
  }

 private:
  static Index ceil_share(Index count, Index every) { return (count + every - 1) / every; }

  std::vector<double>& input(int axis) { return values_.columns[axis]; }

  /// Its statuses are left empty: the states have been solved for already.
  [[nodiscard]] Answers truth(const std::vector<std::string>& names, std::span<const DrawnState> states) const {
    std::vector<StateRequest> requests;
    for (const DrawnState& state : states) requests.push_back({Pair::rho_T, state.rho, state.T});
    std::vector<Output> outputs(names.size());
    std::ranges::transform(names, outputs.begin(), [](const std::string& text) { return parse_output(text); });
    return {names, solve_columns(execution_, table_.fluid().view(execution_), requests, outputs), {}};
  }

  OutputVerdict judge(const Output& output, const std::vector<double>& got, const std::vector<Status>& status,
                      const std::vector<double>& exact, const std::vector<double>& values) {
    const double tolerance = accuracy_.of(output);
    const std::vector<double>& dp_dT = values_["alpha_v"];
    OutputVerdict verdict{.worst = {.output = output, .tolerance = tolerance, .region = {}}, .misses = {}};
    for (Index i = 0; i < std::ssize(got); ++i) {
      // The answer is the warmer of two roots, or for T,s the first of up to three.
      if (status[i] == Status::ambiguous && (dp_dT[i] < 0 || pair_ == Pair::T_s)) continue;
      const double error = has_answer(status[i]) ? scales_[i].error(output, got[i], exact[i], values[i]) : infinity;
      const auto found = [&] {
        return Discrepancy{output, error, tolerance, status[i], input(0)[i], input(1)[i], states_[i].region};
      };
      if (error > verdict.worst.error || verdict.states == 0) verdict.worst = found();
      if (error > margin_ * tolerance && !is_rounding(output, i, error - margin_ * tolerance, values[i]))
        verdict.misses.push_back(found());
      verdict.rms += error * error;
      ++verdict.states;
    }
    verdict.rms = std::sqrt(verdict.rms / static_cast<double>(std::max<Index>(verdict.states, 1)));
    return verdict;
  }

  /// Whether rounding explains by how much a value has missed.
  [[nodiscard]] bool is_rounding(const Output& output, Index i, double excess, double value) {
    constexpr double most_rounding = 1e-3;  // A larger scaled error is a miss, however ill-conditioned the state.
    if (output.is_derivative() || !(excess < most_rounding)) return false;
    // The first miss of an output fetches its slopes at every state, so that each does not take a call of its own.
    const std::vector<std::string> names =
        names_of({derivative_of(output.quantity, pair_, 1, 0), derivative_of(output.quantity, pair_, 0, 1)});
    if (slopes_.names != names) slopes_ = truth(names, states_);
    double explained = 0;
    for (const int axis : {0, 1}) {
      const Quantity quantity = axis == 0 ? first_of(pair_) : second_of(pair_);
      const double size = std::abs(input(axis)[i]) + scales_[i].of_value(quantity, input(axis)[i]);
      explained += std::abs(slopes_.columns[axis][i]) *
                   (solver_rounding * scales_[i].change_of_input(quantity) + input_rounding * size);
    }
    return excess <= explained / scales_[i].of_value(output.quantity, value);
  }

  const Table& table_;
  Pair pair_;
  std::vector<DrawnState> states_;
  double margin_;
  const Execution& execution_;
  Accuracy accuracy_{table_.tolerance(), table_.potential_report().has_value()};
  Answers values_;  // The two inputs, dp/dT, the table's outputs, and what the scales take.
  Answers slopes_;
  std::vector<ErrorScales> scales_;
};

}  // namespace

std::vector<double> scaled_errors(const Table& table, Input one, Input other, const Execution& execution) {
  const FloatingPointGuard guard;
  std::vector<Output> stored;
  for (const Quantity quantity : without_derived(table.default_outputs(pair_of(one.quantity, other.quantity))))
    stored.push_back({quantity});
  const Answers got = table.query(one, other, names_of(stored), {}, execution);
  const Answers truth = table.fluid().query(one, other, with_scales(got.names), {}, execution);
  const std::vector<ErrorScales> scales = scales_of(table.fluid(), truth);
  std::vector<double> errors(got.status.size(), not_a_number);
  for (std::size_t k = 0; k < got.names.size(); ++k) {
    const Output output = parse_output(got.names[k]);
    for (std::size_t i = 0; i < errors.size(); ++i) {
      if (!has_answer(got.status[i]) || !has_answer(truth.status[i])) continue;
      const double exact = truth.columns[k][i];
      errors[i] = std::fmax(errors[i], scales[i].error(output, got.columns[k][i], exact, exact));
    }
  }
  return errors;
}

std::vector<OutputVerdict> verify(const Table& table, Pair pair, const VerifyOptions& options,
                                  const Execution& caller) {
  const FloatingPointGuard guard;
  table.check(pair, {}, {});
  require(second_of(pair) != Quantity::Q, "{} is answered by the equation's own curves, so there is nothing to verify",
          name(pair));
  require(options.states > 0, "a table cannot be verified at {} states", options.states);
  Execution execution =
      with_host_memory(resolve(caller, workload_of::exact_solves(options.states, table.outputs().size())));
  execution.progress = nullptr;
  const Range range{options.T.value_or(table.range().T), options.p.value_or(table.range().p), table.range().rho};
  std::vector<DrawnState> states = draw_states(table.fluid(), range, pair, options.states, options.seed, execution);
  require(!states.empty(), "no state lies within all of the ranges of T, p and rho");

  std::vector<Output> values;
  std::vector<Output> derivatives[2];
  for (const Quantity quantity : without_derived(table.default_outputs(pair))) {
    values.push_back({quantity});
    for (const auto& [i, j] : derivative_orders) {
      const Output derivative = derivative_of(quantity, pair, i, j);
      // Q has derivatives only in the dome, where they are the equation's own.
      if (quantity == Quantity::Q || (needs_third_derivative(quantity) && i + j > 1)) continue;
      derivatives[needs_higher_order(derivative) ? 1 : 0].push_back(derivative);
    }
  }
  Comparison comparison(table, pair, std::move(states), options.margin, execution);
  std::vector<OutputVerdict> verdicts;
  comparison.add(values, 1, verdicts);
  for (const int k : {0, 1}) comparison.add(derivatives[k], states_for_a_derivative[k], verdicts);
  return verdicts;
}

}  // namespace fenchel
