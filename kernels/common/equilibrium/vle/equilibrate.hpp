#pragma once

#include "kernels/common/equilibrium/vle/goal.hpp"
#include "kernels/common/equilibrium/vle/substitution.hpp"

namespace fenchel::vle {

/// The pass that brings two or more phases to equilibrium, or ends where one of them runs out.
///
/// Every iterate holds the feed. At a fixed T and p the Gibbs energy, with the barrier of the interior-point method if
/// there is one, is therefore the merit function of a line search. While T or p is free the steps are only bounded, and
/// a failure is left to the brackets of control.hpp.
template <class Model, class Real>
class Equilibration {
 public:
  using Mask = MaskOf<Real>;
  using Phase = SplitPhase<Real>;

  FENCHEL_HD static int memory(int n) { return Split<Real>::memory(n) + NewtonStep<Real>::memory(n) + 3 * n; }

  FENCHEL_INLINE Equilibration(const MixtureModel& mixture, Pair pair, const Group<Real>& group, Array<Real> work)
      : mixture_(mixture),
        n_(mixture.components),
        surface_(mixture, work),
        goal_(pair, group),
        split_(group, n_, work),
        newton_(split_, goal_.is_open(), work),
        plane_(work.take(n_)),
        over_z_(work.take(n_)),
        spare_(work.take(n_)),
        barrier_{group.load(&Feed::barrier), group.load(&Feed::barrier)},
        substitutions_(group.load([](Feed& feed) { return feed.substitute ? first_substitutions : 0.0; })),
        most_coexisting_(group.load([](Feed& feed) { return feed.present; })),
        moving_(goal_.T > 0.0) {
    for (int i = 0; i < n_; ++i) {
      over_z_[i] = select(split_.z[i] > 0.0, 1.0 / split_.z[i], Real(0.0));
      plane_[i] = 0.0;
    }
    for (int a = 0; a < split_.count; ++a) {
      const Phase phase = split_[a];
      phase[Phase::old_amount] = phase[Phase::amount];
      phase[Phase::d_amount] = 0.0;
      for (int i = 0; i < n_; ++i) phase.old_x()[i] = phase.x()[i];
      for (int i = 0; i < n_; ++i) phase.d_ln_x()[i] = 0.0;
    }
    old_T_ = goal_.T;
    old_p_ = goal_.p;
  }

  FENCHEL_INLINE void run(const Group<Real>& group) {
    for (int evaluation = 0; any(moving_); ++evaluation) {
      take_step(evaluation > 0);
      if (evaluation == 0 || goal_.is_open()) surface_.move_to(goal_.T, goal_.p);
      evaluate();
      const Mask accepted = judge(evaluation);
      if (any(accepted)) find_step(accepted);
    }
    group.store([&](Feed& feed, int lane) FENCHEL_INLINE_LAMBDA {
      goal_.store(feed, lane, miss_);
      store_row(plane_, lane, n_, feed.plane());
      for (int a = 0; a < split_.count; ++a) {
        store_row(split_[a].x(), lane, n_, feed.x(a));
        feed.amount[a] = lane_of(split_[a][Phase::amount], lane);
        feed.root[a] = lane_of(split_[a].root(), lane);
      }
      feed.barrier = lane_of(barrier_.nu, lane);
      feed.outcome = static_cast<Outcome>(static_cast<int>(lane_of(outcome_, lane)));
      feed.effort = static_cast<int>(lane_of(steps_, lane));
      feed.iterations += feed.effort;
    });
  }

 private:
  static constexpr double first_substitutions = 3;

  FENCHEL_INLINE void finish(const Mask& lanes, Outcome outcome) {
    outcome_ = select(moving_ && lanes, Real(static_cast<int>(outcome)), outcome_);
    moving_ = moving_ && !lanes;
  }

