// Peng and Robinson's equation as the textbooks write it, and a judge of flashes that shares nothing with the library.
#pragma once

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <random>
#include <string>
#include <vector>

#include "fenchel/mixture.hpp"

namespace fenchel::test::cubic {

using Numbers = std::vector<double>;

struct Substance {
  double Tc, pc, omega, molar_mass;
};

inline constexpr Substance nitrogen{126.2, 3.39e6, 0.04, 0.028}, methane{190.6, 4.6e6, 0.011, 0.016},
    carbon_dioxide{304.2, 7.38e6, 0.225, 0.044}, ethane{305.4, 4.88e6, 0.098, 0.03},
    hydrogen_sulfide{373.2, 8.94e6, 0.1, 0.034}, butane{425.2, 3.8e6, 0.193, 0.058}, decane{617.7, 2.11e6, 0.49, 0.142},
    water{647.1, 22.06e6, 0.344, 0.018}, eicosane{768, 1.16e6, 0.907, 0.283};

inline Numbers normalised(Numbers n) {
  const double total = std::accumulate(n.begin(), n.end(), 0.0);
  for (double& each : n) each /= total;
  return n;
}

struct PengRobinsonOracle {
  std::vector<Substance> substances;
  std::vector<Numbers> below_diagonal;  ///< kij, from the second row on.

  [[nodiscard]] std::size_t size() const { return substances.size(); }
  [[nodiscard]] double kij(std::size_t i, std::size_t j) const {
    return i == j ? 0 : below_diagonal[std::max(i, j) - 1][std::min(i, j)];
  }

  [[nodiscard]] Mixture mixture(const std::string& more = "", const std::string& model = "PR") const {
    const auto list = [&](const auto& entry) {
      std::string text;
      for (std::size_t i = 0; i < size(); ++i) text += fmt::format("{}{}", i > 0 ? ", " : "", entry(i));
      return "[" + text + "]";
    };
    const auto column = [&](double Substance::* field) { return list([&](auto i) { return substances[i].*field; }); };
    return Mixture::from_toml(fmt::format(
        "model = '{}'\ncomponents = {}\nTc = {}\npc = {}\nomega = {}\nmolar_mass = {}\ncp = {}\nkij = {}\n{}", model,
        list([](auto i) { return fmt::format("'c{}'", i); }), column(&Substance::Tc), column(&Substance::pc),
        column(&Substance::omega), column(&Substance::molar_mass),
        list([&](auto i) { return fmt::format("[25, {}]", 2 * substances[i].molar_mass); }),
        list([&](auto i) { return list([&](auto j) { return kij(i, j); }); }), more));
  }

  /// On the root of least Gibbs energy.
  [[nodiscard]] Numbers ln_phi(const Numbers& x, double T, double p) const {
    constexpr double r2 = std::numbers::sqrt2;
    Numbers root_A(size()), own_B(size()), A_x(size());
    for (std::size_t i = 0; i < size(); ++i) {
      const auto [Tc, pc, w, molar_mass] = substances[i];
      const double root_alpha = 1 + (0.37464 + 1.54226 * w - 0.26992 * w * w) * (1 - std::sqrt(T / Tc));
      root_A[i] = std::sqrt(0.45723552892138219 * p / pc) * Tc / T * std::abs(root_alpha);
      own_B[i] = 0.077796073903888456 * p / pc * Tc / T;
    }
    double A = 0, B = 0;
    for (std::size_t i = 0; i < size(); ++i) {
      for (std::size_t j = 0; j < size(); ++j) A_x[i] += root_A[i] * root_A[j] * (1 - kij(i, j)) * x[j];
      A += x[i] * A_x[i];
      B += x[i] * own_B[i];
    }
    const auto pull = [&](double Z) { return std::log((Z + (1 + r2) * B) / (Z + (1 - r2) * B)) / (2 * r2 * B); };
    const auto gibbs = [&](double Z) { return Z > B ? Z - std::log(Z - B) - A * pull(Z) : infinity; };
    const double Z = std::ranges::min(roots(B - 1, A - 3 * B * B - 2 * B, B * B * B + B * B - A * B), {}, gibbs);
    Numbers result(size());
    for (std::size_t i = 0; i < size(); ++i)
      result[i] = own_B[i] / B * (Z - 1) - std::log(Z - B) - (2 * A_x[i] - A * own_B[i] / B) * pull(Z);
    return result;
  }

