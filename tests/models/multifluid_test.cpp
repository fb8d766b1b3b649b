// The multi-fluid phase model by itself. tests/python/test_multifluid.py holds its flashes to teqp and CoolProp.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <random>

#include "kernels/common/equilibrium/multifluid_phase.hpp"
#include "src/catalogue/mixture/blends.hpp"
#include "src/catalogue/mixture/definition.hpp"

namespace fenchel::vle {
namespace {

using Numbers = std::vector<double>;

/// A phase model with its memory.
class OnePhase {
 public:
  explicit OnePhase(const Document::Names& names)
      : definition_(
            read_mixture(fmt::format("model = 'multifluid'\ncomponents = ['{}']", fmt::join(names, "', '")), "test")),
        memory_(MultifluidPhase<double>::memory(definition_.equation_of_state())),
        results_(names.size() * (names.size() + 3)),
        model_(definition_.equation_of_state(), {memory_.data()}) {}

  [[nodiscard]] double lowest_T() const { return definition_.equation_of_state().lowest_T; }

  PseudoCritical<double> set(double T, const Numbers& x) {
    x_ = x;
    model_.set_temperature(T);
    return model_.set_composition({x_.data()});
  }

  double density(double p, double side, double guess) { return model_.density(p, side, guess); }

  /// Its arrays last until the next call.
  Residual<double> residual(double rho) {
    const auto n = static_cast<int>(x_.size());
    Array<double> arrays{results_.data()};
    Residual<double> out{};
    out.x = arrays.take(n);
    out.rx = arrays.take(n);
    out.Tx = arrays.take(n);
    out.xx = arrays;
    model_.residual(rho, Derivatives::thermal, out);
    return out;
  }