  /// Goes `length_` along the step, in ln(x), and scales each component in all the phases alike so that they hold the
  /// feed again.
  FENCHEL_INLINE void take_step(bool has_step) {
    constexpr double run_out = 1e-14;  // What rounding may leave of the amount that ended the step.
    const Array<Real> scale = spare_;
    for (int i = 0; i < n_; ++i) scale[i] = 0.0;
    for (int a = 0; a < split_.count; ++a) {
      const Phase phase = split_[a];
      const Real left = phase[Phase::old_amount] + length_ * phase[Phase::d_amount];
      const Real y = select(left > run_out * phase[Phase::old_amount], left, Real(0.0));
      phase[Phase::weight] = y;
      for (int i = 0; i < n_; ++i) {
        const Real x = has_step ? phase.old_x()[i] * exp(length_ * phase.d_ln_x()[i]) : phase.old_x()[i];
        phase.r()[i] = larger(x, least_fraction);
        scale[i] = scale[i] + y * phase.r()[i];
      }
    }
    for (int i = 0; i < n_; ++i) scale[i] = split_.z[i] / scale[i];
    for (int a = 0; a < split_.count; ++a) {
      const Phase phase = split_[a];
      const Real total = dot(n_, phase.r(), scale);
      const Real over_total = 1.0 / total;
      phase[Phase::amount] = select(moving_, phase[Phase::weight] * total, phase[Phase::amount]);
      for (int i = 0; i < n_; ++i) {
        const Real x =
            select(split_.z[i] > 0.0, larger(phase.r()[i] * scale[i] * over_total, least_fraction), Real(0.0));
        phase.x()[i] = select(moving_, x, phase.x()[i]);
      }
    }
    if (has_step && goal_.is_open()) goal_.move(moving_, T_at(length_), p_at(length_));
  }

  /// Lines of coexistence are nearly straight in 1/T and ln(p).
  [[nodiscard]] FENCHEL_INLINE Real T_at(const Real& length) const { return old_T_ / (1.0 - length * d_ln_T_); }
  [[nodiscard]] FENCHEL_INLINE Real p_at(const Real& length) const { return old_p_ * exp(length * d_ln_p_); }

  /// Finds each phase's root and potentials, and what the next step needs of it.
  FENCHEL_INLINE void evaluate() {
    const bool curved = any(moving_ && substitutions_ < 0.5);
    const Derivatives wanted = goal_.is_open() ? Derivatives::thermal
                               : curved        ? Derivatives::curvature
                                               : Derivatives::potentials;
    whole_ = {0.0, 0.0, 0.0, 0.0, 0.0};
    for (int i = 0; i < n_; ++i) spare_[i] = 0.0;
    for (int a = 0; a < split_.count; ++a) {
      const Phase phase = split_[a];
      const Root<Real> root = surface_.find_root(phase.x(), phase.root());
      phase.set_root(select(moving_ && root.rho > 0.0, root, phase.root()));
      const Array<Real> mu = phase.r();
      surface_.ln_phi(root.rho, wanted, mu);
      for (int i = 0; i < n_; ++i) {
        mu[i] = mu[i] + log(larger(phase.x()[i], least_fraction));
        spare_[i] = spare_[i] + phase[Phase::amount] * phase.x()[i] * mu[i];
      }
      if (curved) surface_.curvature(phase.root_x(), phase.P());
      if (goal_.is_open()) split_.add_response(a, surface_, whole_);
    }
    // Each potential's mean over its component's moles. At any iterate the Gibbs energy is z . lambda.
    for (int i = 0; i < n_; ++i) plane_[i] = select(moving_, spare_[i] * over_z_[i], plane_[i]);
  }

  /// Turns each phase's mu into r = lambda - mu, and returns the largest.
  FENCHEL_INLINE Real find_residuals() const {
    constexpr double rounding = 1e-13;
    Real error = 0.0;
    for (int a = 0; a < split_.count; ++a) {
      const Phase phase = split_[a];
      Real own = 0.0;
      for (int i = 0; i < n_; ++i) {
        const Real r = plane_[i] - phase.r()[i];
        const Mask counts = phase.x()[i] > least_fraction || (phase.x()[i] > 0.0 && r > 0.0);
        phase.r()[i] = select(counts, r, Real(0.0));
        own = larger(own, fabs(phase.r()[i]));
      }
      error = larger(error, own);
      // Chasing the rounding errors of a large phase would swamp a new one that is made of a trace.
      if (!any(own < rounding)) continue;
      for (int i = 0; i < n_; ++i) phase.r()[i] = select(own < rounding, Real(0.0), phase.r()[i]);
    }
    return error;
  }

