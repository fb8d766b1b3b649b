#pragma once

#include "kernels/common/equilibrium/vle/surface.hpp"

/// The Newton step of kernels/common/equilibrium/newton_step.hpp, whose equation numbers these are, with T and p among
/// the unknowns.
///
/// Energy and volume are conserved like two more components. A phase holds h and -Z of them (Response), and their
/// potentials are ln(T) and ln(p). So x and lambda get two more entries, and with k_a for the derivatives of those two
/// in x, and C_a for those in ln(T) and ln(p),
///
///     dx_a = P_a (r_a + dlambda + k_a dtheta),    dtheta = (dln T, dln p),                                      (8)
///     S = sum_a y_a [P_a, P_a k_a; k_a' P_a, k_a' P_a k_a + C_a] + s_a x_a x_a'.                                 (A)
///
/// A variable that is fixed has a row of the identity in S, as an absent component has. Each one that is free lets one
/// more phase coexist, so a pure fluid that boils or a binary with three phases is no special case.
namespace fenchel::vle {

/// A phase of a split, in working memory.
template <class Real>
class SplitPhase {
 public:
  enum Number : std::uint8_t { amount, old_amount, d_amount, D, weight, side, rho, pseudo_rho, pseudo_T, numbers };

  FENCHEL_HD static int memory(int n) { return numbers + 8 * (n + 2) + triangle(n); }
  FENCHEL_INLINE SplitPhase(Array<Real> memory, int n) : memory_(memory), row_(n + 2) {}

  FENCHEL_INLINE Real& operator[](Number number) const { return memory_[number]; }
  [[nodiscard]] FENCHEL_INLINE Array<Real> x() const { return vector(0); }  ///< And then h and -Z.
  [[nodiscard]] FENCHEL_INLINE Array<Real> old_x() const { return vector(1); }
  [[nodiscard]] FENCHEL_INLINE Array<Real> d_ln_x() const { return vector(2); }
  [[nodiscard]] FENCHEL_INLINE Array<Real> r() const { return vector(3); }  ///< mu, until lambda is known.
  [[nodiscard]] FENCHEL_INLINE Array<Real> root_x() const { return vector(4); }
  [[nodiscard]] FENCHEL_INLINE Array<Real> k(int which) const { return vector(5 + which); }
  [[nodiscard]] FENCHEL_INLINE Array<Real> solved_x() const { return vector(7); }  ///< L⁻¹ x, where S = L D L'.
  [[nodiscard]] FENCHEL_INLINE Array<Real> P() const { return vector(8); }  ///< Surface::curvature(), until projected.

  [[nodiscard]] FENCHEL_INLINE Root<Real> root() const {
    return {memory_[side], memory_[rho], memory_[pseudo_rho], memory_[pseudo_T]};
  }
  FENCHEL_INLINE void set_root(const Root<Real>& root) const {
    memory_[side] = root.side;
    memory_[rho] = root.rho;
    memory_[pseudo_rho] = root.pseudo_rho;
    memory_[pseudo_T] = root.pseudo_T;
  }

 private:
  [[nodiscard]] FENCHEL_INLINE Array<Real> vector(int which) const { return memory_ + (numbers + which * row_); }

  Array<Real> memory_;
  int row_;
};

template <class Real>
struct Split {
  int n, count;
  Array<Real> z;
  Array<Real> phases;

  FENCHEL_HD static int memory(int n) { return n + phase_slots * SplitPhase<Real>::memory(n); }

  /// Loads the group's feeds and their phases.
  FENCHEL_INLINE Split(const Group<Real>& group, int components, Array<Real>& work)
      : n(components), count(group.count()), z(work.take(n)), phases(work.take(count * SplitPhase<Real>::memory(n))) {
    group.load([](Feed& feed) { return feed.z(); }, n, z);
    for (int a = 0; a < count; ++a) {
      group.load([&](Feed& feed) { return feed.x(a); }, n, (*this)[a].x());
      (*this)[a][SplitPhase<Real>::amount] = group.load([&](Feed& feed) { return feed.amount[a]; });
      (*this)[a].set_root(group.load_root(a));
    }
  }

  FENCHEL_INLINE SplitPhase<Real> operator[](int a) const { return {phases + a * SplitPhase<Real>::memory(n), n}; }

