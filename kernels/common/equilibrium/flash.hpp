#pragma once

#include "kernels/common/equilibrium/feed.hpp"
#include "kernels/common/equilibrium/split.hpp"
#include "kernels/common/equilibrium/tangent_plane.hpp"

/// The flash of one feed z, for the cpu and cuda backends. It seeks the global minimum of
///
///     sum_a y_a g(x_a)    subject to  sum_a y_a x_a = z,  y_a >= 0,                                            (1)
///
/// over the amounts y_a and the compositions x_a of any number of liquids: the convex hull of g at z. The numbers are
/// those of Amundson, Caboussat, He and Seinfeld, "An optimization problem related to the modeling of atmospheric
/// organic aerosols". By their Theorem 2, the liquids of that minimum have a common tangent plane, (3) and (4), and g
/// lies nowhere below it, (5). Each round solves the first (split.hpp) and tests the second (tangent_plane.hpp). At a
/// given pressure one of the phases may be an ideal vapour, with a g of its own (ideal_vapour.hpp).
namespace fenchel::flash {

/// A round adds at most one liquid, so this is over three rounds for each liquid of the largest mixture.
inline constexpr int most_rounds = 40;

/// The convex hull of the Gibbs surface, known by its phase simplex (the coexisting liquids) over each point of a
/// lattice.
struct Hull {
  int resolution = 0;  ///< Zero if there is none.
  FlashBatch simplices;
};

/// What is kept of a feed between rounds.
template <class Workspace>
struct Progress {
  Integer<Workspace> rounds;
  Integer<Workspace> iterations;
  Split<Workspace> split;

  FENCHEL_INLINE void assign(const auto& other) {
    rounds = other.rounds;
    iterations = other.iterations;
    split.assign(other.split);
  }
};

/// A bound on the cells that a flash of up to N components holds at once, with its feed and its progress. It holds most
/// in a Newton step: a matrix for each liquid, two more, and some vectors.
template <int N>
inline constexpr int workspace_cells = [] {
  using Plain = StackWorkspace<N>;
  constexpr int vectors = 13;
  return (sizeof(Progress<Plain>) + sizeof(NewtonStep<Plain>) + most_liquids<Plain> * sizeof(Matrix<Plain>) +
          2 * sizeof(LiquidMatrix<Plain>) + vectors * sizeof(LiquidVector<Plain>)) /
         sizeof(double);
}();

template <class Excess, class Workspace>
class Flash {
 public:
  /// `z` is from read_feed(). `vapour` is null for a flash of liquids alone.
  FENCHEL_INLINE Flash(const Excess& excess, const IdealVapour<Workspace>* vapour, const Vector<Workspace>& z,
                       Progress<Workspace>& progress, Workspace& work)
      : excess_(excess),
        vapour_(vapour),
        given_(z),
        z_(take<Vector>(work)),
        progress_(progress),
        solver_(excess, vapour, z_, progress.split) {
    // An absent component is solved for as a trace far too small to move the others. By Henry's law its fractions
    // are then proportional to its feed, and write() scales them back.
    for (int i = 0; i < excess.size(); ++i) z_[i] = larger(z[i], least_feed);
  }

  /// Makes the first split: the feed as a vapour, if that is lower than the feed as one liquid. Otherwise liquids, from
  /// the hull's simplex next to the feed, or without one, by the interior-point method.
  FENCHEL_INLINE void start(const Hull& hull, Workspace work) {
    const int n = excess_.size();
    const Index node = hull.resolution > 0 ? nearest_point(n, z_, hull.resolution) : 0;
    Split<Workspace>& split = progress_.split;
    progress_.rounds = progress_.iterations = 0;
    if (vapour_ != nullptr && start_as_vapour(work)) return;
    split.vapours = 0;
    split.count = hull.resolution > 0 ? hull.simplices.phases[node] : 0;
    if (split.count == 0) {
      solver_.start_from_corners(work);
      return;
    }
    for (int a = 0; a < split.count; ++a) {
      split.liquids[a].amount = hull.simplices.amount[node * n + a];
      split.liquids[a].theta = 0;
      for (int i = 0; i < n; ++i) split.liquids[a].x[i] = hull.simplices.x[(node * n + a) * n + i];
    }
    solver_.restore_mass_balance(split, work);
  }

