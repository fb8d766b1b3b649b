#pragma once

#include "kernels/common/equilibrium/vle/surface.hpp"
#include "kernels/common/equilibrium/wilson.hpp"

/// Where the descents of the stability test begin.
namespace fenchel::vle {

/// Whether some components may attract each other far more than themselves. Substitution then overshoots in a liquid,
/// and a second liquid can lie far from any corner or tie line, so the search takes more care.
FENCHEL_INLINE bool may_attract(const MixtureModel& mixture) {
  constexpr double least_kij = -0.05;
  if (mixture.kind != MixtureKind::cubic || mixture.residual()[CubicLayout::kij_terms] > 1) return true;
  const int n = mixture.components;
  const double* kij = mixture.residual() + CubicLayout::kij(n, 0);
  double least = 0;
  for (int i = 1; i < n; ++i) {
    for (int j = 0; j < i; ++j) least = smaller(least, kij[i * n + j]);
  }
  return least < least_kij;
}

/// The phases whose tangent plane is tested.
template <class Real>
struct Tangent {
  int n, count;
  Array<Real> present;  ///< 1 for a component of the feed, and else 0.
  Array<Real> plane;
  Array<Real> rows;

  FENCHEL_HD static int memory(int n) { return 2 * n + phase_slots * (2 * n + 1); }

  FENCHEL_INLINE Tangent(const Group<Real>& group, int components, Array<Real>& work)
      : n(components),
        count(group.count()),
        present(work.take(n)),
        plane(work.take(n)),
        rows(work.take(count * (2 * n + 1))) {
    group.load([](Feed& feed) { return feed.plane(); }, n, plane);
    for (int a = 0; a < count; ++a) {
      group.load([&](Feed& feed) { return feed.x(a); }, n, x(a));
      for (int i = 0; i < n; ++i) ln_x(a)[i] = log(larger(x(a)[i], least_fraction));
      rho(a) = group.load([&](Feed& feed) { return feed.root[a].rho; });
    }
    for (int i = 0; i < n; ++i) present[i] = indicator<Real>(x(0)[i] > 0.0);
  }

  [[nodiscard]] FENCHEL_INLINE Array<Real> x(int a) const { return rows + a * (2 * n + 1); }
  [[nodiscard]] FENCHEL_INLINE Array<Real> ln_x(int a) const { return x(a) + n; }
  [[nodiscard]] FENCHEL_INLINE Real& rho(int a) const { return x(a)[2 * n]; }
};

/// A list of starts. Each is the logarithms of n mole numbers, and then the side of its root, or NaN in a lane that is
/// to skip it.
template <class Real>
class Starts {
 public:
  static constexpr int most = 6 + 3 * triangle(phase_slots - 1) + 4 * phase_slots;  ///< Beside one for each component.
  FENCHEL_HD static int memory(int n) { return (most + n) * (n + 1) + 2 * n; }

  FENCHEL_INLINE Starts(const MixtureModel& mixture, const Tangent<Real>& tangent, const Real& T, Array<Real>& work)
      : mixture_(mixture),
        careful_(may_attract(mixture)),
        tangent_(tangent),
        T_(T),
        n_(tangent.n),
        ln_K_(work.take(n_)),
        x_(work.take(n_)),
        rows_(work.take((most + n_) * (n_ + 1))) {
    const Real over_T = 1.0 / T;
    for (int i = 0; i < n_; ++i) ln_K_[i] = wilson(mixture, i, over_T);
  }

  [[nodiscard]] FENCHEL_INLINE bool is_careful() const { return careful_; }
  [[nodiscard]] FENCHEL_INLINE int count() const { return count_; }
  [[nodiscard]] FENCHEL_INLINE Array<Real> operator[](int start) const { return rows_ + start * (n_ + 1); }

  /// The ideal gas that has the plane's potentials.
  FENCHEL_INLINE void add_ideal_gas() {
    const Array<Real> row = append(vapour_side);
    for (int i = 0; i < n_; ++i) row[i] = tangent_.plane[i];
  }