  /// After the surface's ln_phi() with `thermal`: notes the phase's part in the step, and adds its share to `whole`.
  FENCHEL_INLINE void add_response(int a, const auto& surface, Response<Real>& whole) const {
    const SplitPhase<Real> phase = (*this)[a];
    const Response<Real> own = surface.response();
    const Real y = phase[SplitPhase<Real>::amount];
    surface.partials(phase.k(0), phase.k(1));
    phase.x()[n] = own.h;
    phase.x()[n + 1] = -own.Z;
    whole = {whole.h + y * own.h, whole.Z + y * own.Z, whole.TT + y * own.TT, whole.Tp + y * own.Tp,
             whole.pp + y * own.pp};
  }
};

/// The rows of energy and volume.
template <class Real>
struct Borders {
  MaskOf<Real> free[2];
  Response<Real> whole;  ///< With the ideal gas's heat capacity.
  Real miss[2];
};

/// The barrier of (6), and the one that the amounts were last centred for, which gives theta = last/y.
template <class Real>
struct Barrier {
  Real nu, last;
};

template <class Real>
class NewtonStep {
 public:
  using Phase = SplitPhase<Real>;

  FENCHEL_HD static int memory(int n) {
    return triangle(n) + triangle(n + 2) + 3 * (n + 2) + triangle(phase_slots) + phase_slots;
  }

  /// Without `bordered`, T and p are fixed in every lane.
  FENCHEL_INLINE NewtonStep(const Split<Real>& split, bool bordered, Array<Real>& work)
      : split_(split), n_(split.n), rows_(bordered ? n_ + 2 : n_), memory_(work.take(memory(n_))) {}

  /// Solves (A) and (B), from each phase's r and curvature.
  FENCHEL_INLINE void solve(const Borders<Real>& borders, const Barrier<Real>& barrier, const MaskOf<Real>& wanted) {
    constexpr double least_pivot = 1e-15;  // Relative. S is definite, so only rounding can bring a pivot this low.
    for (int k = 0; k < triangle(rows_); ++k) S()[k] = 0.0;
    for (int i = 0; i < n_; ++i) {
      S()[triangle(i) + i] = indicator<Real>(!(split_.z[i] > 0.0));
      b()[i] = 0.0;
    }
    if (rows_ > n_) start_borders(borders);
    for (int a = 0; a < split_.count; ++a) {
      project(split_[a], wanted);
      add(split_[a], borders, barrier);
    }
    factorise(rows_, S(), [](const Real& pivot, const Real& diagonal) FENCHEL_INLINE_LAMBDA {
      return larger(fabs(pivot), least_pivot * fabs(diagonal));
    });
    solve_forward(rows_, S(), b());
    solve_for_amounts(barrier);
    solve_backward(rows_, S(), b());
  }

  /// dln(T) for 0, and dln(p) for 1.
  [[nodiscard]] FENCHEL_INLINE Real d_theta(int which) const { return rows_ > n_ ? b()[n_ + which] : Real(0.0); }

  /// Writes the step into the phases, in the lanes of `wanted`.
  FENCHEL_INLINE void substitute_back(const MaskOf<Real>& wanted) const {
    const Array<Real> pull = spare(0), dx = spare(1);
    for (int a = 0; a < split_.count; ++a) {
      const Phase phase = split_[a];
      const Real dy = w()[a] - phase[Phase::weight] * (phase[Phase::D] - dot(rows_, phase.x(), b()));
      phase[Phase::d_amount] = select(wanted, dy, phase[Phase::d_amount]);
      for (int i = 0; i < n_; ++i) pull[i] = phase.r()[i] + b()[i];
      for (int which = 0; which < rows_ - n_; ++which) {
        for (int i = 0; i < n_; ++i) pull[i] = pull[i] + phase.k(which)[i] * b()[n_ + which];
      }
      multiply(n_, phase.P(), pull, dx);
      for (int i = 0; i < n_; ++i)
        phase.d_ln_x()[i] = select(wanted, dx[i] / larger(phase.x()[i], least_fraction / 2), phase.d_ln_x()[i]);
    }
  }

 private:
  [[nodiscard]] FENCHEL_INLINE Array<Real> b() const { return memory_; }  ///< And in the end dlambda.
  [[nodiscard]] FENCHEL_INLINE Array<Real> spare(int which) const { return memory_ + (1 + which) * (n_ + 2); }
  [[nodiscard]] FENCHEL_INLINE Array<Real> w() const { return spare(2); }
  [[nodiscard]] FENCHEL_INLINE Array<Real> small_matrix() const { return w() + phase_slots; }
  [[nodiscard]] FENCHEL_INLINE Array<Real> S() const { return small_matrix() + triangle(phase_slots); }

  FENCHEL_INLINE void start_borders(const Borders<Real>& borders) const {
    S()[triangle(n_) + n_] = select(borders.free[0], borders.whole.TT, Real(1.0));
    S()[triangle(n_ + 1) + n_] = select(borders.free[0] && borders.free[1], borders.whole.Tp, Real(0.0));
    S()[triangle(n_ + 1) + n_ + 1] = select(borders.free[1], borders.whole.pp, Real(1.0));
    for (int which = 0; which < 2; ++which)
      b()[n_ + which] = select(borders.free[which], borders.miss[which], Real(0.0));
  }