 private:
  MixtureDefinition definition_;
  Numbers memory_, results_, x_;
  MultifluidPhase<double> model_;
};

/// alpha and its derivatives in ln(rho), ln(T) and each x, and the matrix of their derivatives.
struct Expansion {
  Numbers first, second;
};

Expansion expand(OnePhase& phase, const Numbers& variables) {
  const int n = static_cast<int>(variables.size()) - 2;
  phase.set(std::exp(variables[1]), {variables.begin() + 2, variables.end()});
  const Residual<double> r = phase.residual(std::exp(variables[0]));
  Expansion result{{r.alpha, r.r, r.T}, {}};
  for (int i = 0; i < n; ++i) result.first.push_back(r.x[i]);
  const auto add_row = [&](double by_rho, double by_T, const auto& by_x) {
    result.second.insert(result.second.end(), {by_rho, by_T});
    for (int j = 0; j < n; ++j) result.second.push_back(by_x(j));
  };
  add_row(r.r, r.T, [&](int j) { return r.x[j]; });
  add_row(r.rr + r.r, r.rT, [&](int j) { return r.rx[j]; });
  add_row(r.rT, r.TT + r.T, [&](int j) { return r.Tx[j]; });
  for (int i = 0; i < n; ++i)
    add_row(r.rx[i], r.Tx[i], [&](int j) { return r.xx[triangle(std::max(i, j)) + std::min(i, j)]; });
  return result;
}

TEST(Multifluid, HasTheDerivativesOfItsEnergy) {
  const std::pair<Document::Names, Numbers> cases[] = {
      {{"methane", "N2", "CO2", "ethane", "propane", "n-butane"}, {0.3, 0.1, 0.2, 0.15, 0.25, 0}},
      {{"CO2", "water", "argon"}, {0.8, 0.15, 0.05}},
      {{"R125", "R32", "R134a"}, {0.2, 0.5, 0.3}},
      {{"helium", "neon"}, {0.4, 0.6}},
      {{"methanol", "water"}, {0.7, 0.3}}};
  for (const auto& [names, x] : cases) {
    OnePhase phase(names);
    const PseudoCritical<double> centre = phase.set(300, x);
    for (const auto& [delta, tau] : {std::pair(0.1, 0.8), std::pair(1.2, 0.97), std::pair(2.6, 1.4)}) {
      Numbers variables{std::log(delta * centre.rho), std::log(centre.T / tau)};
      variables.insert(variables.end(), x.begin(), x.end());
      const Expansion exact = expand(phase, variables);
      for (std::size_t k = 0; k < variables.size(); ++k) {
        constexpr double step = 1e-6;
        Numbers above = variables, below = variables;
        above[k] += step;
        below[k] -= step;
        const Numbers high = expand(phase, above).first, low = expand(phase, below).first;
        for (std::size_t m = 0; m < high.size(); ++m) {
          const double derivative = exact.second[m * variables.size() + k];
          EXPECT_NEAR(derivative, (high[m] - low[m]) / (2 * step), 1e-6 * (1 + std::abs(derivative)))
              << names[0] << " at delta " << delta << ", entry " << m << " in variable " << k;
        }
      }
    }
  }
}

TEST(Multifluid, IsFiniteWhereBothOfAPairAreAbsent) {
  OnePhase phase({"methane", "N2", "CO2"});
  const Expansion pure = expand(phase, {std::log(5000.0), std::log(250.0), 0, 0, 1});
  EXPECT_TRUE(std::ranges::all_of(pure.second, [](double number) { return std::isfinite(number); }));
}

/// An isotherm's outer branches by their definition, from a fine scan. It works with P = p/(R T).
class ScannedIsotherm {
 public:
  ScannedIsotherm(OnePhase& phase, double unit) : phase_(phase), rho_{1e-9 * unit} {
    while (rho_.back() < 4.5 * unit) rho_.push_back(rho_.back() + std::min(0.01 * unit, rho_.back() / 2));
    std::vector<bool> rises;
    for (const double rho : rho_) {
      const Residual<double> r = phase.residual(rho);
      pressures.push_back(rho * (1 + r.r));
      rises.push_back(1 + 2 * r.r + r.rr > 0);
    }
    const auto grow = [&](std::size_t k) {
      std::pair branch(k, k);
      while (rises[k] && branch.first > 0 && rises[branch.first - 1]) --branch.first;
      while (rises[k] && branch.second + 1 < rises.size() && rises[branch.second + 1]) ++branch.second;
      return branch;
    };
    std::size_t dense = std::ranges::lower_bound(rho_, 3.8 * unit) - rho_.begin();
    while (!rises[dense] && rho_[dense] > 3 * unit) --dense;
    branches_ = {grow(0), grow(dense)};
    has_loop = branches_[0].second + 1 < rho_.size() && rho_[branches_[0].second] < 2.5 * unit;
  }

  /// The outer root of least Gibbs energy, or NaN.
  double stable_root(double P) {
    double best = not_a_number;
    for (const auto& [first, last] : branches_) {
      if (P <= pressures[first] || P >= pressures[last]) continue;
      double low = rho_[first], high = rho_[last];
      for (int k = 0; k < 60; ++k) {
        const double middle = std::sqrt(low * high);
        (middle * (1 + phase_.residual(middle).r) < P ? low : high) = middle;
      }
      if (!(gibbs(best, P) < gibbs(low, P))) best = low;
    }
    return best;
  }

  /// The scan stops short of each branch's end, so it cannot judge a root in the last step.
  [[nodiscard]] bool is_at_an_end(double rho) const {
    return std::ranges::any_of(branches_, [&](const auto& branch) {
      const auto [first, last] = branch;
      return (rho > rho_[last] && (last + 1 == rho_.size() || rho < rho_[last + 1])) ||
             (first > 0 && rho < rho_[first] && rho > rho_[first - 1]);
    });
  }

  Numbers pressures;
  bool has_loop;

 private:
  double gibbs(double rho, double P) { return phase_.residual(rho).alpha + std::log(rho) + P / rho; }

