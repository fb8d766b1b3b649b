#pragma once

#include <libqhull_r/qhull_ra.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <vector>

#include "fenchel/grid.hpp"

namespace fenchel::test {

/// The envelope of a grid by Qhull, which shares nothing with ours.
class QhullEnvelope {
 public:
  /// Finds the hull. Each axis, and the values, are scaled to [0, 1] first.
  explicit QhullEnvelope(const Grid<>& f) : f_(f), rank_(static_cast<int>(f.coords.size())) {
    for (const double value : f.values) {
      if (value == infinity) continue;
      lowest_ = std::min(lowest_, value);
      highest_ = std::max(highest_, value);
    }
    for (Index item = 0; item < std::ssize(f.values); ++item) {
      if (f.values[item] == infinity) continue;
      items_.push_back(item);
      for (int axis = 0; axis < rank_; ++axis) points_.push_back(scaled(item, axis));
      points_.push_back((f.values[item] - lowest_) / range());
    }
    char options[] = "qhull Qt Pp";
    qh_zero(&state_, stderr);
    if (qh_new_qhull(&state_, rank_ + 1, static_cast<int>(items_.size()), points_.data(), False, options, nullptr,
                     stderr) != 0) {
      throw std::runtime_error("Qhull failed");
    }
  }

  ~QhullEnvelope() {
    int pieces = 0;
    int bytes = 0;
    qh_freeqhull(&state_, False);
    qh_memfreeshort(&state_, &pieces, &bytes);
  }
  QhullEnvelope(const QhullEnvelope&) = delete;
  QhullEnvelope& operator=(const QhullEnvelope&) = delete;

  [[nodiscard]] double range() const { return highest_ - lowest_; }

  /// The greatest of the lower facets' planes at each point. Not for points outside the hull of the domain.
  std::vector<double> values() {
    std::vector<double> envelope(f_.values.size(), -infinity);
    for (facetT* facet = state_.facet_list; facet && facet->next; facet = facet->next) {
      if (facet->normal[rank_] < -1e-9) raise_box(*facet, 0, 0, envelope);
    }
    for (double& value : envelope) value = lowest_ + value * range();
    return envelope;
  }

  /// Whether a point is clearly outside the hull of the domain, which a column through it then misses.
  bool is_outside(Index item, double height) {
    for (facetT* facet = state_.facet_list; facet && facet->next; facet = facet->next) {
      if (distance(*facet, item) + facet->normal[rank_] * (height - lowest_) / range() > 1e-9) return true;
    }
    return false;
  }

 private:
  [[nodiscard]] Index position(Index item, int axis) const {
    for (int later = axis + 1; later < rank_; ++later) item /= std::ssize(f_.coords[later]);
    return item % std::ssize(f_.coords[axis]);
  }

  [[nodiscard]] double scaled(Index item, int axis) const {
    const std::vector<double>& x = f_.coords[axis];
    return (x[position(item, axis)] - x.front()) / (x.back() - x.front());
  }

  [[nodiscard]] double distance(const facetT& facet, Index item) const {
    double sum = facet.offset;
    for (int axis = 0; axis < rank_; ++axis) sum += facet.normal[axis] * scaled(item, axis);
    return sum;
  }

  // Goes over the box around a facet, one axis for each level of recursion.
  void raise_box(const facetT& facet, int axis, Index item, std::vector<double>& envelope) {
    if (axis == rank_) {
      envelope[item] = std::max(envelope[item], -distance(facet, item) / facet.normal[rank_]);
      return;
    }
    const Index length = std::ssize(f_.coords[axis]);
    Index first = length;
    Index last = 0;
    for (int k = 0; k <= rank_; ++k) {
      const auto* vertex = static_cast<const vertexT*>(SETelem_(facet.vertices, k));
      const Index at = position(items_[qh_pointid(&state_, vertex->point)], axis);
      first = std::min(first, at);
      last = std::max(last, at);
    }
    for (Index at = first; at <= last; ++at) raise_box(facet, axis + 1, item * length + at, envelope);
  }

  const Grid<>& f_;
  int rank_;
  double lowest_ = infinity;
  double highest_ = -infinity;
  std::vector<Index> items_;
  std::vector<double> points_;
  qhT state_{};
};

}  // namespace fenchel::test
