// Every pair of inputs comes down to flashes at T and p. In equilibrium h and s rise with T at constant p, v falls
// with p at constant T, and e rises with T at constant v. So a bracket closes on the answer, and for (rho, e) one
// bracket lies within another. Where the property jumps, as at a pure fluid's boiling point, the bracket closes on the
// jump, and the answer is a share of the equilibrium on each side. A start is not used.
#include "kernels/common/equilibrium/feed.hpp"
#include "kernels/common/equilibrium/operations.hpp"
#include "kernels/common/equilibrium/wilson.hpp"
#include "kernels/reference/equilibrium/fluid_properties.hpp"
#include "kernels/reference/equilibrium/transfers.hpp"

namespace fenchel::reference {
namespace {

using Constant = MixtureModel::Constant;

/// The search for the positive variable at which an increasing `excess`, of order 1, is zero.
struct Search {
  struct End {
    double at;  ///< The variable's logarithm.
    Equilibrium state;
    double excess;
  };

  static constexpr double met = 1e-13;

  const FluidMixture& mixture;
  Interval bounds;
  std::function<Equilibrium(double)> state_at;
  std::function<double(const Bulk&)> excess;

  [[nodiscard]] End probe(double at) const {
    Equilibrium state = state_at(bounds.nearest(std::exp(at)));
    if (state.status != Status::ok) return {at, state, not_a_number};
    const Bulk bulk = bulk_of(mixture, state);
    if (!bulk.is_physical) return {at, {.status = Status::out_of_range}, not_a_number};
    return {at, state, excess(bulk)};
  }

  /// Walks in growing steps until the sign changes. Towards states without an answer the steps shrink instead.
  [[nodiscard]] Equilibrium from(double start, double longest) const {
    constexpr double shortest = 1e-3;
    const Interval ends{std::log(bounds.low), std::log(bounds.high)};
    End here = probe(ends.nearest(std::log(start)));
    for (double step = longest / 16; here.state.status == Status::ok;) {
      if (std::abs(here.excess) <= met) return here.state;
      const double at = ends.nearest(here.at - std::copysign(step, here.excess));
      if (at == here.at) return {.status = Status::out_of_range};
      End next = probe(at);
      if (next.excess * here.excess <= 0) return within(here, next);
      if (next.state.status == Status::ok || step < shortest) {
        here = std::move(next);
        step = std::min(2 * step, longest);
      } else {
        longest = step /= 4;
      }
    }
    return here.state;
  }

