#pragma once

#include <cmath>

#include "kernels/common/equilibrium/newton_step.hpp"

/// Finds a local minimum of the Gibbs energy of a feed z that is split among liquids a:
///
///     minimise  sum_a y_a g(x_a)    subject to  sum_a y_a x_a = z,  y_a >= 0.                                  (1)
///
/// The method and the equation numbers are those of Amundson, Caboussat, He and Seinfeld, "An optimization problem
/// related to the modeling of atmospheric organic aerosols". newton_step.hpp has the barrier problem (6), its KKT
/// conditions (7) and the step. Unlike the paper's, every iterate here satisfies the mass balance, so the objective (6)
/// is itself the merit function of the line search.
namespace fenchel::flash {

template <class Excess, class Workspace>
class SplitSolver {
 public:
  /// `z` is positive and adds up to 1. `vapour` is null if the split can have none.
  FENCHEL_INLINE SplitSolver(const Excess& excess, const IdealVapour<Workspace>* vapour, const Vector<Workspace>& z,
                             Split<Workspace>& split)
      : excess_(excess), vapour_(vapour), z_(z), split_(split) {}

  /// The Newton steps taken so far.
  [[nodiscard]] FENCHEL_INLINE int iterations() const { return iterations_; }

  /// Scales each component in all the liquids alike so that sum_a y_a x_a = z, and evaluates the liquids.
  FENCHEL_OUTLINE void restore_mass_balance(Split<Workspace>& split, Workspace work) const {
    const int n = excess_.size();
    auto&& scale = take<Vector>(work);
    for (int i = 0; i < n; ++i) {
      double moles = 0;
      for (int a = 0; a < split.count; ++a) moles += split.liquids[a].amount * split.liquids[a].x[i];
      scale[i] = z_[i] / moles;
    }
    for (int a = 0; a < split.count; ++a) {
      Liquid<Workspace>& liquid = split.liquids[a];
      for (int i = 0; i < n; ++i) liquid.x[i] *= scale[i];
      liquid.amount *= a < split.condensed() ? evaluate(excess_, liquid) : vapour_->evaluate(n, liquid);
    }
  }

  /// Makes a split from nothing, by the paper's primal-dual interior-point method.
  FENCHEL_HD void start_from_corners(Workspace work) {
    constexpr double first_nu = 1e-3;  // The paper's.
    constexpr double last_nu = 1e-6;   // Enough to tell which liquids vanish; equilibrate() does the rest.
    constexpr double nu_factor = 0.4;  // Eight steps. The paper's 0.7 would take 20.
    constexpr double impurity = 0.02;  // The share of feed in a starting liquid, which keeps it off the boundary.
    constexpr double least_corner_feed = first_nu / 10;  // Below this the barrier asks for more liquid than there is.
    const int n = excess_.size();

    // Corollary 4: a liquid near each corner of the composition simplex, with y theta = nu.
    split_.count = split_.vapours = 0;
    for (int corner = 0; corner < n; ++corner) {
      if (z_[corner] < least_corner_feed) continue;
      Liquid<Workspace>& liquid = split_.append();
      for (int i = 0; i < n; ++i) liquid.x[i] = impurity * z_[i] + (i == corner ? 1 - impurity : 0);
      liquid.amount = z_[corner];
      liquid.theta = first_nu / liquid.amount;
    }
    restore_mass_balance(split_, work);

    // One Newton step on (7) for each value of the barrier.
    for (double nu = first_nu; nu > last_nu && split_.count > 1;) {
      if (!iterate(nu, work)) break;
      nu *= nu_factor;
    }

    // Since y theta = nu, one of the two goes to zero with nu. Where y is the smaller, the liquid is vanishing.
    for (int a = split_.count - 1; a >= 0; --a) {
      const bool vanishing = split_.liquids[a].amount < split_.liquids[a].theta;
      split_.liquids[a].theta = 0;
      if (vanishing && split_.count > 1) split_.remove(a);
    }
    restore_mass_balance(split_, work);
  }

  /// Newton's method on (7) with nu = 0, which drops the liquids that run out. Returns whether the chemical potentials
  /// of the rest came to agree.
  FENCHEL_HD bool equilibrate(Workspace work) {
    constexpr int most_steps = 30;  // A slow split is then tested for a missing liquid, and goes on in the next round.
    for (int k = 0; k < most_steps; ++k) {
      if (in_equilibrium(work)) return true;
      if (!iterate(0, work)) break;
    }
    return false;
  }

  /// lambda_i = sum_a y_a x_ai mu_ai / z_i: each chemical potential, averaged over the component's moles. In
  /// equilibrium it is the common tangent plane, and at any iterate the Gibbs energy is z . lambda.
  FENCHEL_INLINE void mean_potentials(auto& lambda) const {
    for (int i = 0; i < excess_.size(); ++i) {
      double sum = 0;
      for (int a = 0; a < split_.count; ++a) {
        const Liquid<Workspace>& liquid = split_.liquids[a];
        sum += liquid.amount * liquid.x[i] * liquid.mu[i];
      }
      lambda[i] = sum / z_[i];
    }
  }

 private:
  /// The objective (6).
  [[nodiscard]] FENCHEL_INLINE double merit(const Split<Workspace>& split, double nu) const {
    double sum = 0;
    for (int a = 0; a < split.count; ++a) {
      const Liquid<Workspace>& liquid = split.liquids[a];
      sum += liquid.amount * dot(excess_.size(), liquid.x, liquid.mu);
      if (nu > 0) sum -= nu * std::log(liquid.amount);
    }
    return sum;
  }

