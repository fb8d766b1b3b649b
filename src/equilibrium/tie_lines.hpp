#pragma once

#include <functional>

#include "src/equilibrium/phase_space.hpp"

namespace fenchel::boundary {

/// Two phases in equilibrium, as a point of a curve. Its variables u are the n logarithms of the first phase's
/// concentrations, the n of K_i = c'_i/c_i, and ln(T). So no root is ever chosen, an azeotrope is an ordinary point,
/// and every ln(K) passes through zero at a critical point, be the fluid pure or not.
struct TieLine {
  Vector u;
  Vector tangent;  ///< Its largest entry is 1 or -1.
  State first, second;
  double p = 0;
  double p_slope = 0;  ///< Along the tangent.
  bool is_critical = false;

  [[nodiscard]] double T() const { return first.T; }

  /// The place in u of the ln(K) that is farthest from zero.
  [[nodiscard]] int widest() const;
  [[nodiscard]] double width() const { return std::abs(u[widest()]); }

  [[nodiscard]] TieLine reversed() const;
};

/// The u of two phases.
Vector variables_of(const State& first, const State& second);

/// The place of the entry of largest magnitude.
int largest_entry(const Vector& v);

/// The curve on which two phases have equal fugacities and pressures, while something else is held.
class TieLines {
 public:
  /// The first phase has the composition of the space's feed; or a binary has the given T or p.
  enum class Held : std::uint8_t { composition, T, p };

  TieLines(const PhaseSpace& phases, Held what, double given = 0) : space(phases), held(what), value(given) {}

  /// The phases at u, in equilibrium or not.
  [[nodiscard]] TieLine at(Vector u, Vector tangent) const;

  /// The point that Newton's method finds from u without moving u[fixed]. Its tangent has the sense of `heading` in
  /// that variable.
  [[nodiscard]] std::optional<TieLine> settle(Vector u, int fixed, double heading) const;

  /// The same from two phases that are nearly in equilibrium, with a tangent of either sense.
  [[nodiscard]] std::optional<TieLine> near(const State& first, const State& second) const;

  /// The same two phases, swapped. A binary's curve runs on through a critical point into this image of itself.
  [[nodiscard]] TieLine mirrored(const TieLine& point) const;

  /// The variable that measures the way between two neighbouring points.
  [[nodiscard]] static int measure(const TieLine& from, const TieLine& to);

  /// The point at the share t of that way.
  [[nodiscard]] TieLine between(const TieLine& from, const TieLine& to, double t) const;

  /// The point between two neighbours at which f, whose signs there differ, is zero.
  [[nodiscard]] TieLine locate(const TieLine& from, const TieLine& to,
                               const std::function<double(const TieLine&)>& f) const;

  /// Some phases at the point's pressure, which is exactly the given one if that is held.
  [[nodiscard]] Coexistence published(const TieLine& point, const std::vector<State>& phases) const;

  const PhaseSpace& space;
  Held held;
  double value;

 private:
  /// The 2n equations' gradients in u, each followed by its residual.
  [[nodiscard]] Matrix linearised(const TieLine& point) const;
};

}  // namespace fenchel::boundary
