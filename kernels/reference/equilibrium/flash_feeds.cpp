// The textbook route, which shares only the activity models with the other backends: begin with one liquid, and as
// long as some composition lies below the tangent plane, add it and minimise the Gibbs energy in the mole numbers,
//
//     minimise  sum_a G(n_a)    subject to  sum_a n_a = z,  n_a > 0,
//
// which is (1) of Amundson, Caboussat, He and Seinfeld with n_a = y_a x_a. The mass balance is eliminated: the liquid
// that has most of a component holds whatever of it the others do not. An ideal vapour is one more phase, with its own
// G.
#include "kernels/common/equilibrium/feed.hpp"
#include "kernels/common/equilibrium/operations.hpp"
#include "kernels/reference/equilibrium/solution.hpp"
#include "kernels/reference/equilibrium/transfers.hpp"

namespace fenchel::reference {
namespace {

/// The phases of one feed, each as its mole numbers.
class Phases {
 public:
  Phases(const Solution& liquid, const Solution* vapour, const Vector& z)
      : moles{z}, liquid_(liquid), vapour_(vapour), z_(z), n_(liquid.size()) {}

  Matrix moles;
  bool has_vapour = false;  ///< It is the last.
  int iterations = 0;

  [[nodiscard]] PhaseKind kind(std::size_t a) const { return a < liquids() ? PhaseKind::liquid : PhaseKind::vapour; }

  /// Each component's chemical potential in the liquid that has most of it.
  [[nodiscard]] Vector tangent_plane() const {
    const Matrix potentials = of_each(&Solution::potentials);
    Vector result(n_);
    for (int i = 0; i < n_; ++i) result[i] = potentials[Transfers::richest(moles, i)][i];
    return result;
  }

  [[nodiscard]] double energy() const { return energy_of(joined()); }

  /// Takes from the others so little of the new phase that the energy falls.
  void add(PhaseKind new_kind, const TrialPhase& trial) {
    // The energy falls in proportion to the amount and to -D, and rises with the amount's square.
    constexpr double largest_share = 0.01;
    constexpr double share_per_tpd = -0.1;
    double most = infinity;
    for (int i = 0; i < n_; ++i) most = std::min(most, z_[i] / trial.x[i]);
    const double amount = most * std::min(largest_share, share_per_tpd * trial.tpd);
    moles.insert(moles.begin() + liquids(), scaled(trial.x, amount));
    has_vapour = has_vapour || new_kind == PhaseKind::vapour;
    restore_mass_balance();
  }

  /// Returns whether the chemical potentials came to agree.
  bool minimise() {
    constexpr int most_steps = 300;  // Many, because a step takes a vanishing liquid down by only a factor of 10.
    for (int k = 0; k < most_steps; ++k) {
      const Transfers free(moles);
      const Vector slopes = free.gradient(of_each(&Solution::potentials));
      const auto is_zero = [&](double slope) { return std::abs(slope) < liquid_.potential_tolerance(); };
      if (std::ssize(moles) <= n_ && std::ranges::all_of(slopes, is_zero)) return true;
      ++iterations;
      if (!step(free, slopes)) return false;
      merge_and_drop();
    }
    return false;
  }

 private:
  [[nodiscard]] std::size_t liquids() const { return moles.size() - (has_vapour ? 1 : 0); }
  [[nodiscard]] const Solution& model(std::size_t a) const { return a < liquids() ? liquid_ : *vapour_; }

  template <class Result>
  [[nodiscard]] std::vector<Result> of_each(Result (Solution::*function)(const Vector&) const) const {
    std::vector<Result> results(moles.size());
    for (std::size_t a = 0; a < moles.size(); ++a) results[a] = (model(a).*function)(moles[a]);
    return results;
  }

  [[nodiscard]] Vector joined() const {
    Vector all;
    for (const Vector& liquid : moles) all.insert(all.end(), liquid.begin(), liquid.end());
    return all;
  }

  [[nodiscard]] double energy_of(const Vector& all) const {
    double sum = 0;
    for (int a = 0; a < std::ssize(moles); ++a) sum += model(a).energy({&all[a * n_], &all[a * n_] + n_});
    return sum;
  }

  /// One damped Newton step in the transfers. Returns false if no step lowers the energy.
  bool step(const Transfers& free, const Vector& slopes) {
    const Vector moved = newton_step(free.hessian(of_each(&Solution::hessian)), slopes, free.sizes());
    Vector all = joined();
    const auto function = [&](const Vector& trial) { return energy_of(trial); };
    const double rounding_error = model(moles.size() - 1).rounding_error();  // A vapour's is the larger.
    if (!line_search(all, free.change(moved), inner(moved, slopes), rounding_error, function)) return false;
    for (std::size_t k = 0; k < all.size(); ++k) moles[k / n_][k % n_] = all[k];
    return true;
  }

