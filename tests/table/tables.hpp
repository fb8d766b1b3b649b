#pragma once

#include "fenchel/table.hpp"
#include "tests/support/states.hpp"

/// Tables that several tests share, built on the CPU at their first use.
namespace fenchel::test {

inline const Execution on_cpu{.backend = Backend::cpu};

inline constexpr double loose_tolerance = 1e-4;

/// Every pair, over the whole default range.
inline const Table& loose_table() {
  static const Table table = tabulate(co2(), {.pairs = tabulated_pairs, .tolerance = loose_tolerance}, on_cpu);
  return table;
}

}  // namespace fenchel::test
