#include "fenchel/mixture.hpp"

#include <algorithm>
#include <cmath>

#include "fenchel/floating_point_guard.hpp"
#include "fenchel/messages.hpp"
#include "fenchel/text.hpp"
#include "kernels/common/equilibrium/batch_arrays.hpp"
#include "kernels/common/equilibrium/feed.hpp"
#include "kernels/common/equilibrium/operations.hpp"
#include "src/catalogue/mixture/definition.hpp"
#include "src/catalogue/mixture/vapour_pressures.hpp"
#include "src/core/dispatch.hpp"
#include "src/core/workloads.hpp"
#include "src/equilibrium/lattice.hpp"

namespace fenchel {
namespace {

/// A point of the hull costs about as much as a few feeds that start from it.
constexpr Index feeds_per_hull_point = 32;

/// A coarser hull has little but the corners, which is where a feed starts without one.
constexpr int least_hull_resolution = 3;

/// Between reports of progress. It also bounds what a host batch takes of the device's memory.
constexpr Index feeds_in_piece = Index{1} << 18;

/// In K. Any would do for a mixture whose parameters are constant.
constexpr double room_temperature = 298.15;

/// The temperature of a call that gives `T`, or NaN for none.
double choose_temperature(const MixtureDefinition& mixture, double T) {
  if (!std::isnan(T)) return T;
  require(mixture.T || !mixture.depends_on_T, "{} depends on the temperature: give T, there or with the feeds",
          mixture.origin);
  return mixture.T.value_or(room_temperature);
}

/// The one temperature that gives every feed's Gibbs surface, or NaN if there is none or the host cannot tell.
double shared_temperature(const MixtureDefinition& mixture, const FlashBatch& batch, Memory memory) {
  if (!mixture.depends_on_T) return choose_temperature(mixture, not_a_number);
  if (batch.T == nullptr) return batch.common_T;
  const auto as_first = [&](double T) { return T == batch.T[0]; };
  return memory == Memory::host && std::all_of(batch.T, batch.T + batch.count, as_first) ? batch.T[0] : not_a_number;
}

}  // namespace

struct Mixture::Data {
  explicit Data(MixtureDefinition read) : definition(std::move(read)), samples(definition.view().components) {}