  void restore_mass_balance() {
    for (int i = 0; i < n_; ++i) {
      double held = 0;
      for (const Vector& liquid : moles) held += liquid[i];
      for (Vector& liquid : moles) liquid[i] *= z_[i] / held;
    }
  }

  /// Joins liquids that have become the same, and drops those that hold next to nothing of any component.
  void merge_and_drop() {
    constexpr double same_fraction = 1e-5;  // Relative. So close a pair lowers the energy by less than its rounding.
    constexpr double least_share = 1e-14;   // Of a component's feed: near the rounding error of the mass balance.
    const auto close = [](double a, double b) { return std::abs(a - b) < same_fraction * (a + b); };
    for (std::size_t a = 0; a < liquids(); ++a) {
      for (std::size_t b = liquids() - 1; b > a; --b) {
        if (!std::ranges::equal(fractions(moles[a]), fractions(moles[b]), close)) continue;
        std::ranges::transform(moles[a], moles[b], moles[a].begin(), std::plus{});
        moles.erase(moles.begin() + b);
      }
    }
    const auto negligible = [](double held, double fed) { return held < least_share * fed; };
    const auto is_empty = [&](const Vector& phase) { return std::ranges::equal(phase, z_, negligible); };
    has_vapour = has_vapour && !is_empty(moles.back());
    std::erase_if(moles, is_empty);
    restore_mass_balance();
  }

  const Solution& liquid_;
  const Solution* vapour_;
  Vector z_;
  int n_;
};

/// The vapour of least tangent-plane distance. Its mu_i - ln(x_i) is constant, so one substitution finds it.
TrialPhase lowest_vapour(const Solution& vapour, const Vector& lambda) {
  constexpr double least_exponent = -600;  // Keeps every mole number positive.
  Vector moles = vapour.potentials(Vector(lambda.size(), 1));
  std::ranges::transform(lambda, moles, moles.begin(), std::minus{});
  const double largest = std::ranges::max(moles);
  for (double& entry : moles) entry = std::exp(std::max(entry - largest, least_exponent));
  const Vector x = fractions(moles);
  return {x, vapour.energy(x) - inner(x, lambda)};
}

/// `vapour` is null for liquids alone.
void flash_feed(const Solution& liquid, const Solution* vapour, const Vector& z, flash::FeedResults results) {
  constexpr int most_rounds = 40;  // Over three for each liquid of the largest mixture.
  const double tolerance = liquid.stability_tolerance();
  Phases phases(liquid, vapour, liquid.select(z));
  for (int round = 0; round < most_rounds; ++round) {
    const bool converged = phases.minimise();
    const Vector lambda = phases.tangent_plane();
    const TrialPhase trial = least_tpd(liquid, phases.moles, lambda);
    const TrialPhase gas = vapour != nullptr ? lowest_vapour(*vapour, lambda) : TrialPhase{{}, infinity};
    if (gas.tpd < -tolerance && !phases.has_vapour) {
      phases.add(PhaseKind::vapour, gas);
    } else if (trial.tpd < -tolerance) {
      phases.add(PhaseKind::liquid, trial);
    } else if (converged) {
      for (std::size_t a = 0; a < phases.moles.size(); ++a) {
        results.add(phases.kind(a), total(phases.moles[a]), liquid.composition(phases.moles[a]).data());
      }
      results.finish(phases.energy(), std::min(trial.tpd, gas.tpd), phases.iterations);
      return;
    }
  }
  results.finish_without_answer(Status::not_converged, phases.iterations);
}

}  // namespace

void flash_feeds(const Execution& /*execution*/, const FlashPlan& plan, const FlashBatch& batch) {
  const int n = plan.model.components;
  Vector coefficients(plan.model.coefficient_count());
  Vector z(n);
  Vector v(n);
  for (Index feed = 0; feed < batch.count; ++feed) {
    const flash::FeedResults results(batch, plan.vapour, n, feed);
    Status status = flash::read_feed(batch, n, feed, z.data()) ? Status::ok : Status::bad_input;
    if (status == Status::ok && plan.vapour != nullptr) status = flash::read_vapour(batch, plan.vapour, n, feed, z, v);
    if (status == Status::ok && !coefficients_at(plan.model, flash::temperature_of(batch, feed), coefficients.data())) {
      status = Status::out_of_range;
    }
    if (status != Status::ok) {
      results.finish_without_answer(status);
      continue;
    }
    const Solution liquid(plan.model, coefficients.data(), z);
    const Solution vapour = liquid.vapour(v);
    flash_feed(liquid, plan.vapour != nullptr ? &vapour : nullptr, z, results);
  }
}

}  // namespace fenchel::reference
