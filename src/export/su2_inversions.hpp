#pragma once

#include "src/export/su2_table.hpp"

namespace fenchel::exports {

/// SU2 turns the p and T of an inlet, and the p and rho of an outlet, into rho and e by Newton's method on the table,
/// and does not say when that fails. This repeats the search of its version 8.5, for dry states all over the range.
InversionFailures su2_inversion_failures(const Task& task, const Su2Table& table);

}  // namespace fenchel::exports