  /// The least height over the plane that successive substitution meets, from each corner and from random starts.
  [[nodiscard]] double lowest(const Numbers& plane, double T, double p) const {
    std::mt19937 random(1);
    double least = 0;
    for (std::size_t start = 0; start < size() + 12; ++start) {
      Numbers w(size());
      for (std::size_t i = 0; i < size(); ++i)
        w[i] = start < size() ? (i == start ? 1 : 1e-4) : std::pow((random() + 1.0) / 0x1p32, 3);
      for (int step = 0; step < 25; ++step) {
        w = normalised(w);
        const Numbers own = ln_phi(w, T, p);
        double height = 0;
        for (std::size_t i = 0; i < size(); ++i) {
          if (w[i] > 0) height += w[i] * (std::log(w[i]) + own[i] - plane[i]);
          w[i] = std::exp(plane[i] - own[i]);
        }
        least = std::min(least, height);
      }
    }
    return least;
  }

  /// The phases hold the feed, have equal fugacities, and have nothing under their plane.
  void expect_global_minimum(const Numbers& feeds, const FlashResults& got) const {
    const std::size_t n = size(), room = got.amount.size() / got.G.size();
    for (std::size_t feed = 0; feed < got.G.size(); ++feed) {
      SCOPED_TRACE(fmt::format("feed {} at {} K and {} Pa", feed, got.T[feed], got.p[feed]));
      ASSERT_EQ(got.status[feed], Status::ok);
      const Numbers z = normalised({&feeds[feed * n], &feeds[feed * n] + n});
      Numbers held(n), plane(n, -infinity);
      for (std::size_t phase = feed * room; phase < feed * room + got.phases[feed]; ++phase) {
        const Numbers x(&got.x[phase * n], &got.x[phase * n] + n), own = ln_phi(x, got.T[feed], got.p[feed]);
        EXPECT_GT(got.amount[phase], 0);
        for (std::size_t i = 0; i < n; ++i) {
          held[i] += got.amount[phase] * x[i];
          if (z[i] == 0) continue;
          if (phase == feed * room) plane[i] = std::log(x[i]) + own[i];
          EXPECT_NEAR(std::log(x[i]) + own[i], plane[i], 1e-9);
        }
      }
      double G = 0;
      for (std::size_t i = 0; i < n; ++i) {
        EXPECT_NEAR(held[i], z[i], 1e-12 * z[i]);
        if (z[i] > 0) G += z[i] * plane[i];
      }
      EXPECT_NEAR(got.G[feed], G, 1e-9);
      EXPECT_NEAR(got.margin[feed], 0, 1e-9);
      EXPECT_GT(lowest(plane, got.T[feed], got.p[feed]), -1e-8);
    }
  }

 private:
  /// The real roots of Z³ + a Z² + b Z + c by Viète's or Cardano's formula, with two of Newton's steps on each.
  static Numbers roots(double a, double b, double c) {
    const double Q = (a * a - 3 * b) / 9, R = (2 * a * a * a - 9 * a * b + 27 * c) / 54;
    Numbers found;
    if (R * R < Q * Q * Q) {
      const double angle = std::acos(R / std::sqrt(Q * Q * Q));
      for (int k = 0; k < 3; ++k)
        found.push_back(-2 * std::sqrt(Q) * std::cos((angle + 2 * std::numbers::pi * k) / 3) - a / 3);
    } else {
      const double S = -std::copysign(std::cbrt(std::abs(R) + std::sqrt(R * R - Q * Q * Q)), R);
      found.push_back(S + Q / S - a / 3);
    }
    for (double& Z : found) {
      for (int step = 0; step < 2; ++step) Z -= (((Z + a) * Z + b) * Z + c) / ((3 * Z + 2 * a) * Z + b);
    }
    return found;
  }
};

}  // namespace fenchel::test::cubic
