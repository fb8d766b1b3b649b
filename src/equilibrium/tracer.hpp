#pragma once

#include "src/equilibrium/tie_lines.hpp"

namespace fenchel::boundary {

/// A smooth and stable stretch of a curve.
using Stretch = std::vector<TieLine>;

/// Follows a curve of tie lines as far as it is stable, and on along those that a third phase opens there.
class Tracer {
 public:
  /// A `coarseness` of 1 gives points close enough to be joined by straight lines in a picture.
  Tracer(const TieLines& tie_lines, double coarseness) : curve(tie_lines), coarseness_(coarseness) {}

  /// Adds the boundary through two phases that are nearly in equilibrium, unless it is there already.
  void trace_through(const State& first, const State& second);

  /// The same wherever a path of states, for t from 0 to 1, passes out of or into a single phase.
  struct Place {
    double T, p;
    Vector z;
  };
  void trace_across(const std::function<Place(double t)>& path, int steps);

  /// Puts in the points at which f changes its sign, and returns them.
  std::vector<TieLine> insert_zeros(const std::function<double(const TieLine&)>& f);

  /// The stability test.
  struct Verdict {
    Status status;
    std::optional<State> intruder;  ///< The phase below the tangent plane, if there is one.

    [[nodiscard]] bool is_stable() const { return status == Status::ok && !intruder; }
  };
  [[nodiscard]] Verdict judge(const TieLine& point) const;

  TieLines curve;
  std::vector<Stretch> stretches;  ///< Those of an envelope are in order along it.
  std::vector<Coexistence> three_phase_points;
  bool complete = true;

 private:
  struct Sample {
    double t;
    PhaseSpace::Flash flash;
  };

  [[nodiscard]] bool is_binary_diagram() const { return curve.held != TieLines::Held::composition; }
  [[nodiscard]] double overshoot(const TieLine& point) const;
  [[nodiscard]] bool is_known(const TieLine& point) const;
  [[nodiscard]] Stretch advance(const TieLine& from, double& step) const;
  std::optional<State> follow(Stretch& stretch);
  std::vector<TieLine> turn_corner(const TieLine& corner, const State& third);
  void trace_on();
  void narrow(const std::function<Place(double)>& path, const Sample& one, const Sample& other);

  double coarseness_;
};

}  // namespace fenchel::boundary