  /// The objective (6).
  [[nodiscard]] FENCHEL_INLINE Real merit(const Real& G) const {
    if (!any(barrier_.nu > 0.0)) return G;
    Real sum = 0.0;
    for (int a = 0; a < split_.count; ++a) sum = sum + log(larger(split_[a][Phase::amount], least_fraction));
    return select(barrier_.nu > 0.0, G - barrier_.nu * sum, G);
  }

  /// Finishes the lanes that are done, shortens the steps that failed, and returns the lanes that need a new step.
  FENCHEL_INLINE Mask judge(int evaluation) {
    constexpr int most_evaluations = 60;
    constexpr double most_free_steps = 20;
    constexpr double rounding = 2e-13;
    G_ = dot(n_, split_.z, plane_);
    Real error = find_residuals();
    if (goal_.is_open()) {
      const Miss<Real> miss = goal_.miss(mixture_, split_.z, G_, whole_);
      miss_ = select(moving_, miss, miss_);
      error = larger(miss.error, error);
    }
    const Mask exists = fabs(G_) < infinity && error < infinity;
    if (evaluation == 0 || evaluation > most_evaluations) finish(!exists, Outcome::no_root);
    const Mask accepted = exists && (length_ <= 0.0 || merit(G_) < ceiling_ + rounding * (1.0 + fabs(G_)));
    if (evaluation > 0) finish(accepted && has_empty_phase(accepted), Outcome::shrunk);
    const Real most = most_coexisting_ + indicator<Real>(goal_.free_T) + indicator<Real>(goal_.free_p);
    const Mask allowed = Real(split_.count) <= most && barrier_.nu <= 0.0 && steps_ > 0.0;
    finish(accepted && allowed && has_converged(error, last_error_), Outcome::settled);
    finish(accepted && (Real(evaluation) > most_evaluations - 1 || (goal_.is_free() && steps_ > most_free_steps)),
           Outcome::unsettled);
    last_error_ = select(accepted, error, last_error_);
    // The last evaluation is of the last iterate that was accepted.
    length_ = evaluation + 1 < most_evaluations ? 0.4 * length_ : Real(0.0);
    substitutions_ = select(accepted, substitutions_, smaller(substitutions_, 0.0));
    return moving_ && accepted;
  }

  /// Gives the amount of a phase to its twin if it has one, and says whether any phase is without an amount.
  FENCHEL_INLINE Mask has_empty_phase(const Mask& accepted) const {
    // Two phases that really coexist at this squared distance lower the energy by less than its rounding error.
    constexpr double same_phase = 1e-8;
    Real least = infinity;
    for (int a = 0; a < split_.count; ++a) {
      const Phase phase = split_[a];
      for (int b = 0; b < a; ++b) {
        const Phase other = split_[b];
        const Real gap = phase[Phase::rho] / other[Phase::rho] - 1.0;
        Real distance = gap * gap;
        if (!any(distance < same_phase)) continue;
        for (int i = 0; i < n_; ++i) {
          const Real dx = phase.x()[i] - other.x()[i];
          distance = distance + dx * dx / (phase.x()[i] + other.x()[i] + least_fraction);
        }
        const Mask twins = moving_ && accepted && distance < same_phase;
        other[Phase::amount] = select(twins, other[Phase::amount] + phase[Phase::amount], other[Phase::amount]);
        phase[Phase::amount] = select(twins, Real(0.0), phase[Phase::amount]);
      }
      least = smaller(least, phase[Phase::amount]);
    }
    return least <= 0.0 && (length_ > 0.0 || steps_ > 0.0);
  }