  /// A phase's composition times Wilson's K to a power: the lightest phase's if that is positive, and else the
  /// heaviest's.
  FENCHEL_INLINE void add_wilson(double power, double side) {
    const Array<Real> row = append(side);
    Real best = -infinity;
    for (int a = 0; a < tangent_.count; ++a) {
      const Real lead = power * dot(n_, tangent_.x(a), ln_K_);
      for (int i = 0; i < n_; ++i) {
        const Real own = tangent_.ln_x(a)[i] + power * ln_K_[i];
        row[i] = a == 0 ? own : select(lead > best, own, row[i]);
      }
      best = larger(best, lead);
    }
  }

  /// Three points between each two phases.
  FENCHEL_INLINE void add_tie_lines() {
    for (int a = 1; a < tangent_.count; ++a) {
      for (int b = 0; b < a; ++b) {
        for (int point = 0; point < 3; ++point) {
          const double share = 0.1 + 0.4 * point;
          const Array<Real> row = append(either_side);
          for (int i = 0; i < n_; ++i)
            row[i] = log(larger(share * tangent_.x(a)[i] + (1 - share) * tangent_.x(b)[i], least_fraction));
        }
      }
    }
  }

  /// The two pure components that lie lowest over the plane. Each start is a step of substitution from there.
  FENCHEL_INLINE void add_pure(auto& surface, Array<Real> ln_phi) {
    constexpr double hottest_liquid = 1.2;  // Over Tc. A phase of hotter components is found from the ideal gas.
    const Array<Real> first = append(liquid_side), second = append(liquid_side);
    Real lowest = infinity, next = infinity;
    for (int i = 0; i < n_; ++i) x_[i] = 0.0;
    for (int i = 0; i < n_; ++i) first[i] = second[i] = 0.0;
    for (int pure = 0; pure < n_; ++pure) {
      const double Tc = mixture_(MixtureModel::Constant::critical_temperature, pure);
      const MaskOf<Real> wanted = tangent_.present[pure] > 0.0 && T_ < hottest_liquid * Tc;
      if (!any(wanted)) continue;
      x_[pure] = 1.0;
      const Root<Real> root = surface.find_root(x_, {liquid_side, 0.0, 0.0, 0.0});
      const Real energy = surface.ln_phi(root.rho, Derivatives::potentials, ln_phi);
      const Real height = select(wanted, energy - tangent_.plane[pure], Real(infinity));
      x_[pure] = 0.0;
      add_enriched(pure, height, root);
      const MaskOf<Real> is_first = height < lowest;
      const MaskOf<Real> is_second = height < next;
      next = select(is_first, lowest, select(is_second, height, next));
      lowest = select(is_first, height, lowest);
      if (!any(is_second)) continue;
      for (int i = 0; i < n_; ++i) {
        const Real own = tangent_.plane[i] - ln_phi[i];
        second[i] = select(is_first, first[i], select(is_second, own, second[i]));
        first[i] = select(is_first, own, first[i]);
      }
    }
    first[n_] = select(lowest < infinity, first[n_], Real(not_a_number));
    second[n_] = select(next < infinity, second[n_], Real(not_a_number));
  }

