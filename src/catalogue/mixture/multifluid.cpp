// The files of mixtures under the multi-fluid model.
#include "fenchel/layout/multifluid.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "fenchel/messages.hpp"
#include "src/catalogue/fluid/builtin.hpp"
#include "src/catalogue/mixture/blends.hpp"
#include "src/catalogue/mixture/equation_of_state.hpp"
#include "src/catalogue/mixture/parameters.hpp"

namespace fenchel {
namespace {

using Fluids = std::vector<const Document*>;

/// A term of GERG-2008's departure functions: n delta^d tau^t exp(-eta (delta - epsilon)² - beta (delta - gamma)).
constexpr ResidualKind gerg_terms{"gerg", "n, d, t, eta, epsilon, beta, gamma"};

/// Of the fitted pairs, all lie well within these.
constexpr Interval plausible_factor{0.1, 10};

Fluids find_components(const Document& file, const Document::Names& names) {
  Fluids fluids;
  for (const std::string& name : names) {
    const Document* fluid = find_builtin(name);
    const bool is_pure = fluid != nullptr && !fluid->has_section("bubble");
    if (const PredefinedBlend* blend = is_pure ? nullptr : find_blend(name)) {
      refuse("{}: {} is a blend, so list its components: {}, in the mole fractions {:.6g}", file.origin(), name,
             fmt::join(blend->components, ", "), fmt::join(blend->z, ", "));
    }
    if (fluid == nullptr) {
      refuse("{}: '{}' is not a built-in fluid (see fenchel fluids){}", file.origin(), name, suggest_builtin(name));
    }
    require(is_pure, "{}: {} is a blend, so list its components", file.origin(), name);
    if (const auto twin = std::ranges::find(fluids, fluid); twin != fluids.end()) {
      refuse("{}: {} and {} are the same fluid", file.origin(), names[twin - fluids.begin()], name);
    }
    fluids.push_back(fluid);
  }
  return fluids;
}

BinaryPair read_pair(const Document& file, const PairSection& listed) {
  const auto factor = [&](const char* key) { return file.number(listed.prefix + key, plausible_factor, 1); };
  return {factor("beta_T"), factor("gamma_T"), factor("beta_v"), factor("gamma_v")};
}

/// [i][j] for j < i: the file's own pair, or else the built-in one.
std::vector<std::vector<BinaryPair>> choose_pairs(const Document& file, const Document::Names& names,
                                                  const Fluids& fluids) {
  const std::vector<PairSection> listed = read_distinct_pairs(file, names, {"beta_T", "gamma_T", "beta_v", "gamma_v"});
  std::vector<std::vector<BinaryPair>> pairs(names.size());
  Document::Names missing;
  for (std::size_t i = 0; i < names.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      if (const PairSection* own = find_listed(listed, i, j)) {
        pairs[i].push_back(own->i == i ? read_pair(file, *own) : read_pair(file, *own).reversed());
      } else if (const std::optional<BinaryPair> pair = find_pair(fluids[i]->text("name"), fluids[j]->text("name"))) {
        pairs[i].push_back(*pair);
      } else {
        missing.push_back(fmt::format("{} with {}", names[j], names[i]));
      }
    }
  }
  require(
      missing.empty(),
      "{}: the multi-fluid model has no parameters for {}; give beta_T, gamma_T, beta_v and gamma_v under [[pairs]]",
      file.origin(), fmt::join(missing, ", or "));
  return pairs;
}

/// Builds the residual energy of MultifluidLayout, in the order of its parts.
class MultifluidWriter {
 public:
  void add_reducing_functions(const Fluids& fluids, const std::vector<std::vector<BinaryPair>>& pairs) {
    std::vector<double> v, T;
    for (const Document* fluid : fluids) {
      v.push_back(fluid->number("molar_mass") / fluid->number("reducing.rho"));
      T.push_back(fluid->number("reducing.T"));
    }
    add_reducing(v, pairs, &BinaryPair::beta_v, &BinaryPair::gamma_v,
                 [](double a, double b) { return std::pow(std::cbrt(a) + std::cbrt(b), 3) / 8; });
    add_reducing(T, pairs, &BinaryPair::beta_T, &BinaryPair::gamma_T,
                 [](double a, double b) { return std::sqrt(a * b); });
  }

  /// `served` has a row (i, j, F) for each pair of a departure function.
  void add_function(const Document& document, std::string_view section, const Document::Rows& served) {
    const auto read = [&](const ResidualKind& kind) { return document.rows(kind.key_in(section), kind.columns); };
    Document::Rows powers = read_powers(document, section);
    Document::Rows double_exponentials;
    Document::Rows gaussians = read(residual::gaussian);
    for (const auto& row : read(residual::double_exponential)) {
      if (row[5] == 0) powers.emplace_back(row.begin(), row.begin() + 5);
      if (row[5] != 0) double_exponentials.push_back(row);
    }
    for (const auto& row : read(gerg_terms)) convert_gerg(row, powers, gaussians);
    Document::Rows regular;
    for (const auto& row : powers) {
      if (is_regular(row)) regular.push_back(regular_term(row));
    }
    std::erase_if(powers, is_regular);
    for (const Document::Rows& list :
         {served, regular, powers, double_exponentials, gaussians, read(residual::gao), read(residual::non_analytic)}) {
      functions_.push_back(static_cast<double>(list.size()));
      for (const auto& row : list) functions_.insert(functions_.end(), row.begin(), row.end());
    }
    ++numbers_[MultifluidLayout::function_count];
  }

