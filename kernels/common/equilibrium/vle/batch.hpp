#pragma once

#include "fenchel/flash_batch.hpp"
#include "kernels/common/equilibrium/vle/starts.hpp"

/// From a batch's inputs to a feed's record, and from there to its results.
namespace fenchel::vle {

/// A component with less than this in the feed is flashed with this much, and scaled back by Henry's law.
inline constexpr double least_feed = 1e-100;

/// What a feed's entries are divided by, one after the other so that their sum cannot overflow. `largest` is NaN for a
/// feed without a meaning.
struct FeedScale {
  double largest = 0, total = 0;

  FENCHEL_INLINE FeedScale(const double* given, int n) {
    bool valid = true;
    for (int i = 0; i < n; ++i) {
      valid = valid && given[i] >= 0 && given[i] < infinity;
      largest = larger(largest, given[i]);
    }
    if (!valid || largest == 0) largest = not_a_number;
    for (int i = 0; i < n; ++i) total += given[i] / largest;
  }
  [[nodiscard]] FENCHEL_INLINE double fraction(double entry) const { return fabs(entry) / largest / total; }
};

/// Takes the phases, T and p of the batch's start if they make sense, and otherwise leaves the feed without phases.
FENCHEL_INLINE void read_start(const MixtureModel& mixture, const FlashBatch& batch, Feed& feed) {
  const FlashStart& start = batch.start;
  const int n = feed.n, room = most_phases(FlashKind::equation_of_state, n);
  const int count = start.phases != nullptr ? start.phases[feed.index] : 0;
  if (count < 1 || count > room) return;
  const double T = start.T[feed.index], p = start.p[feed.index];
  // From the cold, a search for T could meet the inputs where a liquid has no root, before it meets the true state.
  const double coldest = freedom_of(batch.pair).T ? larger(feed.cold_T, mixture.lowest_T) : mixture.lowest_T;
  bool valid = T >= coldest && T <= mixture.highest_T && p > 1e-30 && p < 1e11;
  for (int a = 0; a < count; ++a) {
    const Index phase = feed.index * room + a;
    double total = 0, volume = 0;
    for (int i = 0; i < n; ++i) {
      const double x = feed.x(a)[i] = start.x[phase * n + i];
      valid = valid && x >= 0;
      total += x;
      volume += x * (mixture(MixtureModel::Constant::molar_mass, i) / start.density[phase] +
                     mixture(MixtureModel::Constant::volume_shift, i));
    }
    feed.amount[a] = start.amount[phase];
    feed.root[a] = {either_side, 1 / volume, 0, 0};
    valid =
        valid && fabs(total - 1) < 0.1 && volume > 0 && volume < infinity && feed.amount[a] > 0 && feed.amount[a] < 2;
  }
  if (!valid) return;
  feed.count = count;
  feed.warm = true;
  if (freedom_of(batch.pair).T) feed.T = T;
  if (freedom_of(batch.pair).p) feed.p = p;
}

/// A T and p to begin with, where the inputs give none.
FENCHEL_INLINE void guess_state(const MixtureModel& mixture, Freedom free, Feed& feed) {
  if (free.T) {
    double Tc = 0;
    for (int i = 0; i < feed.n; ++i) Tc += feed.z()[i] * mixture(MixtureModel::Constant::critical_temperature, i);
    feed.T = smaller(larger(larger(Tc, feed.cold_T), mixture.lowest_T), mixture.highest_T);
  }
  if (!free.p) return;
  double bubble = 0;
  for (int i = 0; i < feed.n; ++i) bubble += feed.z()[i] * exp(wilson(mixture, i, 1 / feed.T));
  feed.p = larger(smaller(molar_gas_constant * feed.T / feed.volume, bubble), 1e-30);
}

/// Forgets whatever an earlier try has found.
FENCHEL_INLINE void clear_progress(Feed& feed) {
  feed.count = feed.restarts = feed.attempts = feed.warmings = feed.passes = feed.effort = 0;
  feed.status = Status::ok;
  feed.substitute = feed.warm = false;
  feed.barrier = feed.margin = 0;
  feed.h = feed.s = feed.stiffness = not_a_number;
}

/// Fills a record from the batch. Unless it returns `ok`, the feed has no answer.
FENCHEL_INLINE Status read_feed(const MixtureModel& mixture, const FlashBatch& batch, Index index, Feed& feed) {
  const int n = mixture.components;
  const Freedom free = freedom_of(batch.pair);
  const double* given = batch.z + index * n;
  const FeedScale scale(given, n);
  const double first = batch.first[index], second = batch.thermal()[index];
  feed.index = index;
  feed.n = n;
  feed.present = feed.iterations = 0;
  feed.mass = feed.shift = feed.cold_T = 0;
  clear_progress(feed);
  if (!(scale.largest > 0 && first > 0 && first < infinity && fabs(second) < infinity && (free.T || second > 0)))
    return Status::bad_input;
  if (!free.T && (second < mixture.lowest_T || second > mixture.highest_T)) return Status::out_of_range;

  for (int i = 0; i < n; ++i) {
    const double z = feed.z()[i] = given[i] > 0 ? larger(scale.fraction(given[i]), least_feed) : 0;
    if (z == 0) continue;
    if (free.T && !(fabs(mixture.ideal_gas(i)[IdealGasLayout::ln_T]) < infinity)) return Status::bad_input;
    ++feed.present;
    if (mixture.kind != MixtureKind::cubic)
      feed.cold_T = larger(feed.cold_T, cold_share * mixture(MixtureModel::Constant::critical_temperature, i));
    feed.mass += z * mixture(MixtureModel::Constant::molar_mass, i);
    feed.shift += z * mixture(MixtureModel::Constant::volume_shift, i);
  }

  feed.T = second;
  feed.p = first;
  feed.thermal = second * feed.mass + (batch.pair == Pair::p_h ? first * feed.shift : 0);
  feed.volume = free.p ? feed.mass / first + feed.shift : 0;
  if (free.p && !(feed.volume > 0)) return Status::out_of_range;
  read_start(mixture, batch, feed);
  if (feed.count == 0) guess_state(mixture, free, feed);
  return Status::ok;
}

FENCHEL_INLINE void write_bulk(const BulkState& bulk, const Feed& feed, double volume) {
  const bool ok = feed.status == Status::ok;
  const auto put = [&](double* array, double value) {
    if (array != nullptr) array[feed.index] = ok ? value : not_a_number;
  };
  const double RT = molar_gas_constant * feed.T, over_mass = 1 / feed.mass;
  const double h = RT * feed.h - feed.p * feed.shift;
  put(bulk.T, feed.T);
  put(bulk.p, feed.p);
  put(bulk.rho, feed.mass / volume);
  put(bulk.e, (h - feed.p * volume) * over_mass);
  put(bulk.h, h * over_mass);
  put(bulk.s, molar_gas_constant * feed.s * over_mass);
  put(bulk.c, feed.p * volume * sqrt(feed.stiffness * over_mass / RT));
}

/// A phase as the results show it.
struct ShownPhase {
  int slot;
  double volume, density;
};

/// Lists the phases in falling order of mass density.
FENCHEL_INLINE void sort_phases(const MixtureModel& mixture, Feed& feed, ShownPhase* shown) {
  for (int a = 0; a < feed.count; ++a) {
    double mass = 0, volume = 1 / feed.root[a].rho;
    for (int i = 0; i < feed.n; ++i) {
      if (feed.z()[i] == 0) continue;
      if (feed.z()[i] == least_feed && feed.x(a)[i] > 1e-20) feed.status = Status::out_of_range;  // Henry's law fails.
      mass += feed.x(a)[i] * mixture(MixtureModel::Constant::molar_mass, i);
      volume -= feed.x(a)[i] * mixture(MixtureModel::Constant::volume_shift, i);
    }
    if (!(volume > 0)) feed.status = Status::out_of_range;  // The shift is more than the volume.
    const ShownPhase own{a, volume, mass / volume};
    int place = a;
    for (; place > 0 && own.density > shown[place - 1].density; --place) shown[place] = shown[place - 1];
    shown[place] = own;
  }
}

/// Writes the results of a feed that is done.
FENCHEL_INLINE void write_feed(const MixtureModel& mixture, const FlashBatch& batch, Feed& feed) {
  const int n = feed.n, room = most_phases(FlashKind::equation_of_state, n);
  ShownPhase shown[phase_slots];
  if (feed.status == Status::ok) sort_phases(mixture, feed, shown);
  const bool ok = feed.status == Status::ok;
  const int count = ok ? feed.count : 0;
  const double p_over_RT = feed.p / (molar_gas_constant * feed.T);
  double volume = 0;
  for (int place = 0; place < room; ++place) {
    const Index phase = feed.index * room + place;
    const bool there = place < count;
    const ShownPhase own = there ? shown[place] : ShownPhase{0, not_a_number, not_a_number};
    const Root<double>& root = feed.root[own.slot];
    batch.amount[phase] = there ? feed.amount[own.slot] : ok ? 0 : not_a_number;
    for (int i = 0; i < n; ++i) batch.x[phase * n + i] = there ? feed.x(own.slot)[i] : not_a_number;
    if (batch.Z != nullptr) batch.Z[phase] = own.volume * p_over_RT;
    if (batch.density != nullptr) batch.density[phase] = own.density;
    const bool vapour = place == count - 1 && (feed.T > root.pseudo_T || root.side < 0);
    if (batch.kind != nullptr)
      batch.kind[phase] = vapour ? PhaseKind::vapour : there ? PhaseKind::liquid : PhaseKind::none;
    if (there) volume += feed.amount[own.slot] * own.volume;
  }
  for (int i = 0; i < n && ok; ++i) {
    if (feed.z()[i] != least_feed) continue;
    const double* given = batch.z + feed.index * n;
    const double factor = FeedScale(given, n).fraction(given[i]) / least_feed;
    for (int place = 0; place < count; ++place) batch.x[(feed.index * room + place) * n + i] *= factor;
  }
  batch.phases[feed.index] = count;
  batch.G[feed.index] = ok ? feed.gibbs() - feed.shift * p_over_RT : not_a_number;
  batch.margin[feed.index] = ok ? feed.margin : not_a_number;
  batch.iterations[feed.index] = feed.iterations;
  batch.status[feed.index] = feed.status;
  write_bulk(batch.bulk, feed, volume);
}

}  // namespace fenchel::vle
