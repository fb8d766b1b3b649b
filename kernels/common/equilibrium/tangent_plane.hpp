#pragma once

#include <cmath>
#include <cstdint>

#include "kernels/common/equilibrium/newton_step.hpp"
#include "kernels/common/equilibrium/surface.hpp"

/// The stability test. By Gibbs's tangent-plane criterion, liquids with the common tangent plane lambda are the global
/// minimum if and only if the tangent-plane distance is nowhere negative:
///
///     D(x) = g(x) - lambda . x = sum_i x_i (mu_i(x) - lambda_i) >= 0    for every composition x.               (5)
///
/// The number is that of Amundson, Caboussat, He and Seinfeld, "An optimization problem related to the modeling of
/// atmospheric organic aerosols", Theorem 2. The test minimises D by Newton's method from many starts. A negative D
/// shows that the split is unstable. To find none is evidence, not proof: a minimum that no descent reaches is missed.
/// The search is among liquids, since an ideal vapour's least D has a closed form (ideal_vapour.hpp).
namespace fenchel::flash {

/// Where the test starts its descents, and where it ends them. These are heuristics, which trade time against the
/// chance of a miss. h is the lattice's spacing, 1 / resolution; d² is squared_distance(); and a curvature is a share
/// of an ideal liquid's, so it is zero on the spinodal.
struct StabilityTuning {
  /// A sample is low if D < 8 n h². A minimum that reaches the plane has a low sample beside it, unless its curvature
  /// is many times that of an ideal liquid.
  static constexpr double low_sample = 8;

  /// A zero in a sample becomes what an ideal liquid would hold, exp(lambda_i), times h² / 4 to stay in the first cell.
  static constexpr double trace_in_cell = 0.25;

  /// A sample within this d² of one of the split's liquids may just lie on the side of that liquid's own minimum ...
  static constexpr double near_liquid = 0.1;

  /// ... and is taken to do so if D / d², which is about 1 in an ideal liquid, is above this.
  static constexpr double steep = 0.2;

  /// Within this d² of a liquid, D / d² shows only that liquid's own curvature.
  static constexpr double at_liquid = near_liquid / 4;

  /// A descent within d² = 0.01 min(1, curvature²) of a liquid would end there. The basin shrinks with the curvature
  /// because a second minimum comes close near a plait point.
  static constexpr double basin = 0.01;

  /// A liquid is near the spinodal if its curvature is below 300 h²: the samples may then miss a second minimum.
  static constexpr double near_spinodal = 300;

  /// The starts on either side of such a liquid are this far from it in sqrt(x). Coarse lattices add the far ones.
  static constexpr double near_probe = 0.12;
  static constexpr double far_probe = 0.33;

  /// From this many components the lattice is coarse, and descents also start at the corners.
  static constexpr int coarse_from = 4;

  /// From this many they also start between each liquid and each corner, a little short of half way.
  static constexpr int very_coarse_from = 6;
  static constexpr double towards_corner = 0.45;

  /// A component whose activity is below exp(-20) is too scarce to form a liquid at its corner.
  static constexpr double least_corner_potential = -20;
};

template <class Excess, class Workspace>
class TangentPlaneTest {
 public:
  FENCHEL_INLINE TangentPlaneTest(const Excess& excess, const Split<Workspace>& split, const Vector<Workspace>& lambda,
                                  Workspace& work)
      : lowest(take<Liquid>(work)),
        excess_(excess),
        split_(split),
        lambda_(lambda),
        basin_(take<LiquidVector>(work)),
        trace_(take<Vector>(work)) {}

  double least_tpd = infinity;  ///< The least tangent-plane distance known, which run() lowers.
  bool found_liquid = false;    ///< Whether that is at `lowest`, rather than at a vapour or a liquid of the split.
  Taken<Liquid, Workspace> lowest;