  [[nodiscard]] std::vector<double> numbers() const {
    std::vector<double> all = numbers_;
    all[MultifluidLayout::exponent_count] = static_cast<double>(exponents_.size());
    all.insert(all.end(), exponents_.begin(), exponents_.end());
    all.insert(all.end(), functions_.begin(), functions_.end());
    return all;
  }

 private:
  /// Makes room for the factors of a PowerTerm that is regular, and gives its entry.
  Document::Numbers regular_term(const Document::Numbers& power) {
    const auto [n, d, t, l] = std::tie(power[0], power[1], power[2], power[4]);
    double& size = numbers_[MultifluidLayout::polynomial_sizes + static_cast<int>(l)];
    size = std::max(size, d + 1);
    const auto k = std::ranges::find(exponents_, t) - exponents_.begin();
    if (k == std::ssize(exponents_)) exponents_.push_back(t);
    return {n, d, static_cast<double>(k), l};
  }

  void add_reducing(const std::vector<double>& own, const std::vector<std::vector<BinaryPair>>& pairs,
                    double BinaryPair::* beta, double BinaryPair::* gamma, double (*mean)(double, double)) {
    for (std::size_t i = 0; i < own.size(); ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        const BinaryPair& pair = pairs[i][j];
        numbers_.insert(numbers_.end(), {square(pair.*beta), 2 * pair.*beta * pair.*gamma * mean(own[i], own[j])});
      }
      numbers_.insert(numbers_.end(), {1, own[i]});
    }
  }

  static bool is_regular(const Document::Numbers& power) {
    const auto whole_below = [](double number, int end) {
      return number == std::floor(number) && number >= 0 && number < end;
    };
    return whole_below(power[1], MultifluidLayout::degrees) && whole_below(power[4], MultifluidLayout::decays) &&
           power[3] == (power[4] == 0 ? 0 : 1);
  }

  /// Completing the square makes it a Gaussian in delta alone, and without a square it is an exponential.
  static void convert_gerg(const Document::Numbers& row, Document::Rows& powers, Document::Rows& gaussians) {
    const auto [n, d, t, eta, epsilon, beta, gamma] = std::tie(row[0], row[1], row[2], row[3], row[4], row[5], row[6]);
    if (eta == 0) {
      powers.push_back({n * std::exp(beta * gamma), d, t, beta, 1});
    } else {
      const double shift = beta / (2 * eta);
      gaussians.push_back({n * std::exp(beta * (gamma - epsilon + shift / 2)), d, t, eta, epsilon - shift, 0, 0});
    }
  }

  std::vector<double> numbers_ = std::vector<double>(MultifluidLayout::header_size);  ///< Up to the exponents.
  std::vector<double> exponents_, functions_;
};

/// Each once, however many pairs it serves.
void add_departure_functions(const std::vector<std::vector<BinaryPair>>& pairs, MultifluidWriter& writer) {
  for (const std::string& section : departure_functions().listed_sections("function")) {
    Document::Rows served;
    for (std::size_t i = 0; i < pairs.size(); ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        if (pairs[i][j].departure != section) continue;
        served.push_back({static_cast<double>(i), static_cast<double>(j), pairs[i][j].F});
      }
    }
    if (!served.empty()) writer.add_function(departure_functions(), section, served);
  }
}

}  // namespace

void read_multifluid(const Document& file, MixtureDefinition& mixture) {
  for (const char* key : {"Tc", "pc", "omega", "cp", "kij", "molar_mass"}) {
    if (file.has(key))
      file.reject(key, "has no place in the multi-fluid model, which has the built-in fluids' equations");
  }
  file.allow_keys("", common_keys_and({}));
  const Fluids fluids = find_components(file, mixture.components);
  const std::vector<std::vector<BinaryPair>> pairs = choose_pairs(file, mixture.components, fluids);

  MultifluidWriter writer;
  writer.add_reducing_functions(fluids, pairs);
  std::vector<Component> components;
  Interval T{infinity, 0};
  for (const Document* fluid : fluids) {
    writer.add_function(*fluid, "residual", {});
    components.push_back({fluid->number("molar_mass"), fluid->number("critical.T"), fluid->number("critical.p"),
                          fluid->number("critical.acentric"), 0, IdealGibbs::of_fluid(*fluid)});
    T = {std::min(T.low, fluid->number("range.T_min")), std::max(T.high, fluid->number("range.T_max"))};
  }
  add_departure_functions(pairs, writer);
  lay_out(MixtureKind::multifluid, components, writer.numbers(), T, mixture);
}

}  // namespace fenchel
