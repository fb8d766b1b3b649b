#include "fenchel/mixture.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "fenchel/floating_point_guard.hpp"
#include "fenchel/messages.hpp"
#include "fenchel/names.hpp"
#include "fenchel/text.hpp"
#include "kernels/common/equilibrium/batch_arrays.hpp"
#include "kernels/common/equilibrium/feed.hpp"
#include "kernels/common/equilibrium/operations.hpp"
#include "src/catalogue/mixture/definition.hpp"
#include "src/catalogue/mixture/vapour_pressures.hpp"
#include "src/core/dispatch.hpp"
#include "src/core/workloads.hpp"
#include "src/equilibrium/flash_checks.hpp"
#include "src/equilibrium/fugacity.hpp"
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

Workload size_of(const MixtureDefinition& mixture, Index count) {
  const auto feeds = static_cast<double>(count);
  const auto n = static_cast<double>(mixture.components.size());
  if (!mixture.has_equation_of_state()) return workload_of::flashes(feeds, n);
  const bool is_cubic = mixture.equation_of_state().kind == MixtureKind::cubic;
  return is_cubic ? workload_of::cubic_flashes(feeds, n) : workload_of::multifluid_flashes(feeds, n);
}

/// Runs `kernel` on one piece of the batch after another.
void in_pieces(const Execution& execution, const FlashBatch& batch, Index n, Index m, const auto& kernel) {
  for (Index first = 0; first < batch.count; first += feeds_in_piece) {
    const Index count = std::min(feeds_in_piece, batch.count - first);
    kernel(flash::piece_of(batch, n, m, first, count));
    report_progress(execution, "flashing", static_cast<double>(first + count) / static_cast<double>(batch.count));
  }
}

/// One number for each feed, one for all, or none.
FlashInput input_of(std::span<const double> values, Index count, Quantity quantity) {
  if (values.empty()) return {};
  if (std::ssize(values) == count) return {.each = values.data()};
  require(values.size() == 1, "there are {} {} for {} feeds", values.size(),
          quantity == Quantity::T ? "temperatures" : fmt::format("values of {}", name(quantity)), count);
  require(!std::isnan(values[0]), "{} is not a number", name(quantity));
  return {.common = values[0]};
}

/// How many feeds z holds, for a flash that owns its results.
Index feed_count(std::span<const double> z, Index n, const Execution& execution) {
  require(std::ssize(z) % n == 0, "z has {} entries, which is no multiple of the {} components", z.size(), n);
  require(execution.memory == Memory::host, "arrays in device memory need the flash that takes a FlashBatch");
  return std::ssize(z) / n;
}

/// The mole fractions of one composition.
std::vector<double> fractions_of(std::span<const double> x, int n, double T) {
  require(std::ssize(x) == n, "x has {} entries, but the mixture has {} components", x.size(), n);
  std::vector<double> fractions(n);
  require(flash::read_feed({.z = x.data(), .common_T = T}, n, 0, fractions.data()),
          "x must be finite, not negative and not all zero, and T = {} K positive", T);
  return fractions;
}

/// The lowest and the highest of T, or else the file's. Without any they are infinity and 0.
std::pair<double, double> extremes_of(const MixtureDefinition& mixture, std::span<const double> T) {
  if (T.empty() && mixture.T) return {*mixture.T, *mixture.T};
  double low = infinity;
  double high = 0;
  for (const double one : T) {
    if (!std::isfinite(one) || one <= 0) continue;  // It gets a status.
    low = std::min(low, one);
    high = std::max(high, one);
  }
  return {low, high};
}

/// A warning, if T in K is too cold for any of the components to be a fluid.
std::optional<std::string> doubt_cold(const MixtureModel& model, double T) {
  constexpr double lowest_triple_point = 0.2;  // Over the critical temperature. Propane's is 0.23.
  for (int i = 0; i < model.components; ++i) {
    if (T > lowest_triple_point * model(MixtureModel::Constant::critical_temperature, i)) return {};
  }
  return fmt::format("T = {} K is far below where these components freeze: is it in °C?", T);
}

}  // namespace

