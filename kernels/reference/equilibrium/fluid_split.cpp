// The route of flash_feeds.cpp, for an equation of state at T and p: begin with one phase, and as long as some phase
// lies below the tangent plane, add it and minimise the Gibbs energy in the mole numbers.
#include "kernels/reference/equilibrium/fluid_phases.hpp"
#include "kernels/reference/equilibrium/transfers.hpp"

namespace fenchel::reference {
namespace {

class Split {
 public:
  Split(const FluidMixture& mixture, double T, double p, Vector z)
      : mixture_(mixture), T_(T), p_(p), z_(std::move(z)) {}

  Portions phases;
  int iterations = 0;

  /// The feed as one phase. A multi-fluid feed may have no root, and then begins as a heavy and a light part.
  bool begin() {
    if (become({z_}, {Branch::light})) return true;
    const Vector Tc = mixture_.constants(MixtureModel::Constant::critical_temperature);
    for (const double stray : {0.02, 1e-4}) {
      for (const double cut : Tc) {
        Matrix moles{z_, z_};
        for (std::size_t i = 0; i < z_.size(); ++i) moles[Tc[i] > cut ? 1 : 0][i] *= stray;
        if (become(moles, {Branch::dense, Branch::light})) return true;
      }
    }
    return false;
  }

  /// Each component's chemical potential in the phase that has most of it.
  [[nodiscard]] Vector tangent_plane() const {
    const Matrix moles = each(phases, &Portion::moles);
    Vector plane(z_.size());
    for (std::size_t i = 0; i < z_.size(); ++i) plane[i] = phases[Transfers::richest(moles, i)].ln_f[i];
    return plane;
  }

  /// Takes from the others as much of the new phase as lets the energy fall.
  bool add(const Trial& trial) {
    constexpr int most_tries = 20;
    double most = infinity;
    for (std::size_t i = 0; i < z_.size(); ++i) most = std::min(most, z_[i] / trial.phase.x[i]);
    const Portions before = phases;
    std::vector<Branch> branches = each(before, &Portion::branch);
    branches.push_back(trial.phase.branch);
    for (int k = 1; k <= most_tries; ++k) {
      Matrix moles = each(before, &Portion::moles);
      moles.push_back(scaled(trial.phase.x, std::pow(0.25, k) * most));
      if (become(moles, branches) && energy(phases) < energy(before) + gibbs_rounding) return true;
    }
    phases = before;
    return false;
  }

  /// Returns whether the chemical potentials came to agree.
  bool minimise() {
    constexpr int most_steps = 400;  // Many, because a step takes a vanishing amount down by only a factor of 10.
    constexpr double agreed = 1e-10;
    for (int k = 0; k < most_steps; ++k) {
      if (phases.size() == 1) return true;
      const Transfers transfers(each(phases, &Portion::moles));
      const Vector slopes = transfers.gradient(each(phases, &Portion::ln_f));
      const bool is_last = phases.size() <= z_.size() &&
                           std::ranges::all_of(slopes, [](double slope) { return std::abs(slope) < agreed; });
      ++iterations;
      const bool moved = step(transfers, slopes) && merge_and_drop();
      if (is_last || !moved) return is_last;
    }
    return false;
  }

  /// Joins phases that are the same, and drops those that hold next to nothing of any component.
  bool merge_and_drop() {
    constexpr double same = 1e-6;          // So close a pair lowers the energy by less than its rounding.
    constexpr double least_share = 1e-14;  // Of a component's feed: near the rounding error of the mass balance.
    const auto negligible = [](double held, double fed) { return held < least_share * fed; };
    const auto close = [](double a, double b) { return std::abs(a - b) < same; };
    Portions kept;
    for (const Portion& phase : phases) {
      if (std::ranges::equal(phase.moles, z_, negligible)) continue;
      const auto twin = std::ranges::find_if(kept, [&](const Portion& other) {
        return close(phase.rho / other.rho, 1) && std::ranges::equal(phase.x, other.x, close);
      });
      if (twin == kept.end()) {
        kept.push_back(phase);
      } else {
        std::ranges::transform(twin->moles, phase.moles, twin->moles.begin(), std::plus{});
      }
    }
    return kept.size() == phases.size() || become(each(kept, &Portion::moles), each(kept, &Portion::branch));
  }