  /// Runs up to `rounds` rounds, with the backend's MarkLowPoints. Returns whether the feed's results were written.
  template <auto mark_low_points>
  FENCHEL_INLINE bool advance(const GibbsSurface& surface, int rounds, const FeedResults& results, Workspace work) {
    for (; rounds > 0 && progress_.rounds < most_rounds; --rounds, progress_.rounds += 1) {
      if (run_round<mark_low_points>(surface, results, work)) return true;
    }
    progress_.iterations += solver_.iterations();
    if (progress_.rounds < most_rounds) return false;
    results.finish_without_answer(Status::not_converged, progress_.iterations);
    return true;
  }

 private:
  /// Stands for an absent component. It is far above least_fraction, so that it can still be divided among the liquids.
  static constexpr double least_feed = 1e-80;

  /// A smaller liquid is made of what is absent, and is not reported.
  static constexpr double least_amount = 1e10 * least_feed;

  FENCHEL_INLINE bool start_as_vapour(Workspace work) {
    const int n = excess_.size();
    Split<Workspace>& split = progress_.split;
    split.count = split.vapours = 0;
    Liquid<Workspace>& whole = split.append();
    for (int i = 0; i < n; ++i) whole.x[i] = z_[i];
    whole.amount = 1;
    whole.theta = 0;
    solver_.restore_mass_balance(split, work);
    if (dot(n, whole.x, whole.mu) <= vapour_->energy(n, whole.x)) return false;
    split.vapours = 1;
    vapour_->evaluate(n, whole);
    return true;
  }

  /// Returns whether the split is the answer, and has been written.
  template <auto mark_low_points>
  FENCHEL_INLINE bool run_round(const GibbsSurface& surface, const FeedResults& results, Workspace work) {
    Split<Workspace>& split = progress_.split;

    // (3), (4): bring the liquids to equal chemical potentials lambda.
    const bool converged = solver_.equilibrate(work);
    auto&& lambda = take<Vector>(work);
    solver_.mean_potentials(lambda);

    // (5): look for a composition below their tangent plane. A vapour there joins the split at once, without a search.
    TangentPlaneTest<Excess, Workspace> test(excess_, split, lambda, work);
    if (vapour_ != nullptr) {
      test.least_tpd = vapour_->least_tpd(excess_.size(), lambda, test.lowest);
      if (test.least_tpd < -excess_.stability_tolerance() && split.vapours == 0 && split.count <= excess_.size()) {
        split.append_vapour().assign(test.lowest);
        return false;
      }
    }
    test.template run<mark_low_points>(surface, work);
    const bool appears_stable = test.least_tpd > -excess_.stability_tolerance();
    if (converged && appears_stable) {
      write(results, test.least_tpd, work);
      return true;
    }

    // The lowest such composition joins the split with no amount, and the next Newton step gives it one.
    if (!appears_stable && test.found_liquid && split.count <= excess_.size()) {
      test.lowest.amount = test.lowest.theta = 0;
      split.append().assign(test.lowest);
    }
    return false;
  }

  FENCHEL_INLINE void write(FeedResults results, double margin, Workspace work) const {
    const int n = excess_.size();
    const Split<Workspace>& split = progress_.split;
    auto&& x = take<Vector>(work);
    double G = 0;
    for (int a = 0; a < split.count; ++a) {
      const Liquid<Workspace>& liquid = split.liquids[a];
      const double amount = liquid.amount;
      if (amount < least_amount) continue;
      for (int i = 0; i < n; ++i) {
        const double given = given_[i];
        x[i] = split.count == 1 ? given : liquid.x[i] * (given / z_[i]);
      }
      G += amount * dot(n, x, liquid.mu);
      results.add(a < split.condensed() ? PhaseKind::liquid : PhaseKind::vapour, split.count == 1 ? 1 : amount, x);
    }
    results.finish(G, margin, progress_.iterations + solver_.iterations());
  }

  Excess excess_;
  const IdealVapour<Workspace>* vapour_;
  const Vector<Workspace>& given_;
  Taken<Vector, Workspace> z_;
  Progress<Workspace>& progress_;
  SplitSolver<Excess, Workspace> solver_;
};

}  // namespace fenchel::flash