  /// Turns the curvature into P = Q - Q e e' Q/(e' Q e), where Q is the inverse of the Hessian.
  FENCHEL_INLINE void project(const Phase& phase, const MaskOf<Real>& wanted) const {
    const Array<Real> r = phase.root_x(), sums = spare(0), inverse = S() + triangle(n_ + 2);
    invert_as_convex(n_, phase.P(), inverse, sums, wanted);
    multiply(n_, inverse, r, sums);
    const Real scale = 1.0 / dot(n_, r, sums);
    for (int i = 0; i < n_; ++i) {
      const Array<Real> row = phase.P() + triangle(i), from = inverse + triangle(i);
      const Real own_r = r[i], own_sum = sums[i] * scale;
      for (int j = 0; j <= i; ++j) row[j] = own_r * r[j] * (from[j] - own_sum * sums[j]);
    }
  }

  /// Adds a phase to S and b.
  FENCHEL_INLINE void add(const Phase& phase, const Borders<Real>& borders, const Barrier<Real>& barrier) const {
    const Array<Real> x = phase.x(), P_r = spare(0), P_k = spare(1);
    const Real y = phase[Phase::amount];
    const Real s = select(barrier.nu > 0.0, y * y / (y + barrier.last), y);
    const Real D = -dot(n_, x, phase.r());
    phase[Phase::weight] = s;
    phase[Phase::D] = D;
    multiply(n_, phase.P(), phase.r(), P_r);
    for (int i = 0; i < n_; ++i) {
      const Array<Real> row = S() + triangle(i), from = phase.P() + triangle(i);
      const Real s_x = s * x[i];
      b()[i] = b()[i] + s_x * D - y * P_r[i];
      for (int j = 0; j <= i; ++j) row[j] = row[j] + y * from[j] + s_x * x[j];
    }
    for (int which = 0; which < rows_ - n_; ++which) {
      const int i = n_ + which;
      const Array<Real> row = S() + triangle(i), k = phase.k(which);
      x[i] = select(borders.free[which], x[i], Real(0.0));
      for (int j = 0; j < n_; ++j) k[j] = select(borders.free[which], k[j], Real(0.0));
      if (!any(borders.free[which])) continue;
      multiply(n_, phase.P(), k, P_k);
      const Real s_x = s * x[i];
      b()[i] = b()[i] + s_x * D - y * dot(n_, k, P_r);
      for (int j = 0; j < n_; ++j) row[j] = row[j] + y * P_k[j] + s_x * x[j];
      for (int j = n_; j <= i; ++j) row[j] = row[j] + y * dot(n_, phase.k(j - n_), P_k) + s_x * x[j];
    }
  }

  /// Solves (B) for w, and subtracts X w from b, with both already multiplied by L⁻¹. With more phases than can
  /// coexist, the floored pivot makes w a long exchange among them, which ends where the first runs out.
  FENCHEL_INLINE void solve_for_amounts(const Barrier<Real>& barrier) const {
    constexpr double least_pivot = 1e-14;  // Relative, and above the rounding error that stands for a zero pivot.
    const Array<Real> scaled = spare(0);
    const MaskOf<Real> interior = barrier.nu > 0.0;
    for (int a = 0; a < split_.count; ++a) {
      const Phase phase = split_[a];
      const Array<Real> row = small_matrix() + triangle(a);
      for (int i = 0; i < rows_; ++i) phase.solved_x()[i] = phase.x()[i];
      solve_forward(rows_, S(), phase.solved_x());
      for (int i = 0; i < rows_; ++i) scaled[i] = phase.solved_x()[i] * S()[triangle(i) + i];
      for (int other = 0; other <= a; ++other) row[other] = dot(rows_, scaled, split_[other].solved_x());
      w()[a] = dot(rows_, scaled, b()) - phase[Phase::D];
      if (!any(interior)) continue;
      row[a] = select(interior, row[a] + barrier.last / (phase[Phase::amount] * phase[Phase::weight]), row[a]);
      w()[a] = select(interior, w()[a] + barrier.nu / phase[Phase::weight], w()[a]);
    }
    factorise(split_.count, small_matrix(), [](const Real& pivot, const Real& diagonal) FENCHEL_INLINE_LAMBDA {
      return larger(pivot, least_pivot * diagonal);
    });
    solve_forward(split_.count, small_matrix(), w());
    solve_backward(split_.count, small_matrix(), w());
    for (int a = 0; a < split_.count; ++a) {
      for (int i = 0; i < rows_; ++i) b()[i] = b()[i] - w()[a] * split_[a].solved_x()[i];
    }
  }

  Split<Real> split_;
  int n_, rows_;
  Array<Real> memory_;
};

}  // namespace fenchel::vle
