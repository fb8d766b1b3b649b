#pragma once

#include <cmath>

#include "fenchel/core/constants.hpp"
#include "fenchel/flash_batch.hpp"
#include "fenchel/layout/vapour_pressure.hpp"
#include "kernels/common/equilibrium/activity.hpp"

/// A batch's inputs and results, as every backend reads and writes them.
namespace fenchel::flash {

FENCHEL_INLINE double temperature_of(const FlashBatch& batch, Index feed) {
  return batch.T != nullptr ? batch.T[feed] : batch.common_T;
}

/// Writes the feed's mole fractions, or returns false if it or its temperature has no meaning.
FENCHEL_INLINE bool read_feed(const FlashBatch& batch, int n, Index feed, auto&& z) {
  const double* given = batch.z + feed * n;
  const double T = temperature_of(batch, feed);
  bool valid = T > 0 && T < infinity;
  double largest = 0;
  for (int i = 0; i < n; ++i) {
    valid = valid && given[i] >= 0 && given[i] < infinity;
    if (given[i] > largest) largest = given[i];
  }
  if (!valid || largest == 0) return false;
  double total = 0;
  for (int i = 0; i < n; ++i) {
    z[i] = std::abs(given[i]) / largest;  // So that the sum cannot overflow.
    total += z[i];
  }
  for (int i = 0; i < n; ++i) z[i] /= total;
  return true;
}

/// Writes v_i = ln(p / p_sat,i), the chemical potential over RT of each pure vapour above that of its liquid, for a
/// feed z that read_feed() has accepted. A component that the feed lacks needs no vapour pressure, and gets 0.
FENCHEL_OUTLINE Status read_vapour(const FlashBatch& batch, const VapourComponent* components, int n, Index feed,
                                   const auto& z, auto& v) {
  constexpr double largest_v = 230;  // A factor of 1e100, which leaves a trace's fractions within a double's range.
  const double T = temperature_of(batch, feed);
  const double p = batch.first[feed];
  if (!(p > 0 && p < infinity)) return Status::bad_input;
  const double ln_p = std::log(p);
  for (int i = 0; i < n; ++i) {
    v[i] = 0;
    if (z[i] == 0) continue;
    if (!components[i].pressure.covers(T)) return Status::out_of_range;
    v[i] = ln_p - components[i].pressure.ln_p(T);
    if (!(std::abs(v[i]) <= largest_v)) return Status::out_of_range;
  }
  return Status::ok;
}

/// Liquids come in falling order of their first mole fraction. Fractions that agree but for rounding, as they do in a
/// symmetric mixture, leave the order to the next component.
FENCHEL_INLINE bool comes_before(int n, const auto& a, const double* b) {
  constexpr double tie = 1e-7;  // Relative, and well above the error of a converged fraction.
  for (int i = 0; i < n; ++i) {
    if (std::abs(a[i] - b[i]) > tie * (a[i] + b[i])) return a[i] > b[i];
  }
  return false;
}

/// `vapour` is null for a flash of liquids alone.
FENCHEL_INLINE int room_for_phases(const VapourComponent* vapour, int n) {
  return most_phases(vapour != nullptr ? FlashKind::liquids_and_vapour : FlashKind::liquids, n);
}

/// One feed's part of a batch's results. Its phases are added one at a time, the vapour last, and then it is finished.
class FeedResults {
 public:
  FENCHEL_INLINE FeedResults(const FlashBatch& batch, const VapourComponent* vapour, int n, Index feed)
      : batch_(batch), vapour_(vapour), feed_(feed), n_(n), room_(room_for_phases(vapour, n)) {}

  /// A liquid goes to its place among those before it.
  FENCHEL_INLINE void add(PhaseKind kind, double amount, const auto& x) {
    double* amounts = batch_.amount + feed_ * room_;
    double* rows = batch_.x + feed_ * room_ * n_;
    int place = phases_++;
    if (kind == PhaseKind::liquid) {
      for (; place > 0 && comes_before(n_, x, rows + (place - 1) * n_); --place) {
        amounts[place] = amounts[place - 1];
        for (int i = 0; i < n_; ++i) rows[place * n_ + i] = rows[(place - 1) * n_ + i];
      }
      ++liquids_;
    }
    amounts[place] = amount;
    for (int i = 0; i < n_; ++i) rows[place * n_ + i] = x[i];
  }

  FENCHEL_INLINE void finish(double G, double margin, int iterations) const {
    write_rest(Status::ok, G, margin, iterations);
  }

  /// For a feed to which no phase was added.
  FENCHEL_INLINE void finish_without_answer(Status status, int iterations = 0) const {
    write_rest(status, not_a_number, not_a_number, iterations);
  }

 private:
  FENCHEL_INLINE void write_rest(Status status, double G, double margin, int iterations) const {
    for (int a = phases_; a < room_; ++a) batch_.amount[feed_ * room_ + a] = phases_ > 0 ? 0 : not_a_number;
    for (int k = phases_ * n_; k < room_ * n_; ++k) batch_.x[feed_ * room_ * n_ + k] = not_a_number;
    batch_.phases[feed_] = phases_;
    batch_.G[feed_] = G;
    batch_.margin[feed_] = margin;
    batch_.iterations[feed_] = iterations;
    batch_.status[feed_] = status;
    write_states(batch_, vapour_, feed_, n_, room_, liquids_);
  }

  /// The results that a caller may leave out. The model gives a liquid no volume, and no phase an enthalpy.
  static FENCHEL_OUTLINE void write_states(const FlashBatch& batch, const VapourComponent* vapour, Index feed, int n,
                                           int room, int liquids) {
    const auto write = [](auto* array, Index at, auto value) {
      if (array != nullptr) array[at] = value;
    };
    const int phases = batch.phases[feed];
    const double T = phases > 0 ? temperature_of(batch, feed) : not_a_number;
    const double p = phases > 0 && vapour != nullptr ? batch.first[feed] : not_a_number;
    for (int a = 0; a < room; ++a) {
      const Index at = feed * room + a;
      const PhaseKind kind = a < liquids ? PhaseKind::liquid : a < phases ? PhaseKind::vapour : PhaseKind::none;
      double density = not_a_number;
      if (kind == PhaseKind::vapour) density = p * molar_mass(vapour, n, batch.x + at * n) / (molar_gas_constant * T);
      write(batch.kind, at, kind);
      write(batch.Z, at, kind == PhaseKind::vapour ? 1 : not_a_number);
      write(batch.density, at, density);
    }
    const BulkState& bulk = batch.bulk;
    write(bulk.T, feed, T);
    write(bulk.p, feed, p);
    write(bulk.rho, feed, not_a_number);
    write(bulk.e, feed, not_a_number);
    write(bulk.h, feed, not_a_number);
    write(bulk.s, feed, not_a_number);
    write(bulk.c, feed, not_a_number);
  }

  /// NaN if that of a component present is not known.
  static FENCHEL_INLINE double molar_mass(const VapourComponent* components, int n, const double* x) {
    double sum = 0;
    for (int i = 0; i < n; ++i) sum += x[i] > 0 ? x[i] * components[i].molar_mass : 0;
    return sum;
  }

  const FlashBatch& batch_;
  const VapourComponent* vapour_;
  Index feed_;
  int n_;
  int room_;
  int phases_ = 0;
  int liquids_ = 0;
};

}  // namespace fenchel::flash
