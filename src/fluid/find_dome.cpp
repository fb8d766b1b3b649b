// The dome, from the equation alone. At one temperature the equilibrium is the convex envelope of the free energy per
// volume, rho a(rho): a bridge of the hull is a common tangent, whose slope is g and whose intercept is -p. See Helluy
// and Mathis, "Pressure laws and fast Legendre transform". So it needs no first guess.
//
// 1. Sample isotherms, and take the bridge of each one's hull.
// 2. Solve (dp/drho)_T = (d²p/drho²)_T = 0 for the critical point, from just above the last bridge.
// 3. Polish the bridges by Newton's method, and fit the curves through them.
#include "src/fluid/find_dome.hpp"

#include <algorithm>

#include "fenchel/grid.hpp"
#include "fenchel/hull.hpp"
#include "fenchel/messages.hpp"
#include "kernels/common/fluid/operations.hpp"
#include "src/core/dispatch.hpp"

namespace fenchel {
namespace {

/// Logarithmic for the vapour, which may be very thin, then linear to beyond any liquid.
std::vector<double> sampled_densities(double rho_scale) {
  constexpr int logarithmic = 200;
  constexpr int linear = 824;
  std::vector<double> rho = linspace(std::log(1e-18 * rho_scale), std::log(0.02 * rho_scale), logarithmic);
  for (double& value : rho) value = std::exp(value);
  for (const double value : linspace(0.025 * rho_scale, 4.2 * rho_scale, linear)) rho.push_back(value);
  return rho;
}

/// The bridge of each isotherm that has one, by rising T.
std::vector<TieLine> find_bridges(const FluidView& homogeneous, const std::vector<double>& T,
                                  const Execution& execution) {
  const std::vector<double> rho = sampled_densities(homogeneous.rho_scale);
  std::vector<double> energy(T.size() * rho.size());
  std::vector<UnstableSpan> unstable(T.size());
  FENCHEL_KERNEL(execution, sample_isotherms)(execution, homogeneous, T, rho, energy, unstable);
  std::vector<std::uint8_t> is_vertex(energy.size());
  lower_hull(rho, energy, is_vertex, execution);

  std::vector<TieLine> bridges;
  for (std::size_t row = 0; row < T.size(); ++row) {
    if (unstable[row].first <= 0) continue;
    const std::uint8_t* vertex = is_vertex.data() + row * rho.size();
    int vapour = unstable[row].first - 1;
    int liquid = unstable[row].last + 1;
    // The first and the last finite sample are vertices, so both walks end.
    while (vertex[vapour] == 0) --vapour;
    while (vertex[liquid] == 0) ++liquid;
    bridges.push_back({T[row], rho[liquid], rho[vapour]});
  }
  return bridges;
}

/// Bridges from the lowest temperature up, crowding towards the critical point. `supercritical` gets a temperature
/// just above it.
std::vector<TieLine> sweep_isotherms(const FluidView& homogeneous, double lowest, const Execution& execution,
                                     double& supercritical) {
  // Each zoom cuts the spacing ninefold. An extension is for an equation whose dome goes on past its stated top.
  constexpr int most_zooms = 3;
  constexpr int most_extensions = 8;
  std::vector<TieLine> bridges;
  std::vector<double> T = linspace(lowest, std::max(1.02 * homogeneous.T_scale, 1.01 * lowest), 24);
  for (int zooms = 0, extensions = 0; zooms < most_zooms && extensions < most_extensions;) {
    const double spacing = T[1] - T[0];
    for (const TieLine& bridge : find_bridges(homogeneous, T, execution)) bridges.push_back(bridge);
    if (bridges.empty()) break;
    const double hottest = bridges.back().T;
    const bool still_subcritical = zooms == 0 && hottest == T.back();
    const double width = still_subcritical ? 0.3 * hottest : spacing;
    T = linspace(hottest + width / 9, hottest + 8 * width / 9, 8);
    supercritical = hottest + 2 * spacing;
    ++(still_subcritical ? extensions : zooms);
  }
  return bridges;
}

/// The single phase at each density, stable or not.
std::vector<State<4>> states_at(const Equation& equation, const std::vector<double>& densities, double T,
                                const Execution& execution) {
  std::vector<Seed> points(densities.size());
  std::ranges::transform(densities, points.begin(), [T](double rho) { return Seed{rho, T}; });
  std::vector<Jet<2, 4>> jets(points.size());
  FENCHEL_KERNEL(execution, sample_potential)(execution, equation, points, jets);
  std::vector<State<4>> states(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) states[i] = {equation.R, densities[i], T, jets[i]};
  return states;
}

/// p as a function of rho and T.
Jet<2, 2> pressure_jet(const State<4>& state) {
  return in_terms_of(state_function<2>(Quantity::p, state), state_function<2>(Quantity::rho, state),
                     state_function<2>(Quantity::T, state));
}

CriticalState critical_state_from(const State<4>& state) {
  const auto at = [&](Quantity quantity) { return property<0>(quantity, state).value(); };
  return {.point = {.T = state.T, .rho = state.rho, .p = at(Quantity::p)},
          .g = at(Quantity::g),
          .s = at(Quantity::s),
          .dp_dT = at(Quantity::alpha_v)};
}

/// Comes down from above to the temperature at which the least dp/drho is zero. Each round scans a window of
/// densities, so it finds the least of several minima, and narrows the window.
CriticalState find_critical_state(const FluidView& homogeneous, const TieLine& hottest, double T,
                                  const Execution& execution) {
  constexpr int samples = 32;
  constexpr int most_rounds = 40;
  constexpr double narrowest = 1e-7;     // Of rho. In a narrower window, d²p/drho² is all rounding.
  constexpr double long_step = 1e-7;     // Of T. A longer step stops short, to stay on the stable side.
  constexpr double T_tolerance = 1e-13;  // The rounding of dp/drho allows no better.
  double centre = (hottest.liquid + hottest.vapour) / 2;
  double reach = std::max(hottest.liquid - centre, 0.05 * centre);
  for (int round = 0; round < most_rounds; ++round) {
    const std::vector<double> densities = linspace(centre - reach, centre + reach, samples);
    const std::vector<State<4>> states = states_at(homogeneous.equation, densities, T, execution);
    if (!std::ranges::all_of(states, [](const State<4>& state) { return detail::is_stable(state); })) {
      T *= 1 + 1e-4;  // Unstable somewhere, so still below the critical point.
      continue;
    }
    std::vector<double> dp_drho;
    std::vector<double> d2p_drho2;
    for (const State<4>& state : states) {
      dp_drho.push_back(pressure_jet(state).derivative(1, 0));
      d2p_drho2.push_back(pressure_jet(state).derivative(2, 0));
    }
    // Rounding hides the minimum of so flat a function long before it hides the zero of its slope.
    int least = static_cast<int>(std::ranges::min_element(dp_drho) - dp_drho.begin());
    while (least > 0 && d2p_drho2[least] > 0) --least;
    while (least + 1 < samples && d2p_drho2[least + 1] <= 0) ++least;
    const bool enclosed = d2p_drho2[least] <= 0 && least + 1 < samples;
    const double share = enclosed ? d2p_drho2[least] / (d2p_drho2[least] - d2p_drho2[least + 1]) : 0;
    centre = densities[least] + share * (densities[1] - densities[0]);
    if (enclosed) reach = std::max(reach / 4, narrowest * centre);

    // Newton's step in T on dp/drho = 0.
    const double step = dp_drho[least] / pressure_jet(states[least]).derivative(1, 1);
    T -= std::abs(step) > long_step * T ? 0.95 * step : step;
    if (enclosed && reach <= narrowest * centre && std::abs(step) < T_tolerance * T)
      return critical_state_from(states_at(homogeneous.equation, {centre}, T, execution)[0]);
  }
  throw Error(fmt::format("no critical point was found near {:.6g} K and {:.6g} kg/m3", T, centre));
}

}  // namespace

SaturationCurves find_dome(const FluidDefinition& definition, const Execution& caller) {
  if (!definition.has_dome) return {};
  const Execution execution = with_host_memory(caller);
  const Substance without_dome(definition, {});
  const FluidView homogeneous = unbounded(without_dome.view(execution), {0, infinity});

  double supercritical = 0;
  std::vector<TieLine> lines = sweep_isotherms(homogeneous, definition.coldest_tie_line(), execution, supercritical);
  if (lines.empty()) return {};
  const CriticalState critical = find_critical_state(homogeneous, lines.back(), supercritical, execution);
  FENCHEL_KERNEL(execution, polish_tie_lines)(execution, homogeneous, lines);
  std::erase_if(lines,
                [&](const TieLine& line) { return std::isnan(line.curve[Curve::p]) || line.T >= critical.point.T; });
  if (lines.empty()) throw Error(fmt::format("{}: no liquid and vapour in equilibrium were found", definition.name));
  return fit_saturation_curves(homogeneous, std::move(lines), critical, execution);
}

}  // namespace fenchel