  /// (3) and (4): mu_a = lambda in every liquid, and there are no more liquids than the phase rule allows.
  [[nodiscard]] FENCHEL_INLINE bool in_equilibrium(Workspace work) const {
    const int n = excess_.size();
    if (split_.count == 1) return true;
    auto&& lambda = take<Vector>(work);
    auto&& r = take<Vector>(work);
    mean_potentials(lambda);
    bool equal = split_.count <= n;
    for (int a = 0; a < split_.count; ++a) {
      potential_residual(n, split_.liquids[a], lambda, r);
      equal &= is_negligible(n, r, excess_.potential_tolerance());
    }
    return equal;
  }

  /// One damped Newton step. Returns false if no step lowers the merit function.
  FENCHEL_OUTLINE bool iterate(double nu, Workspace work) {
    ++iterations_;
    auto&& lambda = take<Vector>(work);
    auto&& step = take<NewtonStep>(work);
    mean_potentials(lambda);
    find_newton_step(excess_, split_, lambda, nu, excess_.potential_tolerance(), step, work);
    const bool moved = line_search(step, nu, work);
    if (merge_duplicates()) restore_mass_balance(split_, work);
    return moved;
  }

  /// Backtracks from the longest step that is allowed until Armijo's condition holds.
  FENCHEL_INLINE bool line_search(const NewtonStep<Workspace>& step, double nu, Workspace work) {
    constexpr double fraction_to_boundary = 0.95;  // Under a barrier, every amount must stay positive.
    const int n = excess_.size();
    double length = 1;
    for (int a = 0; a < split_.count; ++a)
      length = smaller(length, trust_region_length(n, split_.liquids[a].x, step.d_ln_x[a]));

    // The ratio test for y + length dy >= 0. Without a barrier, the liquid that blocks the step leaves the split.
    int blocking = -1;
    for (int a = 0; a < split_.count; ++a) {
      const double available = (nu > 0 ? fraction_to_boundary : 1) * split_.liquids[a].amount;
      if (-length * step.d_amount[a] < available || step.d_amount[a] >= 0) continue;
      length = -available / step.d_amount[a];
      if (nu == 0) blocking = a;
    }

    // merit(trial) <= merit + c1 length slope, with room for the rounding error of both merits.
    double ceiling = merit(split_, nu) + 2 * excess_.rounding_error();
    if (split_.vapours > 0) ceiling += 2 * vapour_->rounding_error(n);
    auto&& trial = take<Split>(work);
    for (int k = 0; k < most_halvings; ++k, length /= 2) {
      take_step(step, length, nu, trial);
      if (k == 0 && blocking >= 0) trial.remove(blocking);
      restore_mass_balance(trial, work);
      if (merit(trial, nu) <= ceiling + armijo_c1 * length * step.slope) {
        split_.assign(trial);
        return true;
      }
    }
    return false;
  }

  /// x moves in its logarithm, so that it stays positive; y and theta move linearly.
  FENCHEL_INLINE void take_step(const NewtonStep<Workspace>& step, double length, double nu,
                                Split<Workspace>& trial) const {
    constexpr double least_centrality = 0.1;  // The solution has y theta = nu; a step keeps this share of it.
    trial.count = split_.count;
    trial.vapours = split_.vapours;
    for (int a = 0; a < split_.count; ++a) {
      const Liquid<Workspace>& from = split_.liquids[a];
      Liquid<Workspace>& to = trial.liquids[a];
      for (int i = 0; i < excess_.size(); ++i) to.x[i] = from.x[i] * approximate_exp(length * step.d_ln_x[a][i]);
      to.amount = larger(0, from.amount + length * step.d_amount[a]);
      to.theta = 0;
      if (nu > 0) {
        // y theta = nu, linearised: theta + dtheta = (nu - theta dy) / y.
        const double full_step = (nu - from.theta * step.d_amount[a]) / from.amount;
        to.theta = larger(from.theta + length * (full_step - from.theta), least_centrality * nu / to.amount);
      }
    }
  }

  /// Joins liquids that have come to the same composition. Returns whether there were any.
  FENCHEL_INLINE bool merge_duplicates() {
    // Two liquids that really coexist at this squared distance would lower the energy by less than its rounding error.
    constexpr double same_liquid = 1e-8;
    const int n = excess_.size();
    const int before = split_.count;
    for (int a = split_.condensed() - 1; a > 0; --a) {
      for (int b = 0; b < a; ++b) {
        Liquid<Workspace>& kept = split_.liquids[b];
        const Liquid<Workspace>& twin = split_.liquids[a];
        if (squared_distance(n, kept.x, twin.x) > same_liquid) continue;
        kept.amount += twin.amount;
        for (int i = 0; i < n && twin.amount > 0; ++i) kept.x[i] += twin.amount / kept.amount * (twin.x[i] - kept.x[i]);
        split_.remove(a);
        break;
      }
    }
    return split_.count < before;
  }

  Excess excess_;
  const IdealVapour<Workspace>* vapour_;
  const Vector<Workspace>& z_;
  Split<Workspace>& split_;
  int iterations_ = 0;
};

}  // namespace fenchel::flash
