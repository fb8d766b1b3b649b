#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "fenchel/core/visibility.h"
#include "fenchel/execution.hpp"
#include "fenchel/flash_batch.hpp"

namespace fenchel {
struct MixtureDefinition;
}

FENCHEL_EXPORT_BEGIN

namespace fenchel {

/// The result arrays of a FlashBatch, owned and on the host.
struct FlashResults {
  /// For liquids alone. The arrays after `status` stay empty.
  FlashResults(Index count, Index components)
      : phases(count),
        amount(count * components),
        x(count * components * components),
        G(count),
        margin(count),
        iterations(count),
        status(count) {}

  /// Every array, with room for `most_phases` phases in a feed.
  FlashResults(Index count, Index components, Index most_phases) : FlashResults(count, 0) {
    for (std::vector<double>* each : {&amount, &Z, &density}) each->resize(count * most_phases);
    for (std::vector<double>* each : {&T, &p, &rho, &e, &h, &s, &c}) each->resize(count);
    x.resize(count * most_phases * components);
    kind.resize(count * most_phases);
  }

  /// The batch that fills them from these inputs.
  FlashBatch batch(const double* z, const double* each_T, double common_T) {
    FlashBatch batch{std::ssize(G), z,        each_T,        common_T,          phases.data(), amount.data(),
                     x.data(),      G.data(), margin.data(), iterations.data(), status.data()};
    if (kind.empty()) return batch;
    batch.kind = kind.data();
    batch.Z = Z.data();
    batch.density = density.data();
    batch.bulk = {T.data(), p.data(), rho.data(), e.data(), h.data(), s.data(), c.data()};
    return batch;
  }

  /// These results, as the start of another flash.
  [[nodiscard]] FlashStart start() const {
    return {phases.data(), amount.data(), x.data(), density.data(), T.data(), p.data()};
  }

  std::vector<std::int32_t> phases;
  std::vector<double> amount;
  std::vector<double> x;
  std::vector<double> G;
  std::vector<double> margin;
  std::vector<std::int32_t> iterations;
  std::vector<Status> status;

  std::vector<PhaseKind> kind;
  std::vector<double> Z;
  std::vector<double> density;
  std::vector<double> T, p, rho, e, h, s, c;
};

/// The excess Gibbs energy of one mole over RT, and its derivatives in the mole numbers.
struct Activity {
  double excess;
  std::vector<double> ln_gamma;
  std::vector<double> hessian;  ///< [n][n]
};

/// One phase under an equation of state. Every number is NaN where the equation has no root.
struct Fugacity {
  std::vector<double> ln_phi;
  double Z;
  double density;  ///< kg/m3
};

/// A mixture under an activity model or an equation of state; docs/reference/flash.md describes its file.
/// Immutable, cheap to copy, and safe to use from several threads.
class Mixture {
 public:
  explicit Mixture(const std::filesystem::path& file);

  /// `origin` stands for the file in messages.
  static Mixture from_toml(std::string_view text, const std::string& origin = "the mixture");

  /// An activity model, "NRTL", "UNIQUAC" or "UNIFAC"; or an equation of state, "PR", "PR78", "SRK" or "multifluid".
  [[nodiscard]] const std::string& model() const;
  [[nodiscard]] bool is_equation_of_state() const;

  /// Whether a flash can take a pressure. An activity model needs every component's vapour pressure for that.
  [[nodiscard]] bool has_vapour() const;

  /// How many phases a flash's arrays must have room for. Only an activity model minds `with_pressure`.
  [[nodiscard]] int most_phases(bool with_pressure = true) const;

  [[nodiscard]] const std::vector<std::string>& components() const;

  /// The file's own temperature in K, which serves wherever none is given. A mixture needs none if its parameters are
  /// constant.
  [[nodiscard]] std::optional<double> temperature() const;

  /// In kg/mol: the file's, or else those of the UNIFAC groups or of built-in fluids. NaN for one that is not known.
  [[nodiscard]] const std::vector<double>& molar_masses() const;

  /// What is allowed but can hardly be meant, a line for each: a temperature that looks like °C, a tau that looks like
  /// an energy, a pair without parameters. It is judged at the extremes of T in K, or else at the file's temperature.
  [[nodiscard]] std::vector<std::string> warnings(std::span<const double> T = {}) const;

  /// What to add to those for a flash of an activity model at a pressure: vapour pressures that do not reach to T.
  [[nodiscard]] std::vector<std::string> vapour_warnings(std::span<const double> T = {}) const;

  /// An activity model at the composition x, which is normalised first.
  [[nodiscard]] Activity activity(std::span<const double> x, std::optional<double> T = {}) const;

  /// An equation of state at x, T in K and p in Pa, as one phase, whether that would split or not. Of two roots,
  /// `stable` takes the one of less Gibbs energy.
  [[nodiscard]] Fugacity fugacity(std::span<const double> x, std::optional<double> T, double p,
                                  Phase phase = Phase::stable) const;

  /// Splits each feed z[feed][component] into an activity model's liquids. T is in K: one for each feed, one for all,
  /// or none. A feed's answer does not depend on the rest of the batch, beyond the solver's tolerance.
  [[nodiscard]] FlashResults flash(std::span<const double> z, std::span<const double> T = {},
                                   const Execution& execution = {}) const;

  /// The same with a vapour, at a pair that FlashBatch allows. Its inputs come in the order of its name, each with a
  /// number for each feed or one for all. No T at all stands for the file's. `start` is an earlier result of as many
  /// feeds.
  [[nodiscard]] FlashResults flash(std::span<const double> z, Pair pair, std::span<const double> first,
                                   std::span<const double> second, const Execution& execution = {},
                                   const FlashResults* start = nullptr) const;

  /// Either of them on the caller's arrays, which may be on the device. A `common_T` of NaN stands for the file's.
  void flash(const FlashBatch& batch, const Execution& execution = {}) const;

 private:
  friend const MixtureDefinition& definition_of(const Mixture& mixture);  // For the library's own use.

  struct Data;
  explicit Mixture(std::shared_ptr<const Data> data) : data_(std::move(data)) {}

  std::shared_ptr<const Data> data_;
};

}  // namespace fenchel

FENCHEL_EXPORT_END