  template <auto mark_low_points>
  FENCHEL_INLINE void run(const GibbsSurface& surface, Workspace work) {
    const int n = excess_.size();
    const double h2 = 1.0 / (surface.lattice.resolution * surface.lattice.resolution);

    // 1. In equilibrium the split's own liquids have D = 0. Find their curvatures and their basins.
    auto&& flattest_direction = take<Vector, most_liquids<Workspace>>(work);
    auto&& curvature = take<LiquidVector>(work);
    for (int a = 0; a < split_.condensed(); ++a) {
      curvature[a] = least_curvature(split_.liquids[a].x, flattest_direction[a], work);
      basin_[a] = Tuning::basin * smaller(1, curvature[a] * curvature[a]);
      least_tpd = smaller(least_tpd, tpd(split_.liquids[a]));
    }
    for (int i = 0; i < n; ++i) trace_[i] = Tuning::trace_in_cell * h2 * std::exp(smaller(lambda_[i], 0));

    // 2. Descend from the local minima of the sampled D.
    auto&& low = take<Marks>(work);
    auto&& starts = take<Marks>(work);
    mark_low_points(surface, n, lambda_.data(), Tuning::low_sample * n * h2, low.data());
    choose_starts(surface, low, starts, work);
    for_each_mark(starts, surface.lattice.words(),
                  [&](int point) { descend_from_sample(surface.lattice, point, work); });

    // 3. Descend from either side of each liquid that is near the spinodal.
    const bool coarse = n >= Tuning::coarse_from;
    for (int a = 0; a < split_.condensed(); ++a) {
      if (curvature[a] >= Tuning::near_spinodal * h2) continue;
      for (int far = 0; far < (coarse ? 2 : 1); ++far) {
        descend_from_either_side(split_.liquids[a].x, flattest_direction[a],
                                 far == 0 ? Tuning::near_probe : Tuning::far_probe, work);
      }
    }

    // 4. With many components, descend from the nearly pure liquids, and from points on the way to them.
    for (int corner = 0; corner < n && coarse; ++corner) {
      if (lambda_[corner] < Tuning::least_corner_potential) continue;
      descend_from_blend(trace_, corner, 1 - h2, work);
      for (int a = 0; a < split_.condensed() && n >= Tuning::very_coarse_from; ++a)
        descend_from_blend(split_.liquids[a].x, corner, Tuning::towards_corner, work);
    }

    // 5. Under a vapour alone no minimum is known yet, however steep its sides. Descend from Raoult's ideal liquid.
    if (split_.condensed() == 0) descend_from_blend(trace_, 0, 0, work);
  }

 private:
  using Tuning = StabilityTuning;

  /// The tangent-plane distance D of an evaluated liquid.
  [[nodiscard]] FENCHEL_INLINE double tpd(const Liquid<Workspace>& liquid) const {
    double sum = 0;
    for (int i = 0; i < excess_.size(); ++i) sum += liquid.x[i] * (liquid.mu[i] - lambda_[i]);
    return sum;
  }

  /// Estimates the least curvature of g at x, as a share of an ideal liquid's, and its direction in ln(x). The result
  /// is at most 1, and is zero inside the spinodal.
  ///
  /// The trace of diag(1/x) P is the sum of 1 / curvature over the n - 1 principal directions. Taking off 1/2 for each
  /// of the other n - 2 gives an estimate from below, as long as their curvatures are at most 2.
  FENCHEL_INLINE double least_curvature(const auto& x, auto& direction, Workspace work) const {
    constexpr double least_leading_fraction = 1e-9;  // A step along a mere trace would not move the composition.
    const int n = excess_.size();
    auto&& P = take<Matrix>(work);
    const bool stable = projected_inverse_hessian(excess_, x, P, work);
    double trace = 0;
    double largest = -1;
    int leading = 0;
    for (int i = 0; i < n; ++i) {
      const double diagonal = P(i, i) / x[i];
      trace += diagonal;
      if (diagonal <= largest || x[i] < least_leading_fraction) continue;
      largest = diagonal;
      leading = i;
    }
    // One step of the power method on diag(1/x) P, from its column with the largest diagonal entry.
    auto&& column = take<Vector>(work);
    for (int i = 0; i < n; ++i) column[i] = P(i, leading) / x[i];
    P.multiply(n, column, direction);
    for (int i = 0; i < n; ++i) direction[i] /= x[i];
    return stable ? 1 / larger(trace - (n - 2) / 2.0, 1) : 0;
  }

  /// Marks the low samples to descend from: each local minimum of the sampled D, and the sample of least D / d², since
  /// a shallow minimum in a narrow valley need not show in the samples. d² is to the nearest of the split's liquids.
  FENCHEL_INLINE void choose_starts(const GibbsSurface& surface, const Marks<Workspace>& low, Marks<Workspace>& starts,
                                    Workspace work) const {
    const int n = excess_.size();
    const int words = surface.lattice.words();
    auto&& roots = take<Vector, most_liquids<Workspace>>(work);
    for (int a = 0; a < split_.condensed(); ++a) {
      for (int i = 0; i < n; ++i) roots[a][i] = std::sqrt(split_.liquids[a].x[i]);
    }
    for (int word = 0; word < words; ++word) starts[word] = 0;
    double least_ratio = Tuning::steep;
    int flattest = -1;
    for_each_mark(low, words, [&](int point) {
      double cosine = 0;
      for (int a = 0; a < split_.condensed(); ++a)
        cosine = larger(cosine, dot(n, roots[a], surface.lattice.roots + point * n));
      const double d2 = 4 * (1 - cosine);  // 2 |sqrt(a) - sqrt(b)|², since both are unit vectors.
      const double D = surface.tpd(n, point, lambda_);
      if (d2 < Tuning::near_liquid && D > Tuning::steep * d2) return;
      set_mark(starts, point, true);
      if (d2 < Tuning::at_liquid || D >= least_ratio * d2) return;
      least_ratio = D / d2;
      flattest = point;
    });
    for_each_mark(starts, words, [&](int point) {
      set_mark(starts, point, point == flattest || surface.is_local_minimum(n, point, lambda_, low));
    });
  }

  FENCHEL_INLINE void descend_from_sample(const Lattice& lattice, int point, Workspace work) {
    auto&& start = take<Liquid>(work);
    for (int i = 0; i < excess_.size(); ++i) {
      const double x = lattice.x[i * lattice.count + point];
      const double trace = trace_[i];
      start.x[i] = x > 0 ? x : trace;
    }
    descend(start, work);
  }

