// The files of mixtures under PR, PR78 and SRK.
#include "fenchel/pointwise/models/cubic.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "fenchel/core/constants.hpp"
#include "fenchel/messages.hpp"
#include "src/catalogue/fluid/builtin.hpp"
#include "src/catalogue/mixture/equation_of_state.hpp"
#include "src/catalogue/mixture/parameters.hpp"

namespace fenchel {
namespace {

/// The terms of k_ij, in the order of CubicLayout.
constexpr const char* kij_keys[] = {"kij", "kij_T", "kij_over_T"};

constexpr Interval cubic_T_range{MixtureModel().lowest_T, MixtureModel().highest_T};

/// In Pa. Helium has four times as much, so less than this is in bar, kPa or MPa.
constexpr double least_likely_pc = 5e4;

/// The file's list, or else what the built-in fluids have under `fluid_key`.
Document::Numbers read_constants(const Document& file, const Document::Names& names, const char* key,
                                 const char* fluid_key) {
  if (file.has(key)) return read_list(file, key, names);
  Document::Numbers list;
  for (const std::string& name : names) {
    const Document* fluid = find_builtin(name);
    if (fluid == nullptr) {
      refuse("{}: {} is missing, and '{}' is not a built-in fluid (see fenchel fluids){}", file.origin(), key, name,
             suggest_builtin(name));
    }
    list.push_back(fluid->number(fluid_key));
  }
  return list;
}

/// A component without a row of cp, or with an empty one, has the built-in fluid's ideal gas if there is one.
std::vector<IdealGibbs> read_ideal_gases(const Document& file, MixtureDefinition& mixture) {
  const Document::Names& names = mixture.components;
  Document::Rows cp(names.size());
  if (file.has("cp")) cp = file.ragged_rows("cp", "c0, c1, ...");
  if (cp.size() != names.size())
    file.reject("cp", fmt::format("must hold a row for each of {}", fmt::join(names, ", ")));
  std::vector<IdealGibbs> gases;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (!cp[i].empty()) {
      gases.push_back(IdealGibbs::of_heat_capacity(cp[i]));
      const Interval stable = gases.back().where_stable(cubic_T_range);
      if (stable.low < stable.high) continue;
      file.reject("cp",
                  fmt::format("is in J/(mol K) and must be above R, but at 298.15 K that of {} is not", names[i]));
    }
    const Document* fluid = find_builtin(names[i]);
    gases.push_back(fluid != nullptr ? IdealGibbs::of_fluid(*fluid) : IdealGibbs::unknown());
    if (fluid == nullptr) mixture.without_cp.push_back(names[i]);
  }
  return gases;
}

std::vector<Component> read_cubic_components(const Document& file, MixtureDefinition& mixture) {
  const Document::Names& names = mixture.components;
  const Document::Numbers Tc = read_constants(file, names, "Tc", "critical.T");
  const Document::Numbers pc = read_constants(file, names, "pc", "critical.p");
  const Document::Numbers omega = read_constants(file, names, "omega", "critical.acentric");
  const Document::Numbers molar_mass = read_constants(file, names, "molar_mass", "molar_mass");
  if (std::ranges::min(Tc) <= 0) file.reject("Tc", "must be positive, in K");
  if (std::ranges::min(pc) <= 0) file.reject("pc", "must be positive, in Pa");
  if (std::ranges::min(omega) <= -1 || std::ranges::max(omega) >= 3) file.reject("omega", "must lie between -1 and 3");
  if (std::ranges::min(pc) < least_likely_pc) {
    mixture.doubts.push_back(
        fmt::format("{}: pc is in Pa, but {} looks like bar, kPa or MPa", file.origin(), std::ranges::min(pc)));
  }
  const std::vector<IdealGibbs> gases = read_ideal_gases(file, mixture);
  std::vector<Component> components;
  components.reserve(names.size());
  for (std::size_t i = 0; i < names.size(); ++i)
    components.push_back({molar_mass[i], Tc[i], pc[i], omega[i], 0, gases[i]});
  return components;
}

/// The equation of one mole of the component.
models::Cubic pure_cubic(std::string_view model, const Component& own) {
  const double w = own.omega;
  if (model == "SRK") return models::SoaveRedlichKwong{molar_gas_constant, own.Tc, own.pc, w}.formula();
  models::Cubic cubic = models::PengRobinson{molar_gas_constant, own.Tc, own.pc, w}.formula();
  if (model == "PR78" && w > 0.491) cubic.kappa = 0.379642 + w * (1.48503 + w * (-0.164423 + w * 0.016666));
  return cubic;
}

void read_volume_shifts(const Document& file, const MixtureDefinition& mixture, std::vector<Component>& components) {
  const bool relative = file.has("volume_shift_over_b");
  if (relative && file.has("volume_shift")) file.reject("volume_shift", "cannot be given beside volume_shift_over_b");
  const char* key = relative ? "volume_shift_over_b" : "volume_shift";
  if (!file.has(key)) return;
  const Document::Numbers shifts = read_list(file, key, mixture.components);
  for (std::size_t i = 0; i < shifts.size(); ++i) {
    const double b = pure_cubic(mixture.model, components[i]).b;
    components[i].volume_shift = relative ? shifts[i] * b : shifts[i];
    if (std::abs(components[i].volume_shift) < b) continue;
    if (relative) file.reject(key, "must lie between -1 and 1");
    file.reject(key, fmt::format("is in m3/mol and must be smaller than b, which is {:.3g} for {}; a ratio to b goes "
                                 "under volume_shift_over_b",
                                 b, mixture.components[i]));
  }
}

/// One term of k_ij as a symmetric matrix. Tables often fill one triangle and leave zeros in the other.
Document::Rows read_kij_matrix(const Document& file, const char* key, const Document::Names& names) {
  const std::size_t n = names.size();
  if (!file.has(key)) return Document::Rows(n, Document::Numbers(n));
  if (n == 2 && file.holds<double>(key)) return {{0, file.number(key)}, {file.number(key), 0}};
  Document::Rows k = read_interactions(file, key, names, 0);
  bool has_lower = false;
  bool has_upper = false;
  for (std::size_t e = 0; e < n * n; ++e) (e / n > e % n ? has_lower : has_upper) |= k[e / n][e % n] != 0;
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      if (!has_lower || !has_upper) k[i][j] = k[j][i] = k[i][j] + k[j][i];
      if (k[i][j] == k[j][i]) continue;
      file.reject(
          key, fmt::format("must be symmetric, but has {} and {} for {} and {}", k[j][i], k[i][j], names[j], names[i]));
    }
  }
  return k;
}

