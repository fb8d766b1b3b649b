#pragma once

#include <cstdint>

#include "fenchel/core/portability.hpp"

namespace fenchel {

/// What became of one point of a batch. The numbers are stable. A point without an answer has NaN results.
enum class Status : std::uint8_t {
  ok = 0,
  out_of_range = 1,   ///< No answer: the point lies outside what the table or the equation covers.
  bad_input = 2,      ///< No answer: an input is not finite, or has no physical meaning.
  not_converged = 3,  ///< No answer: a solver gave up.
  ambiguous = 4,      ///< Several states fit, as in water below 4 C; the manual says which is given.
  clamped = 5,        ///< The answer is that of a point on the edge of the range, as was asked for.
  needs_exact = 6,    ///< No answer yet: the lean lookup leaves this point to the full one.
  solid = 7,          ///< Past the melting or sublimation line. The numbers are those of the supercooled fluid.
  approximate = 8,    ///< A pseudo-pure blend between its bubble and dew points, where its equation is only near.
};

FENCHEL_HD constexpr bool has_answer(Status status) {
  return status == Status::ok || status == Status::ambiguous || status == Status::clamped || status == Status::solid ||
         status == Status::approximate;
}

/// The enumerator's own name, as the command line prints it.
constexpr const char* name(Status status) {
  constexpr const char* names[] = {"ok",      "out_of_range", "bad_input", "not_converged", "ambiguous",
                                   "clamped", "needs_exact",  "solid",     "approximate"};
  return static_cast<unsigned>(status) < sizeof names / sizeof *names ? names[static_cast<int>(status)] : "unknown";
}

}  // namespace fenchel
