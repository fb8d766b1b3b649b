#pragma once

#include <bit>
#include <cmath>
#include <cstdint>

#include "kernels/common/flash/lattice.hpp"
#include "kernels/common/flash/split.hpp"

/// Gibbs's test: a split is the global minimum if no composition lies below its tangent plane.
namespace fenchel::flash {

/// The Gibbs energy of mixing at each point of a lattice.
struct Surface {
  Lattice lattice;
  const double* energy;
  Index stride;

  [[nodiscard]] FENCHEL_INLINE double height(int n, int point, const double* plane) const {
    double sum = energy[point * stride];
    for (int i = 0; i < n; ++i) sum -= plane[i] * lattice.x[i * lattice.count + point];
    return sum;
  }
};

/// Sets a bit for each point that is less than `ceiling` above the plane. Each backend has its own.
using MarkLowPoints = void(const Surface& surface, int n, const double* plane, double ceiling, std::uint64_t* marks);

template <int N>
class TangentPlaneTest {
 public:
  FENCHEL_INLINE TangentPlaneTest(const Isotherm<N>& mixture, const Split<N>& split, const double* plane)
      : mixture_(mixture), split_(split), plane_(plane) {}

  double margin = infinity;   ///< The least height above the plane that run() found.
  bool found_liquid = false;  ///< Whether that is at `lowest`, rather than at one of the split's own liquids.
  Liquid<N> lowest;

  /// Descends from each low point of the sampled surface, and from where the samples may be too coarse to show a well:
  /// either side of a liquid that is soft, and with many components, the corners.
  template <MarkLowPoints mark_low_points>
  FENCHEL_INLINE void run(const Surface& surface) {
    const int n = mixture_.size();
    const double cell = 1.0 / (surface.lattice.resolution * surface.lattice.resolution);
    double soft_direction[N + 1][N];
    double curvature[N + 1];
    for (int a = 0; a < split_.count; ++a) {
      curvature[a] = least_curvature(split_.liquids[a].x, soft_direction[a]);
      basin_[a] = 0.01 * smaller(1, curvature[a] * curvature[a]);
      margin = smaller(margin, height(split_.liquids[a]));
    }
    // In place of a zero in a sample: the trace that an ideal liquid would hold, if that is well inside the first cell.
    for (int i = 0; i < n; ++i) trace_[i] = 0.25 * cell * std::exp(smaller(plane_[i], 0));

    // A well that reaches the plane has a sample this low, unless it is ten times as curved as an ideal liquid.
    std::uint64_t marks[most_samples / 64];
    mark_low_points(surface, n, plane_, 8 * n * cell, marks);
    descend_from_pits(surface, marks);

    for (int a = 0; a < split_.count; ++a) {
      if (curvature[a] < 300 * cell) descend_from_either_side(split_.liquids[a].x, soft_direction[a]);
    }
    for (int corner = 0; corner < n && n > 3; ++corner) {
      Liquid<N> start;
      for (int i = 0; i < n; ++i) start.x[i] = i == corner ? 1 : trace_[i];
      if (plane_[corner] > -20) descend(start);
    }
  }

 private:
  [[nodiscard]] FENCHEL_INLINE double height(const Liquid<N>& liquid) const {
    double sum = 0;
    for (int i = 0; i < mixture_.size(); ++i) sum += liquid.x[i] * (liquid.mu[i] - plane_[i]);
    return sum;
  }

  /// An estimate from below of the least curvature at x, as a share of an ideal liquid's, and its direction in ln(x).
  /// Zero where the liquid is unstable.
  FENCHEL_INLINE double least_curvature(const double* x, double* direction) const {
    const int n = mixture_.size();
    Symmetric<N> compliance;
    const bool stable = find_compliance(mixture_, x, compliance);
    double trace = 0;
    double largest = -1;
    int softest = 0;
    for (int i = 0; i < n; ++i) {
      const double own = compliance(i, i) / x[i];
      trace += own;
      if (own <= largest || x[i] < 1e-9) continue;
      largest = own;
      softest = i;
    }
    double column[N];
    for (int i = 0; i < n; ++i) column[i] = compliance(i, softest) / x[i];
    compliance.multiply(n, column, direction);
    for (int i = 0; i < n; ++i) direction[i] /= x[i];
    return stable ? 1 / larger(trace - (n - 2) / 2.0, 1) : 0;
  }

  static FENCHEL_INLINE int take_lowest_bit(std::uint64_t& bits) {
#ifdef __CUDA_ARCH__
    const int position = __ffsll(static_cast<long long>(bits)) - 1;
#else
    const int position = std::countr_zero(bits);
#endif
    bits &= bits - 1;
    return position;
  }