/// The matrices that CubicLayout stores.
std::vector<Document::Rows> read_kij(const Document& file, MixtureDefinition& mixture) {
  const Document::Names& names = mixture.components;
  const std::vector<PairSection> pairs = read_distinct_pairs(file, names, {std::begin(kij_keys), std::end(kij_keys)});
  std::vector<Document::Rows> terms;
  bool depends_on_T = false;
  for (const char* key : kij_keys) {
    if (file.has(key) && !pairs.empty()) file.reject(key, "cannot be given beside a list of pairs");
    Document::Rows& k = terms.emplace_back(read_kij_matrix(file, key, names));
    for (const auto& [prefix, i, j] : pairs) k[i][j] = k[j][i] = file.number(prefix + key, {}, 0);
    depends_on_T |= terms.size() > 1 && k != Document::Rows(names.size(), Document::Numbers(names.size()));
  }
  if (!depends_on_T) terms.resize(1);
  const bool has_matrix = std::ranges::any_of(kij_keys, [&](const char* key) { return file.has(key); });
  for (std::size_t i = 0; i < names.size(); ++i) {
    for (std::size_t j = i + 1; j < names.size(); ++j) {
      require(depends_on_T || std::abs(terms[0][i][j]) < 1, "{}: kij of {} and {} is {}, but must lie between -1 and 1",
              file.origin(), names[i], names[j], terms[0][i][j]);
      if (pairs.empty() || find_listed(pairs, i, j) != nullptr) continue;
      mixture.doubts.push_back(
          fmt::format("{}: no kij is listed for {} and {}, so it is taken as 0", file.origin(), names[i], names[j]));
    }
  }
  if (!has_matrix && pairs.empty() && names.size() > 1) {
    mixture.doubts.push_back(fmt::format("{}: no kij is given, so it is taken as 0 for every pair", file.origin()));
  }
  return terms;
}

}  // namespace

void read_cubic(const Document& file, MixtureDefinition& mixture) {
  file.allow_keys("", common_keys_and({"Tc", "pc", "omega", "cp", "kij", "kij_T", "kij_over_T", "volume_shift",
                                       "volume_shift_over_b"}));
  std::vector<Component> components = read_cubic_components(file, mixture);
  read_volume_shifts(file, mixture, components);
  const std::vector<Document::Rows> kij = read_kij(file, mixture);

  const int n = static_cast<int>(components.size());
  const models::CubicShape shape = mixture.model == "SRK" ? models::RedlichKwong::shape : models::PengRobinson::shape;
  std::vector<double> residual(CubicLayout::kij(n, 0));
  residual[CubicLayout::d1] = shape.d1;
  residual[CubicLayout::d2] = shape.d2;
  residual[CubicLayout::critical_packing] = shape.omega_b * shape.profile(1, 1, 1).rho_scale;
  residual[CubicLayout::kij_terms] = static_cast<double>(kij.size());
  for (int i = 0; i < n; ++i) {
    const models::Cubic pure = pure_cubic(mixture.model, components[i]);
    residual[CubicLayout::root_a(n) + i] = std::sqrt(pure.a);
    residual[CubicLayout::b(n) + i] = pure.b;
    residual[CubicLayout::kappa(n) + i] = pure.kappa;
  }
  for (const Document::Rows& matrix : kij) {
    for (const Document::Numbers& row : matrix) residual.insert(residual.end(), row.begin(), row.end());
  }
  lay_out(MixtureKind::cubic, components, residual, cubic_T_range, mixture);
}

}  // namespace fenchel