struct Mixture::Data {
  explicit Data(MixtureDefinition read) : definition(std::move(read)) {
    if (!definition.has_equation_of_state()) samples.emplace(definition.view().components);
  }

  void flash_activity_model(FlashBatch feeds, const Execution& resolved) const;

  MixtureDefinition definition;
  std::optional<SampleLattice> samples;  ///< An activity model's.
};

Mixture::Mixture(const std::filesystem::path& file) : Mixture(from_toml(read_text(file), file.string())) {}

Mixture Mixture::from_toml(std::string_view text, const std::string& origin) {
  const FloatingPointGuard guard;
  return Mixture(std::make_shared<const Data>(read_mixture(text, origin)));
}

const MixtureDefinition& definition_of(const Mixture& mixture) { return mixture.data_->definition; }

const std::string& Mixture::model() const { return data_->definition.model; }
const std::vector<std::string>& Mixture::components() const { return data_->definition.components; }
std::optional<double> Mixture::temperature() const { return data_->definition.T; }
const std::vector<double>& Mixture::molar_masses() const { return data_->definition.molar_mass; }
bool Mixture::is_equation_of_state() const { return data_->definition.has_equation_of_state(); }
bool Mixture::has_vapour() const { return is_equation_of_state() || has_vapour_pressures(data_->definition); }

int Mixture::most_phases(bool with_pressure) const {
  const FlashKind of_activity = with_pressure ? FlashKind::liquids_and_vapour : FlashKind::liquids;
  return fenchel::most_phases(is_equation_of_state() ? FlashKind::equation_of_state : of_activity,
                              static_cast<int>(components().size()));
}