  FENCHEL_INLINE void find_step(const Mask& accepted) {
    constexpr double nu_factor = 0.4, last_nu = 1e-6;  // That is enough to tell which phases vanish.
    for (int a = 0; a < split_.count; ++a) {
      const Phase phase = split_[a];
      phase[Phase::old_amount] = select(accepted, phase[Phase::amount], phase[Phase::old_amount]);
      for (int i = 0; i < n_; ++i) phase.old_x()[i] = select(accepted, phase.x()[i], phase.old_x()[i]);
    }
    old_T_ = select(accepted, goal_.T, old_T_);
    old_p_ = select(accepted, goal_.p, old_p_);
    barrier_.last = select(accepted, barrier_.nu, barrier_.last);
    barrier_.nu = select(accepted, select(barrier_.nu > last_nu, nu_factor * barrier_.nu, Real(0.0)), barrier_.nu);
    ceiling_ = select(accepted, select(goal_.is_free(), Real(infinity), merit(G_)), ceiling_);

    const Mask by_substitution = accepted && substitutions_ > 0.5;
    const Mask by_newton = accepted && !by_substitution;
    if (any(by_substitution)) {
      const Mask found = substitute(split_, by_substitution, spare_);
      length_ = select(by_substitution, indicator<Real>(found), length_);
      substitutions_ = select(by_substitution, select(found, substitutions_ - 1.0, Real(0.0)), substitutions_);
    }
    if (!any(by_newton)) return;
    newton_.solve({{goal_.free_T, goal_.free_p}, whole_, {miss_.T, miss_.p}}, barrier_, by_newton);
    newton_.substitute_back(by_newton);
    d_ln_T_ = select(by_newton, newton_.d_theta(0), d_ln_T_);
    d_ln_p_ = select(by_newton, newton_.d_theta(1), d_ln_p_);
    length_ = select(by_newton, longest_step(), length_);
    steps_ = steps_ + indicator<Real>(by_newton);
  }

  /// At most 1: within the trust region of Newton's model, and no further than where a phase runs out.
  [[nodiscard]] FENCHEL_INLINE Real longest_step() const {
    constexpr double most_ln_T = 0.15, most_ln_p = 1.5;
    constexpr double fraction_to_boundary = 0.95;  // Under a barrier, every amount must stay positive.
    Real length = 1.0 / larger(larger(Real(1.0), fabs(d_ln_T_) * (1 / most_ln_T)), fabs(d_ln_p_) * (1 / most_ln_p));
    if (goal_.is_open()) length = smaller(length, goal_.length_to_edge(d_ln_T_, d_ln_p_));
    const Real usable = select(barrier_.nu > 0.0, Real(fraction_to_boundary), Real(1.0));
    for (int a = 0; a < split_.count; ++a) {
      const Phase phase = split_[a];
      length = smaller(length, trusted_length(n_, phase.x(), phase.d_ln_x()));
      const Real dy = phase[Phase::d_amount];
      length = select(dy < 0.0, smaller(length, -usable * phase[Phase::amount] / dy), length);
    }
    return length;
  }

  const MixtureModel& mixture_;
  int n_;
  Surface<Model, Real> surface_;
  Goal<Real> goal_;
  Split<Real> split_;
  NewtonStep<Real> newton_;
  Array<Real> plane_, over_z_, spare_;
  Barrier<Real> barrier_;
  Real substitutions_, most_coexisting_;
  Mask moving_;
  Response<Real> whole_{0.0, 0.0, 0.0, 0.0, 0.0};
  Miss<Real> miss_{0.0, 0.0, 0.0, 0.0};
  Real old_T_, old_p_, d_ln_T_ = 0.0, d_ln_p_ = 0.0;
  Real length_ = 0.0, G_ = 0.0, ceiling_ = infinity, last_error_ = infinity;
  Real steps_ = 0.0, outcome_ = 0.0;
};

}  // namespace fenchel::vle