  /// Starts from x blended with a share of one pure component.
  FENCHEL_INLINE void descend_from_blend(const auto& x, int corner, double share, Workspace work) {
    auto&& start = take<Liquid>(work);
    for (int i = 0; i < excess_.size(); ++i) start.x[i] = (1 - share) * x[i] + (i == corner ? share : 0);
    descend(start, work);
  }

  /// Near a plait point a second minimum lies along the direction of least curvature, too close or too shallow for the
  /// samples to show. The distance is in sqrt(x).
  FENCHEL_INLINE void descend_from_either_side(const auto& x, const auto& direction, double distance, Workspace work) {
    constexpr double least_factor = 0.1;  // Keeps each sqrt(x) positive.
    const int n = excess_.size();
    double norm = 0;
    for (int i = 0; i < n; ++i) norm += x[i] * direction[i] * direction[i];
    if (!(norm > 0)) return;
    auto&& start = take<Liquid>(work);
    for (int side = -1; side <= 1; side += 2) {
      for (int i = 0; i < n; ++i) {
        const double factor = larger(least_factor, 1 + side * distance * direction[i] / std::sqrt(norm));
        start.x[i] = x[i] * factor * factor;
      }
      descend(start, work);
    }
  }

  /// Whether a descent from x would end at one of the split's own liquids: the trivial solution.
  [[nodiscard]] FENCHEL_INLINE bool in_known_basin(const auto& x) const {
    bool inside = false;
    for (int a = 0; a < split_.condensed(); ++a)
      inside |= squared_distance(excess_.size(), x, split_.liquids[a].x) < basin_[a];
    return inside;
  }

  /// Minimises D by Newton's method, far enough to know the minimum's sign, and keeps the result if it is the lowest.
  FENCHEL_OUTLINE void descend(Liquid<Workspace>& liquid, Workspace work) {
    constexpr int most_steps = 60;           // Only bounds the time: the point reached still counts.
    constexpr double short_step = 0.1;       // In ln(x). Below it, the Newton decrement predicts what is left to gain.
    constexpr double accuracy_above = 1e-2;  // Relative to D. Of a minimum above the plane, only the sign matters.
    constexpr double accuracy_below = 1e-4;  // One below the plane becomes the start of a new liquid.
    const int n = excess_.size();
    if (in_known_basin(liquid.x)) return;
    evaluate(excess_, liquid);
    double D = tpd(liquid);
    auto&& P = take<Matrix>(work);
    auto&& r = take<Vector>(work);
    auto&& step = take<Vector>(work);
    for (int k = 0; k < most_steps; ++k) {
      // dx = P r, where r = lambda - mu + D is zero at a stationary point of D.
      const bool stable = projected_inverse_hessian(excess_, liquid.x, P, work);
      potential_residual(n, liquid, lambda_, r);
      for (int i = 0; i < n; ++i) r[i] += D;
      P.multiply(n, r, step);
      const double decrement = dot(n, r, step);  // r' P r: the squared Newton decrement, and minus the slope of D.

      // d ln(x) = dx / x
      double longest = 0;
      for (int i = 0; i < n; ++i) {
        step[i] /= liquid.x[i];
        longest = larger(longest, std::abs(step[i]));
      }
      const double enough = larger(excess_.rounding_error(), (D > 0 ? accuracy_above : accuracy_below) * std::abs(D));
      if (stable && longest < short_step && decrement < enough) break;
      if (!line_search(step, decrement, liquid, D, work)) break;
      if (D >= 0 && in_known_basin(liquid.x)) return;
    }
    if (D < least_tpd) {
      least_tpd = D;
      found_liquid = true;
      lowest.assign(liquid);
    }
  }

  /// Backtracks until Armijo's condition holds, with room for the rounding error of both values of D.
  FENCHEL_INLINE bool line_search(const auto& d_ln_x, double decrement, Liquid<Workspace>& liquid, double& D,
                                  Workspace work) const {
    const int n = excess_.size();
    double length = trust_region_length(n, liquid.x, d_ln_x);
    auto&& trial = take<Liquid>(work);
    for (int k = 0; k < most_halvings; ++k, length /= 2) {
      for (int i = 0; i < n; ++i) trial.x[i] = liquid.x[i] * approximate_exp(length * d_ln_x[i]);
      evaluate(excess_, trial);
      const double trial_D = tpd(trial);
      if (trial_D <= D + 2 * excess_.rounding_error() - armijo_c1 * length * decrement) {
        liquid.assign(trial);
        D = trial_D;
        return true;
      }
    }
    return false;
  }

  Excess excess_;
  const Split<Workspace>& split_;
  const Vector<Workspace>& lambda_;
  Taken<LiquidVector, Workspace> basin_;  ///< For each liquid, the d² within which a descent would end there.
  Taken<Vector, Workspace> trace_;        ///< The mole fractions that stand for zeros in a start.
};

}  // namespace fenchel::flash
