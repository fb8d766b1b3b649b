#pragma once

#include <string>

#include "fenchel/mixture.hpp"

namespace fenchel::cli {

/// Writes a ternary's or a binary's phase diagram as CSV, a row for each end of a tie line or corner of a triangle.
void write_diagram(const Mixture& mixture, const std::string& T, int divisions, const Execution& execution,
                   const std::string& output);

}  // namespace fenchel::cli