  MixtureDefinition definition;
  SampleLattice samples;
};

Mixture::Mixture(const std::filesystem::path& file) : Mixture(from_toml(read_text(file), file.string())) {}

Mixture Mixture::from_toml(std::string_view text, const std::string& origin) {
  const FloatingPointGuard guard;
  MixtureDefinition definition = read_mixture(text, origin);
  require(!definition.has_equation_of_state(), "{}: this build has no flash under {}", origin, definition.model);
  return Mixture(std::make_shared<const Data>(std::move(definition)));
}

const std::string& Mixture::model() const { return data_->definition.model; }
const std::vector<std::string>& Mixture::components() const { return data_->definition.components; }
std::optional<double> Mixture::temperature() const { return data_->definition.T; }
const std::vector<double>& Mixture::molar_masses() const { return data_->definition.molar_mass; }

std::vector<std::string> Mixture::warnings(std::span<const double> T) const {
  const FloatingPointGuard guard;
  const MixtureDefinition& mixture = data_->definition;
  std::vector<std::string> lines = mixture.doubts;
  double low = infinity;
  double high = 0;
  for (const double one : T) {
    if (!std::isfinite(one) || one <= 0) continue;  // It gets a status.
    low = std::min(low, one);
    high = std::max(high, one);
  }
  if (T.empty() && mixture.T) low = high = *mixture.T;
  if (!mixture.depends_on_T) low = high = room_temperature;
  if (high == 0) return lines;
  // A wrong temperature makes the parameters look wrong too, so the first doubt stands alone.
  for (const std::optional<std::string>& doubt : {doubt_temperature(low), doubt_temperature(high),
                                                  doubt_parameters(mixture, low), doubt_parameters(mixture, high)}) {
    if (!doubt) continue;
    lines.push_back(*doubt);
    break;
  }
  return lines;
}

Activity Mixture::activity(std::span<const double> x, std::optional<double> T) const {
  const FloatingPointGuard guard;
  const ActivityModel model = data_->definition.view();
  const int n = model.components;
  require(std::ssize(x) == n, "x has {} entries, but the mixture has {} components", x.size(), n);
  const FlashBatch given{.z = x.data(), .common_T = T ? *T : choose_temperature(data_->definition, not_a_number)};
  std::vector<double> fractions(n);
  require(flash::read_feed(given, n, 0, fractions.data()),
          "x must be finite, not negative and not all zero, and T = {} K positive", given.common_T);
  std::vector<double> coefficients(model.coefficient_count());
  require(coefficients_at(model, given.common_T, coefficients.data()), "the parameters of {} overflow at T = {} K",
          data_->definition.origin, given.common_T);

  const ExcessGibbsAtT<most_components> excess(model, coefficients.data());
  Activity result{excess.value(fractions.data()), std::vector<double>(n), std::vector<double>(n * n)};
  excess.ln_gamma(fractions.data(), result.ln_gamma.data());
  Symmetric<most_components> hessian{};
  excess.hessian(fractions.data(), hessian);
  for (int k = 0; k < n * n; ++k) result.hessian[k] = hessian(k / n, k % n);
  return result;
}

FlashResults Mixture::flash(std::span<const double> z, std::span<const double> T, const Execution& execution) const {
  const FloatingPointGuard guard;
  const Index n = std::ssize(components());
  const Index count = std::ssize(z) / n;
  require(count * n == std::ssize(z), "z has {} entries, which is no multiple of the {} components", z.size(), n);
  require(T.size() <= 1 || std::ssize(T) == count, "there are {} temperatures for {} feeds", T.size(), count);
  require(execution.memory == Memory::host, "arrays in device memory need the flash that takes a FlashBatch");
  FlashResults results(count, n);
  const bool one_for_all = T.size() == 1 && count != 1;
  require(!one_for_all || !std::isnan(T[0]), "T is not a number");
  flash(results.batch(z.data(), T.empty() || one_for_all ? nullptr : T.data(), one_for_all ? T[0] : not_a_number),
        execution);
  return results;
}

void Mixture::flash(const FlashBatch& batch, const Execution& execution) const {
  const FloatingPointGuard guard;
  const Execution resolved = resolve(execution, workload_of::flashes(batch.count, components().size()));
  require(batch.count >= 0, "the number of feeds is {}", batch.count);
  if (batch.count == 0) return;
  const void* arrays[] = {batch.z, batch.phases, batch.amount,     batch.x,
                          batch.G, batch.margin, batch.iterations, batch.status};
  require(std::ranges::count(arrays, nullptr) == 0, "a flash needs z and every result array, but one is null");
  FlashBatch feeds = batch;
  feeds.start = {};
  const bool with_vapour = feeds.first.each != nullptr || !std::isnan(feeds.first.common);
  require(feeds.pair == Pair::p_T, "an activity model has no enthalpy or volume, so it takes only p and T");
  require(!with_vapour || feeds.T != nullptr || !std::isnan(feeds.common_T) || data_->definition.T,
          "a vapour pressure depends on the temperature: give T, in {} or with the feeds", data_->definition.origin);
  const std::vector vapour = with_vapour ? vapour_components(data_->definition) : std::vector<VapourComponent>();
  if (feeds.T == nullptr) feeds.common_T = choose_temperature(data_->definition, feeds.common_T);

  FlashPlan plan{data_->definition.view(), data_->samples.view()};
  const int n = plan.model.components;
  if (with_vapour) plan.vapour = vapour.data();
  const int room = flash::room_for_phases(plan.vapour, n);
  plan.shared_T = shared_temperature(data_->definition, feeds, resolved.memory);
  const int resolution = resolution_within(n, std::min<Index>(feeds.count / feeds_per_hull_point, most_samples));
  std::vector<double> hull_points;
  if (!std::isnan(plan.shared_T) && resolution >= least_hull_resolution) {
    hull_points = inner_points(n, resolution);
    plan.hull_points = hull_points;
    plan.hull_resolution = resolution;
  }
  for (Index first = 0; first < feeds.count; first += feeds_in_piece) {
    const Index count = std::min(feeds_in_piece, feeds.count - first);
    FENCHEL_KERNEL(resolved, flash_feeds)(resolved, plan, flash::piece_of(feeds, n, room, first, count));
    report_progress(resolved, "flashing", static_cast<double>(first + count) / static_cast<double>(feeds.count));
  }
}

}  // namespace fenchel
