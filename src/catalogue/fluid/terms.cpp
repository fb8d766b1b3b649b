#include "src/catalogue/fluid/terms.hpp"

#include <algorithm>
#include <cmath>

#include "fenchel/messages.hpp"
#include "fenchel/pointwise/models/model.hpp"

namespace fenchel {
namespace {

using models::positive;
using Rows = Document::Rows;

/// Appends the count of the terms and their blocks.
void append_blocks(const Rows& terms, std::vector<double>& parameters) {
  parameters.push_back(static_cast<double>(terms.size()));
  for (std::size_t first = 0; first < terms.size(); first += multiparameter::block_width) {
    for (std::size_t field = 0; field < terms.front().size(); ++field) {
      for (std::size_t i = first; i < first + multiparameter::block_width; ++i) {
        const double filler = field == 0 ? 0 : terms.back()[field];
        parameters.push_back(i < terms.size() ? terms[i][field] : filler);
      }
    }
  }
}

double reducing_temperature(const Document& document) { return document.number("reducing.T", positive, 298.15, "K"); }

Document::Numbers read_cv(const Document& document, Interval T_range) {
  Document::Numbers coefficients = document.numbers("ideal.cv");
  constexpr int steps = 256;
  for (int i = 0; i <= steps && document.has("ideal.cv"); ++i) {
    const double T = T_range.low * std::pow(T_range.high / T_range.low, i / double{steps});
    double cv = 0;
    for (std::size_t k = coefficients.size(); k-- > 0;) cv = cv * T + coefficients[k];
    if (cv > 0) continue;
    document.reject(
        "ideal.cv",
        fmt::format("gives {:.4g} J/(kg K) at {:.4g} K; it must be positive from range.T_min to range.T_max", cv, T));
  }
  return coefficients;
}

/// Appends all that follows the reducing state. The residual terms are those of a section.
void append_sums(const Document& document, std::string_view section, const IdealTerms& ideal,
                 std::vector<double>& parameters) {
  const auto read = [&](const ResidualKind& kind) { return document.rows(kind.key_in(section), kind.columns); };
  Rows powers = read_powers(document, section);
  for (const auto& row : ideal.power) powers.push_back({row[0], 0, row[1], 0, 0});
  parameters.insert(parameters.end(), {ideal.constant, ideal.tau, ideal.ln_tau, ideal.tau_ln_tau});
  append_blocks(powers, parameters);
  append_blocks(read(residual::double_exponential), parameters);
  append_blocks(read(residual::gaussian), parameters);
  append_blocks(read(residual::gao), parameters);
  append_blocks(read(residual::non_analytic), parameters);
  append_blocks(ideal.planck_einstein, parameters);
}

void allow_residual_keys(const Document& document, std::string_view section, std::vector<std::string_view> others) {
  for (const ResidualKind& kind : residual::kinds) others.emplace_back(kind.name);
  document.allow_keys(section, others);
}

}  // namespace

IdealTerms read_ideal(const Document& document) {
  document.allow_keys("ideal", {"cv", "constant", "tau", "ln_tau", "tau_ln_tau", "power", "planck_einstein",
                                "planck_einstein_general"});
  IdealTerms ideal{.constant = document.number("ideal.constant", {}, 0),
                   .tau = document.number("ideal.tau", {}, 0),
                   .ln_tau = document.number("ideal.ln_tau", {}, 0),
                   .tau_ln_tau = document.number("ideal.tau_ln_tau", {}, 0),
                   .power = document.rows("ideal.power", "n, t"),
                   .planck_einstein = document.rows("ideal.planck_einstein_general", "n, t, c, d")};
  for (const auto& row : document.rows("ideal.planck_einstein", "n, t")) {
    if (row[1] <= 0) document.reject("ideal.planck_einstein", "must have every t above 0");
    ideal.planck_einstein.push_back({row[0], -row[1], 1, -1});
  }
  return ideal;
}

Rows read_powers(const Document& document, std::string_view section) {
  const auto read = [&](const ResidualKind& kind) { return document.rows(kind.key_in(section), kind.columns); };
  Rows powers;
  for (const auto& row : read(residual::power))
    powers.push_back({row[0], row[1], row[2], row[3] == 0 ? 0.0 : 1.0, row[3]});
  std::ranges::copy(read(residual::exponential), std::back_inserter(powers));
  return powers;
}

void IdealTerms::add_heat_capacity(double c, double t, double T0, double T_r) {
  const double tau0 = T_r / T0;
  if (t == 0) {
    constant += c * (1 - std::log(tau0));
    tau -= c / tau0;
    ln_tau += c;
  } else if (t == -1) {
    constant -= c / T0;
    tau += c / T_r * (1 + std::log(tau0));
    tau_ln_tau -= c / T_r;
  } else {
    constant += c * std::pow(T0, t) / t;
    tau -= c * std::pow(T0, t + 1) / (T_r * (t + 1));
    power.push_back({-c * std::pow(T_r, t) / (t * (t + 1)), -t});
  }
}

void append_terms(const Document& document, double R, Interval T_range, std::vector<double>& parameters) {
  document.allow_keys("reducing", {"T", "rho"});
  allow_residual_keys(document, "residual", {});
  require(document.has_section("ideal"), "{}: ideal.cv is missing; the ideal gas needs a heat capacity, in J/(kg K)",
          document.origin());
  const double T_r = reducing_temperature(document);
  const double rho_r = document.number("reducing.rho", positive, 1, "kg/m3");
  IdealTerms ideal = read_ideal(document);
  double power = 0;
  for (const double c : read_cv(document, T_range)) ideal.add_heat_capacity(c / R, power++, T_r, T_r);
  parameters.insert(parameters.end(), {rho_r, T_r});
  append_sums(document, "residual", ideal, parameters);
}

void shift_ideal_gas(Document& document, double e_over_R, double s_over_R) {
  const IdealTerms ideal = read_ideal(document);
  document.set("ideal.constant", ideal.constant - s_over_R);
  document.set("ideal.tau", ideal.tau + e_over_R / reducing_temperature(document));
}

void append_reference_terms(const Document& document, std::vector<double>& parameters) {
  allow_residual_keys(document, "reference", {"name", "T", "rho"});
  parameters.insert(parameters.end(), {document.number("reference.rho", positive, {}, "kg/m3"),
                                       document.number("reference.T", positive, {}, "K")});
  append_sums(document, "reference", {}, parameters);
}

}  // namespace fenchel