  [[nodiscard]] FENCHEL_INLINE bool is_pit(const Surface& surface, const std::uint64_t* marks, int point) const {
    const int n = mixture_.size();
    const double own = surface.height(n, point, plane_);
    const std::int16_t* neighbours = surface.lattice.neighbours + point * n * (n - 1);
    for (int k = 0; k < n * (n - 1) && neighbours[k] >= 0; ++k) {
      const int other = neighbours[k];
      if ((marks[other / 64] >> other % 64 & 1) != 0 && surface.height(n, other, plane_) < own) return false;
    }
    return true;
  }

  /// The pits are all found before any descent begins, so that the threads of a warp do each kind of work together.
  FENCHEL_INLINE void descend_from_pits(const Surface& surface, const std::uint64_t* marks) {
    const int words = surface.lattice.count / 64;
    std::uint64_t pits[most_samples / 64];
    for (int word = 0; word < words; ++word) pits[word] = 0;
    for_each_mark(marks, words, [&](int point) {
      if (is_pit(surface, marks, point)) pits[point / 64] |= std::uint64_t{1} << point % 64;
    });
    for_each_mark(pits, words, [&](int point) {
      Liquid<N> start;
      for (int i = 0; i < mixture_.size(); ++i) {
        const double x = surface.lattice.x[i * surface.lattice.count + point];
        start.x[i] = x > 0 ? x : trace_[i];
      }
      descend(start);
    });
  }

  template <class Visit>
  static FENCHEL_INLINE void for_each_mark(const std::uint64_t* marks, int words, Visit visit) {
    int word = 0;
    for (std::uint64_t bits = marks[0];;) {
      while (bits == 0 && ++word < words) bits = marks[word];
      if (bits == 0) return;
      visit(64 * word + take_lowest_bit(bits));
    }
  }

  /// Near a plait point a second well lies along the soft direction, closer than the next sample.
  FENCHEL_INLINE void descend_from_either_side(const double* x, const double* direction) {
    constexpr double distance = 0.12;  // In the square roots of x.
    const int n = mixture_.size();
    double norm = 0;
    for (int i = 0; i < n; ++i) norm += x[i] * direction[i] * direction[i];
    if (!(norm > 0)) return;
    for (int side = -1; side <= 1; side += 2) {
      Liquid<N> start;
      for (int i = 0; i < n; ++i) {
        const double factor = larger(0.1, 1 + side * distance * direction[i] / std::sqrt(norm));
        start.x[i] = x[i] * factor * factor;
      }
      descend(start);
    }
  }

  [[nodiscard]] FENCHEL_INLINE bool in_known_well(const double* x) const {
    bool inside = false;
    for (int a = 0; a < split_.count; ++a) inside |= separation(mixture_.size(), x, split_.liquids[a].x) < basin_[a];
    return inside;
  }

  /// Newton's method on the height, until it is plain how low this well goes.
  FENCHEL_OUTLINE void descend(Liquid<N>& liquid) {
    constexpr int patience = 60;
    const int n = mixture_.size();
    if (in_known_well(liquid.x)) return;
    evaluate(mixture_, liquid);
    double level = height(liquid);
    for (int k = 0; k < patience; ++k) {
      Symmetric<N> compliance;
      double drive[N];
      double step[N];
      const bool stable = find_compliance(mixture_, liquid.x, compliance);
      find_drive(n, liquid, plane_, drive);
      for (int i = 0; i < n; ++i) drive[i] += level;
      compliance.multiply(n, drive, step);
      const double promise = dot(n, drive, step);
      double longest = 0;
      for (int i = 0; i < n; ++i) {
        step[i] /= liquid.x[i];
        longest = larger(longest, std::abs(step[i]));
      }
      const double enough = larger(mixture_.rounding(), (level > 0 ? 1e-2 : 1e-4) * std::abs(level));
      if (stable && longest < 0.1 && promise < enough) break;
      if (!step_down(step, promise, liquid, level)) break;
      if (level >= 0 && in_known_well(liquid.x)) return;
    }
    if (level < margin) {
      margin = level;
      found_liquid = true;
      lowest = liquid;
    }
  }

  FENCHEL_INLINE bool step_down(const double* step, double promise, Liquid<N>& liquid, double& level) const {
    const int n = mixture_.size();
    double length = trusted_length(n, liquid.x, step);
    for (int k = 0; k < most_halvings; ++k, length /= 2) {
      Liquid<N> trial;
      for (int i = 0; i < n; ++i) trial.x[i] = liquid.x[i] * growth(length * step[i]);
      evaluate(mixture_, trial);
      const double new_level = height(trial);
      if (new_level <= level + 2 * mixture_.rounding() - sufficient_gain * length * promise) {
        liquid = trial;
        level = new_level;
        return true;
      }
    }
    return false;
  }

  Isotherm<N> mixture_;
  const Split<N>& split_;
  const double* plane_;
  double basin_[N + 1];  ///< A descent that comes this close to a liquid of the split would end there.
  double trace_[N];
};

}  // namespace fenchel::flash