  /// False position, by the Illinois rule, and bisection while that fails to halve the excess.
  [[nodiscard]] Equilibrium within(End older, End newer) const {
    constexpr double closed = 2e-14;  // A few roundings of the logarithm of a pressure.
    double weight = 1;
    for (int slow_steps = 0; std::abs(newer.excess) > met;) {
      if (std::abs(newer.at - older.at) < closed) {
        return lever(mixture, newer.state, older.state, newer.excess / (newer.excess - older.excess));
      }
      const double t = slow_steps > 2 ? 0.5 : newer.excess / (newer.excess - weight * older.excess);
      End next = probe(std::lerp(newer.at, older.at, t));
      if (next.state.status != Status::ok) return next.state;
      const double least = std::min(std::abs(newer.excess), std::abs(older.excess));
      slow_steps = std::abs(next.excess) < least / 2 ? 0 : slow_steps + 1;
      const bool crossed = next.excess * newer.excess < 0;
      weight = crossed ? 1 : weight / 2;
      if (crossed) older = std::move(newer);
      newer = std::move(next);
    }
    return newer.state;
  }
};

Equilibrium equilibrium_of(const FluidMixture& mixture, const Vector& z, Pair pair, double first, double second) {
  constexpr double longest_in_T = 0.4;
  constexpr double longest_in_p = 3;
  constexpr Interval pressures{1e-100, 1e10};  // Higher still, rounding swamps the tolerances.
  const Interval temperatures{mixture.model.lowest_T, mixture.model.highest_T};
  const double R = molar_gas_constant / inner(z, mixture.constants(Constant::molar_mass));
  const double warm = std::max(300.0, inner(z, mixture.constants(Constant::critical_temperature)));
  const auto over_T = [&](const auto& state_at, double Bulk::* property, double scale) {
    const auto excess = [&](const Bulk& bulk) { return (bulk.*property - second) / (scale + std::abs(second)); };
    return Search{mixture, temperatures, state_at, excess}.from(warm, longest_in_T);
  };
  const auto at_pressure = [&](double T) { return equilibrium_at(mixture, T, first, z); };
  double last_p = not_a_number;
  const auto at_density = [&](double T) {
    const auto state_at = [&](double p) { return equilibrium_at(mixture, T, p, z); };
    const auto excess = [&](const Bulk& bulk) { return 1 - bulk.v * first; };
    Equilibrium state =
        Search{mixture, pressures, state_at, excess}.from(last_p > 0 ? last_p : first * R * T, longest_in_p);
    last_p = state.p;
    return state;
  };
  switch (pair) {
    case Pair::p_h:
      return over_T(at_pressure, &Bulk::h, R * warm);
    case Pair::p_s:
      return over_T(at_pressure, &Bulk::s, R);
    case Pair::rho_e:
      return over_T(at_density, &Bulk::e, R * warm);
    case Pair::rho_T:
      return at_density(second);
    default:
      return at_pressure(second);
  }
}

bool lacks_a_liquid(const FluidMixture& mixture, const Equilibrium& state) {
  for (int i = 0; i < mixture.size() && mixture.model.kind != MixtureKind::cubic; ++i) {
    const double ln_f = state.phases.front().ln_f[i];
    if (vle::is_supersaturated(mixture.model, mixture.present[i], state.T, state.p, ln_f)) return true;
  }
  return false;
}

void put(auto* array, Index place, auto value) {
  if (array != nullptr) array[place] = value;
}

/// Writes NaN, or what else stands for nothing, to every result of a feed.
void clear(const FlashBatch& batch, int n, int m, Index feed) {
  for (double* array : {batch.G, batch.margin, batch.bulk.T, batch.bulk.p, batch.bulk.rho, batch.bulk.e, batch.bulk.h,
                        batch.bulk.s, batch.bulk.c}) {
    put(array, feed, not_a_number);
  }
  for (Index place = feed * m; place < (feed + 1) * m; ++place) {
    for (double* array : {batch.amount, batch.Z, batch.density}) put(array, place, not_a_number);
    put(batch.kind, place, PhaseKind::none);
    std::fill_n(batch.x + place * n, n, not_a_number);
  }
  batch.phases[feed] = batch.iterations[feed] = 0;
}

void write_phases(const FluidMixture& mixture, Equilibrium state, const FlashBatch& batch, int m, Index feed) {
  const int n = mixture.model.components;
  const Vector molar_mass = mixture.constants(Constant::molar_mass);
  const auto density = [&](const Portion& phase) { return inner(phase.x, molar_mass) / molar_volume(mixture, phase); };
  std::ranges::sort(state.phases, std::greater{}, density);
  std::fill_n(batch.amount + feed * m, m, 0);
  batch.phases[feed] = static_cast<int>(state.phases.size());
  batch.G[feed] = 0;
  Index place = feed * m;
  for (const Portion& phase : state.phases) {
    const double Z = state.p * molar_volume(mixture, phase) / (molar_gas_constant * state.T);
    const double shift = Z - state.p / (phase.rho * molar_gas_constant * state.T);
    const bool is_gas = state.T > phase.pseudo_critical.T || phase.rho < phase.pseudo_critical.rho;
    batch.amount[place] = total(phase.moles);
    batch.G[feed] += phase.gibbs + total(phase.moles) * (shift - std::log(state.p));
    std::fill_n(batch.x + place * n, n, 0);
    for (int i = 0; i < mixture.size(); ++i) batch.x[place * n + mixture.present[i]] = phase.x[i];
    put(batch.Z, place, Z);
    put(batch.density, place, density(phase));
    put(batch.kind, place++, &phase == &state.phases.back() && is_gas ? PhaseKind::vapour : PhaseKind::liquid);
  }
}

Status flash_mixture(const MixtureModel& model, const FlashBatch& batch, int m, Index feed) {
  const double first = batch.first[feed];
  const double second = batch.thermal()[feed];
  const bool has_T = batch.pair == Pair::p_T || batch.pair == Pair::rho_T;
  Vector z(model.components);
  const FlashBatch feeds{.z = batch.z, .common_T = has_T ? second : 1};
  if (!flash::read_feed(feeds, model.components, feed, z.data())) return Status::bad_input;
  if (!(first > 0 && first < infinity) || !std::isfinite(second)) return Status::bad_input;
  const FluidMixture mixture(model, z);
  std::erase(z, 0);

  const Equilibrium state = equilibrium_of(mixture, z, batch.pair, first, second);
  batch.iterations[feed] = state.iterations;
  if (state.status != Status::ok) return state.status;
  const Bulk bulk = bulk_of(mixture, state);
  if (!bulk.is_physical || lacks_a_liquid(mixture, state) || std::ssize(state.phases) > m) return Status::out_of_range;
  write_phases(mixture, state, batch, m, feed);
  batch.margin[feed] = state.margin;
  put(batch.bulk.T, feed, state.T);
  put(batch.bulk.p, feed, state.p);
  put(batch.bulk.rho, feed, 1 / bulk.v);
  put(batch.bulk.e, feed, bulk.e);
  put(batch.bulk.h, feed, bulk.h);
  put(batch.bulk.s, feed, bulk.s);
  put(batch.bulk.c, feed, sound_speed(mixture, state));
  return Status::ok;
}

}  // namespace

void flash_mixtures(const Execution& /*execution*/, const MixtureModel& model, const FlashBatch& batch) {
  const int m = most_phases(FlashKind::equation_of_state, model.components);
  for (Index feed = 0; feed < batch.count; ++feed) {
    clear(batch, model.components, m, feed);
    batch.status[feed] = flash_mixture(model, batch, m, feed);
  }
}

}  // namespace fenchel::reference