std::vector<std::string> Mixture::warnings(std::span<const double> T) const {
  const FloatingPointGuard guard;
  const MixtureDefinition& mixture = data_->definition;
  std::vector<std::string> lines = mixture.doubts;
  auto [low, high] = extremes_of(mixture, T);
  if (mixture.has_equation_of_state()) {
    if (const auto doubt = doubt_cold(mixture.equation_of_state(), low)) lines.push_back(*doubt);
    return lines;
  }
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

std::vector<std::string> Mixture::vapour_warnings(std::span<const double> T) const {
  const FloatingPointGuard guard;
  const auto [low, high] = extremes_of(data_->definition, T);
  if (is_equation_of_state() || !has_vapour() || high == 0) return {};
  return doubt_vapour_pressures(data_->definition, low, high);
}

Activity Mixture::activity(std::span<const double> x, std::optional<double> T) const {
  const FloatingPointGuard guard;
  require(!is_equation_of_state(), "{} is an equation of state, which has fugacities and no activities", model());
  const ActivityModel model = data_->definition.view();
  const int n = model.components;
  const double kelvins = T ? *T : choose_temperature(data_->definition, not_a_number);
  const std::vector<double> fractions = fractions_of(x, n, kelvins);
  std::vector<double> coefficients(model.coefficient_count());
  require(coefficients_at(model, kelvins, coefficients.data()), "the parameters of {} overflow at T = {} K",
          data_->definition.origin, kelvins);

  const ExcessGibbsAtT<most_components> excess(model, coefficients.data());
  Activity result{excess.value(fractions.data()), std::vector<double>(n), std::vector<double>(n * n)};
  excess.ln_gamma(fractions.data(), result.ln_gamma.data());
  Symmetric<most_components> hessian{};
  excess.hessian(fractions.data(), hessian);
  for (int k = 0; k < n * n; ++k) result.hessian[k] = hessian(k / n, k % n);
  return result;
}

Fugacity Mixture::fugacity(std::span<const double> x, std::optional<double> T, double p, Phase phase) const {
  const FloatingPointGuard guard;
  require(is_equation_of_state(), "{} is an activity model, which has activities and no fugacities", model());
  require(p > 0 && p < infinity, "p = {} Pa must be positive", p);
  const MixtureModel model = data_->definition.equation_of_state();
  const double kelvins = T ? *T : choose_temperature(data_->definition, not_a_number);
  return fugacity_of(model, fractions_of(x, model.components, kelvins), kelvins, p, phase);
}

FlashResults Mixture::flash(std::span<const double> z, std::span<const double> T, const Execution& execution) const {
  const FloatingPointGuard guard;
  const Index n = std::ssize(components());
  const Index count = feed_count(z, n, execution);
  const FlashInput temperatures = input_of(T, count, Quantity::T);
  FlashResults results(count, n);
  flash(results.batch(z.data(), temperatures.each, temperatures.common), execution);
  return results;
}

FlashResults Mixture::flash(std::span<const double> z, Pair pair, std::span<const double> first,
                            std::span<const double> second, const Execution& execution,
                            const FlashResults* start) const {
  const FloatingPointGuard guard;
  const Index n = std::ssize(components());
  const Index count = feed_count(z, n, execution);
  FlashResults results(count, n, most_phases());
  FlashBatch batch = results.batch(z.data(), nullptr, not_a_number);
  batch.set_inputs(pair, input_of(first, count, first_of(pair)), input_of(second, count, second_of(pair)));
  if (start != nullptr) {
    const auto sizes = [](const FlashResults& of) {
      return std::array{of.phases.size(), of.amount.size(), of.x.size(), of.density.size(), of.T.size(), of.p.size()};
    };
    require(sizes(*start) == sizes(results), "the start is no result of a flash with a vapour of {} such feeds", count);
    batch.start = start->start();
  }
  flash(batch, execution);
  return results;
}

void Mixture::flash(const FlashBatch& batch, const Execution& execution) const {
  const FloatingPointGuard guard;
  const MixtureDefinition& mixture = data_->definition;
  const Index n = std::ssize(components());
  const Execution resolved = resolve(execution, size_of(mixture, batch.count));
  check_flash(mixture, batch);
  if (batch.count == 0) return;
  FlashBatch feeds = batch;
  if (!has_input(feeds.pair, Quantity::T)) {
    feeds.set_inputs(feeds.pair, feeds.first, feeds.second);  // So that no kernel meets a T.
  } else if (feeds.T == nullptr) {
    feeds.common_T = choose_temperature(mixture, feeds.common_T);
  }
  if (!is_equation_of_state()) {
    data_->flash_activity_model(feeds, resolved);
    return;
  }
  in_pieces(resolved, feeds, n, most_phases(), [&](const FlashBatch& piece) {
    FENCHEL_KERNEL(resolved, flash_mixtures)(resolved, mixture.equation_of_state(), piece);
  });
}

void Mixture::Data::flash_activity_model(FlashBatch feeds, const Execution& resolved) const {
  const bool with_vapour = feeds.first.is_given();
  const std::vector vapour = with_vapour ? vapour_components(definition) : std::vector<VapourComponent>();
  feeds.start = {};
  FlashPlan plan{definition.view(), samples->view()};
  const int n = plan.model.components;
  if (with_vapour) plan.vapour = vapour.data();
  plan.shared_T = shared_temperature(definition, feeds, resolved.memory);
  const int resolution = resolution_within(n, std::min<Index>(feeds.count / feeds_per_hull_point, most_samples));
  std::vector<double> hull_points;
  if (!std::isnan(plan.shared_T) && resolution >= least_hull_resolution) {
    hull_points = inner_points(n, resolution);
    plan.hull_points = hull_points;
    plan.hull_resolution = resolution;
  }
  in_pieces(resolved, feeds, n, flash::room_for_phases(plan.vapour, n),
            [&](const FlashBatch& piece) { FENCHEL_KERNEL(resolved, flash_feeds)(resolved, plan, piece); });
}

}  // namespace fenchel