 private:
  static double energy(const Portions& portions) { return total(each(portions, &Portion::gibbs)); }

  /// Shares the feed out in the proportions of `moles`. If a phase has no root, nothing changes.
  bool become(Matrix moles, const std::vector<Branch>& branches) {
    for (std::size_t i = 0; i < z_.size(); ++i) {
      double held = 0;
      for (const Vector& phase : moles) held += phase[i];
      for (Vector& phase : moles) phase[i] *= z_[i] / held;
    }
    Portions next;
    for (std::size_t a = 0; a < moles.size(); ++a) {
      std::optional<Portion> phase = mixture_.portion(T_, p_, moles[a], branches[a]);
      if (!phase) return false;
      next.push_back(*std::move(phase));
    }
    phases = std::move(next);
    return true;
  }

  /// One damped Newton step. Returns false if no step lowers the energy.
  bool step(const Transfers& transfers, const Vector& slopes) {
    const Portions before = phases;
    const Vector moved = newton_step(transfers.hessian(each(phases, &Portion::hessian)), slopes, transfers.sizes());
    Vector all;
    for (const Portion& phase : phases) all.insert(all.end(), phase.moles.begin(), phase.moles.end());
    const auto try_moles = [&](const Vector& trial) {
      if (trial == all) return energy(phases = before);
      Matrix moles(before.size());
      for (std::size_t k = 0; k < trial.size(); ++k) moles[k / z_.size()].push_back(trial[k]);
      return become(moles, each(before, &Portion::branch)) ? energy(phases) : infinity;
    };
    if (line_search(all, transfers.change(moved), inner(moved, slopes), gibbs_rounding, try_moles)) return true;
    phases = before;
    return false;
  }

  const FluidMixture& mixture_;
  double T_, p_;
  Vector z_;
};

}  // namespace

Equilibrium equilibrium_at(const FluidMixture& mixture, double T, double p, const Vector& z) {
  constexpr int most_rounds = 20;
  constexpr int most_failures = 3;  // They are slow, and go on where a phase runs into the end of its branch.
  constexpr double stable = -1e-10;
  Split split(mixture, T, p, z);
  if (!Interval{mixture.model.lowest_T, mixture.model.highest_T}.contains(T) || !split.begin()) {
    return {.status = Status::out_of_range};
  }
  for (int round = 0, failures = 0; round < most_rounds && failures < most_failures; ++round) {
    const bool converged = split.minimise();
    failures += converged ? 0 : 1;
    const Trial trial = least_tpd(mixture, p, split.phases, split.tangent_plane());
    const bool is_stable = trial.tpd >= stable;
    if (converged && is_stable) return {Status::ok, T, p, split.phases, trial.tpd, split.iterations};
    if (!is_stable && !split.add(trial)) break;
  }
  return {.status = Status::not_converged, .iterations = split.iterations};
}

Equilibrium lever(const FluidMixture& mixture, const Equilibrium& rest, const Equilibrium& share, double t) {
  Portions phases;
  Vector z(mixture.size());
  for (const auto& [part, weight] : {std::pair(&rest, 1 - t), std::pair(&share, t)}) {
    for (Portion phase : part->phases) {
      phase.moles = scaled(phase.moles, weight);
      phase.gibbs *= weight;
      std::ranges::transform(z, phase.moles, z.begin(), std::plus{});
      phases.push_back(phase);
    }
  }
  const double T = std::lerp(rest.T, share.T, t);
  const double p = std::lerp(rest.p, share.p, t);
  Split split(mixture, T, p, z);
  split.phases = phases;
  if (!split.merge_and_drop()) return {.status = Status::not_converged};
  return {Status::ok, T, p, split.phases, std::min(rest.margin, share.margin), rest.iterations + share.iterations};
}

}  // namespace fenchel::reference