  /// A short and a long way to either side of each liquid, along the direction in which it curves least. `work` has
  /// room for two vectors and two matrices.
  FENCHEL_INLINE void add_soft_modes(auto& surface, Array<Real> work) {
    constexpr double softest_skipped = 0.8;             // An ideal mixture's curvature is 1.
    constexpr double short_way = 0.06, long_way = 0.4;  // In sqrt(x).
    const Array<Real> r = work.take(n_), mode = work.take(n_), hessian = work.take(triangle(n_));
    for (int a = 0; a < tangent_.count; ++a) {
      const Root<Real> root = surface.find_root(tangent_.x(a), {either_side, tangent_.rho(a), 0.0, 0.0});
      if (!any(root.side > 0.0)) continue;
      surface.ln_phi(root.rho, Derivatives::curvature, x_);
      surface.curvature(r, hessian);
      invert_as_convex(n_, hessian, work, x_, root.side > 0.0);
      const Real softness = find_softest(r, work, mode);
      for (int way = 0; way < 4; ++way) {
        const double length = (way < 2 ? short_way : long_way) * (way % 2 == 0 ? 1 : -1);
        const Array<Real> row = append(liquid_side);
        for (int i = 0; i < n_; ++i) row[i] = 2.0 * log(larger(r[i] + length * mode[i], 0.1 * r[i] + least_fraction));
        row[n_] = select(root.side > 0.0 && softness * softest_skipped > 1.0, row[n_], Real(not_a_number));
      }
    }
  }

  FENCHEL_INLINE void swap_first_two(const MaskOf<Real>& lanes) const {
    const Array<Real> first = (*this)[0], second = (*this)[1];
    for (int i = 0; i <= n_; ++i) {
      const Real kept = first[i];
      first[i] = select(lanes, second[i], kept);
      second[i] = select(lanes, kept, second[i]);
    }
  }

 private:
  /// The power method, across r. Writes the inverse's leading unit vector, and returns about its eigenvalue.
  FENCHEL_INLINE Real find_softest(Array<Real> r, Array<Real> inverse, Array<Real> mode) const {
    constexpr int steps = 6;
    for (int i = 0; i < n_; ++i) mode[i] = tangent_.present[i] * (i % 2 == 0 ? 1 + 0.3 * i : -0.7);
    Real norm = 0.0;
    for (int step = 0; step < steps; ++step) {
      multiply(n_, inverse, mode, x_);
      const Real along = dot(n_, r, x_);
      for (int i = 0; i < n_; ++i) x_[i] = x_[i] - along * r[i];
      norm = sqrt(dot(n_, x_, x_));
      for (int i = 0; i < n_; ++i) mode[i] = x_[i] / norm;
    }
    return norm;
  }
  /// A second liquid often lies on the way from a phase to a component that is active in it, and far more so than its
  /// share would make it. `height` is that of the pure component, which is -ln(activity). Where components attract,
  /// every pure liquid that is active counts.
  FENCHEL_INLINE void add_enriched(int pure, const Real& height, const Root<Real>& root) {
    constexpr double most_height = 3;  // At 2, some fourth phases of random mixtures are missed.
    constexpr double least_ln_gamma = 0.3;
    constexpr double enrichment = 0.8;  // The share of the way.
    if (!any(height < most_height)) return;
    const Array<Real> row = (*this)[count_];
    Real richest = -1.0;
    for (int a = 0; a < tangent_.count; ++a) {
      const Real concentration = tangent_.x(a)[pure] * tangent_.rho(a);
      for (int i = 0; i < n_; ++i) row[i] = select(concentration > richest, tangent_.ln_x(a)[i], row[i]);
      richest = larger(richest, concentration);
    }
    MaskOf<Real> promising = -height - row[pure] > least_ln_gamma;
    if (careful_) promising = promising || root.side > 0.0;
    const MaskOf<Real> wanted = height < most_height && promising;
    if (!any(wanted)) return;
    row[pure] = log(exp(row[pure]) + enrichment / (1 - enrichment));
    row[n_] = select(wanted, Real(liquid_side), Real(not_a_number));
    ++count_;
  }

  FENCHEL_INLINE Array<Real> append(double side) {
    const Array<Real> row = (*this)[count_++];
    row[n_] = side;
    return row;
  }

  const MixtureModel& mixture_;
  bool careful_;
  Tangent<Real> tangent_;
  Real T_;
  int n_;
  Array<Real> ln_K_, x_, rows_;
  int count_ = 0;
};

}  // namespace fenchel::vle
