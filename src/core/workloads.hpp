#pragma once

#include <cmath>

#include "fenchel/core/portability.hpp"
#include "fenchel/probe.hpp"

/// The size of each kind of call, for the choice of `auto`. The times are round figures from the CPU backend's
/// benchmarks, and need only be right to a factor of two or three.
namespace fenchel::workload_of {

/// `count` items, each of which takes that long and has that many inputs and results.
inline Workload items(double count, double seconds, double numbers) {
  return {count * seconds, count * numbers * sizeof(double)};
}

inline Workload lookups(double states, double outputs) { return items(states, 50e-9, 2 + outputs); }
inline Workload exact_solves(double states, double outputs) { return items(states, 2e-6, 2 + outputs); }
inline Workload interpolations(double points, double axes) { return items(points, 20e-9 * axes * axes, axes + 1); }

inline Workload flashes(double feeds, double components) {
  return items(feeds, 1e-6 * components * components, components * (components + 2));
}

/// Under an equation of state a feed has up to four phases, and some thirty other results.
inline Workload cubic_flashes(double feeds, double components) {
  return items(feeds, 3e-6 * components, 5 * components + 30);
}
inline Workload multifluid_flashes(double feeds, double components) {
  return items(feeds, 25e-6 * components, 5 * components + 30);
}

/// A conjugate, or the hulls of rows.
inline Workload passes(double points, double axes) { return items(points, 3e-9 * axes, 2); }

/// An envelope or a mixture. Each further axis repeats the work for every slope.
inline Workload envelope(double points, double axes) { return items(points, 20e-9 * std::pow(10, axes - 1), 2); }

/// The cells of a bicubic table go as the inverse root of its tolerance. Each is solved for at 32 states.
inline Workload table(double pairs, double tolerance) { return items(pairs * 20 / std::sqrt(tolerance), 20e-6, 150); }

}  // namespace fenchel::workload_of