  OnePhase& phase_;
  Numbers rho_;
  std::vector<std::pair<std::size_t, std::size_t>> branches_;
};

/// Each pair that has a departure function, and some whose pure fluids have the wildest loops.
std::vector<Document::Names> hard_pairs() {
  std::vector<Document::Names> pairs = {{"R124", "R142b"}, {"R123", "R32"}, {"CO2", "R116"}, {"ethane", "water"}};
  for (const std::string& function : departure_functions().listed_sections("function")) {
    for (const std::string& pair : departure_functions().names(function + ".pairs")) {
      pairs.push_back({pair.substr(0, pair.find('&')), pair.substr(pair.find('&') + 1)});
    }
  }
  return pairs;
}

TEST(Multifluid, TakesTheOuterRootOfLeastGibbsEnergyWhateverTheGuess) {
  std::mt19937_64 random(1);
  const auto uniform = [&](double low, double high) { return std::uniform_real_distribution(low, high)(random); };
  int with_loops = 0;
  for (const Document::Names& names : hard_pairs()) {
    OnePhase phase(names);
    for (const double tau : {uniform(0.5, 1), 1 + std::pow(10, uniform(-3, -1)), uniform(1.1, 3)}) {
      const double share = uniform(0, 1);
      const PseudoCritical<double> centre = phase.set(300, {share, 1 - share});
      const double T = std::max(centre.T / tau, phase.lowest_T());
      phase.set(T, {share, 1 - share});
      ScannedIsotherm isotherm(phase, centre.rho);
      with_loops += static_cast<int>(isotherm.has_loop);
      for (int k = 0; k < 6; ++k) {
        // Pressures that the isotherm itself takes are those that its inner loops cross.
        const double P =
            k < 2 ? centre.rho * std::pow(10, uniform(-5, 0)) : isotherm.pressures[random() % 350 + 30] * 1.0001;
        if (P <= 0) continue;
        const double guess = k % 2 == 0 ? 0 : uniform(0, 4) * centre.rho;
        const double found = phase.density(P * molar_gas_constant * T, either_side, guess);
        const double expected = isotherm.stable_root(P);
        if (isotherm.is_at_an_end(found) || (std::isnan(found) && std::isnan(expected))) continue;
        EXPECT_NEAR(found / expected, 1, 1e-10)
            << names[0] << " " << share << " with " << names[1] << " at " << T << " K";
      }
    }
  }
  EXPECT_GT(with_loops, 60);
}

TEST(Multifluid, GivesTheRootOfTheSideThatIsAskedFor) {
  OnePhase phase({"R32", "R125"});
  const double unit = phase.set(280, {0.7, 0.3}).rho;
  EXPECT_LT(phase.density(1.2e6, vapour_side, 2.5 * unit), 0.2 * unit);
  EXPECT_GT(phase.density(1.2e6, either_side, 0), 2 * unit);
  EXPECT_GT(phase.density(2e5, liquid_side, 0.01 * unit), 2 * unit);
  EXPECT_GT(phase.density(2e7, vapour_side, 0), 2 * unit);  // The vapour's branch has no such root.
}

TEST(Multifluid, FindsNoRootBetweenTheOuterBranches) {
  OnePhase phase({"methane", "CO2"});
  phase.set(218.8, {0.65, 0.35});
  for (const double side : {vapour_side, either_side, liquid_side})
    EXPECT_TRUE(std::isnan(phase.density(5e6, side, 0)));
}

TEST(Multifluid, KnowsCoolPropsBlends) {
  const PredefinedBlend* blend = find_blend("r-454b.mix");
  ASSERT_NE(blend, nullptr);
  EXPECT_EQ(blend->components, (Document::Names{"R32", "R1234yf"}));
  EXPECT_EQ(predefined_blends().size(), 147);
  for (const PredefinedBlend& each : predefined_blends()) {
    EXPECT_NEAR(std::accumulate(each.z.begin(), each.z.end(), 0.0), 1, 1e-9) << each.name;
  }
}

}  // namespace
}  // namespace fenchel::vle
