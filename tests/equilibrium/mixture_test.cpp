#include <gtest/gtest.h>

#include <algorithm>

#include "fenchel/phase_diagram.hpp"
#include "tests/equilibrium/mixtures.hpp"
#include "tests/support/refusal.hpp"

namespace fenchel::test {
namespace {

const Execution on_cpu{.backend = Backend::cpu};

TEST(Activity, GradientAndHessianAreThoseOfTheExcessEnergy) {
  const Mixture uniquac = Mixture::from_toml(R"(
    model = "UNIQUAC"
    components = ["a", "b", "c"]
    r = [0.92, 2.11, 3.19]
    q = [1.4, 1.97, 2.4]
    q_prime = [1.0, 0.92, 2.4]
    ln_tau_over_T = [[0, -160, -370], [70, 0, 130], [-860, -950, 0]])");
  for (const Mixture& mixture : {propanol_benzene_water(), uniquac, unifac_lle("['H2O', 'CH3 CH2 OH', '6 ACH']")}) {
    const std::vector<double> x{0.2, 0.3, 0.5};
    const Activity exact = mixture.activity(x, 310);
    constexpr double step = 1e-5;
    for (int j = 0; j < 3; ++j) {
      std::vector<double> more = x, less = x;
      more[j] += step;
      less[j] -= step;
      const Activity above = mixture.activity(more, 310), below = mixture.activity(less, 310);
      EXPECT_NEAR(exact.ln_gamma[j], ((1 + step) * above.excess - (1 - step) * below.excess) / (2 * step), 1e-8);
      for (int i = 0; i < 3; ++i) {
        EXPECT_NEAR(exact.hessian[3 * i + j], (above.ln_gamma[i] - below.ln_gamma[i]) / (2 * step), 1e-7);
      }
    }
    EXPECT_NEAR(mixture.activity(std::vector<double>{0, 1, 0}, 310).ln_gamma[1], 0, 1e-14);
  }
}

TEST(MixtureFile, NamesWhatIsWrong) {
  const auto refused = [](const std::string& text, std::initializer_list<std::string_view> words) {
    return refuses([&] { Mixture::from_toml("components = ['a', 'b']\n" + text); }, words);
  };
  const std::string nrtl = "model = 'NRTL'\nalpha = [[0, 0.3], [0.3, 0]]\n";
  EXPECT_TRUE(refused("model = 'Wilson'", {"Wilson", "NRTL"}));
  EXPECT_TRUE(refused(nrtl, {"tau is missing"}));
  EXPECT_TRUE(refused(nrtl + "tau = [[0, 1]]", {"tau", "a, b"}));
  EXPECT_TRUE(refused(nrtl + "tau = [[0, 1], [1, 1]]", {"diagonal", "for b"}));
  EXPECT_TRUE(refused(nrtl + "tau = [[0, nan], [1, 0]]", {"row 1", "nan", "a, b"}));
  EXPECT_TRUE(refused(nrtl + "tau_ovr_T = [[0, 1], [1, 0]]", {"tau_over_T"}));
  EXPECT_TRUE(refused("model = 'UNIQUAC'\nr = [1, 1]\nq = [1, 1]\ntau = [[1, 0], [1, 1]]", {"between a and b"}));

  const std::string unifac = "model = 'UNIFAC'\ntable = 'LLE'\ngroups = ";
  EXPECT_TRUE(refused(unifac + "['DMSO', 'H2O']", {"no interaction", "DMSO", "H2O"}));
  EXPECT_TRUE(refused(unifac + "['H20', 'CH3']", {"'H20'"}));
  EXPECT_TRUE(refused(unifac + "['H2O', 'CH3 + CHO']", {"#21", "#29"}));
  EXPECT_TRUE(refused(unifac + "['H2O', 'CH3 2']", {"5 CH2"}));
  EXPECT_TRUE(refused(unifac + "['H2O', '']", {"b has no subgroup"}));
  EXPECT_TRUE(refuses([] { regular_solution(13, 3); }, {"2 to 12"}));
}

TEST(MixtureFile, RefusesAFlashThatLacksSomething) {
  const Mixture mixture = unifac_lle("['H2O', 'CH3 + #21', '6 ACH']");
  const auto flash = [&](const std::vector<double>& z, const std::vector<double>& T) { (void)mixture.flash(z, T); };
  EXPECT_TRUE(refuses([&] { flash({1, 1, 1}, {}); }, {"give T"}));
  EXPECT_TRUE(refuses([&] { flash({1, 1}, {300}); }, {"3 components"}));
  EXPECT_TRUE(refuses([&] { flash({1, 1, 1}, {300, 310}); }, {"2 temperatures"}));
}

TEST(PhaseDiagram, ABinaryRegularSolutionHasItsKnownGap) {
  const auto gaps = binary_diagram(regular_solution(2, 700), std::vector<double>{250, 340, 351}, 200, on_cpu);
  ASSERT_EQ(gaps.size(), 2U);
  for (const MiscibilityGap& gap : gaps) {
    EXPECT_NEAR(gap.low, minor_fraction(2, 700 / gap.T), 1e-9);
    EXPECT_NEAR(gap.high, 1 - gap.low, 1e-9);
  }
}

TEST(PhaseDiagram, ATernaryRegularSolutionHasATriangleAndThreeBandsToTheEdges) {
  const TernaryDiagram diagram = ternary_diagram(regular_solution(3, 3.5), {}, 40, on_cpu);
  ASSERT_EQ(diagram.triangles.size(), 1U);
  EXPECT_NEAR(diagram.triangles[0][0][1], minor_fraction(3, 3.5), 1e-9);
  ASSERT_EQ(diagram.regions.size(), 3U);
  for (const auto& region : diagram.regions) {
    const auto [edge, corner] =
        std::minmax({std::ranges::min(region.binodals[0].front()), std::ranges::min(region.binodals[0].back())});
    EXPECT_EQ(edge, 0);
    EXPECT_NEAR(corner, minor_fraction(3, 3.5), 1e-6);
  }
}

TEST(PhaseDiagram, ABinodalClosesAtItsPlaitPoint) {
  // Only a and b repel, so the binodal is ln(a/b) = 3 (a - b), with its plait point at a = b = 1/3.
  const Mixture mixture = Mixture::from_toml(R"(
    model = "NRTL"
    components = ["a", "b", "c"]
    tau = [[0, 1.5, 0], [1.5, 0, 0], [0, 0, 0]]
    alpha = [[0, 0, 0], [0, 0, 0], [0, 0, 0]])");
  const TernaryDiagram diagram = ternary_diagram(mixture, {}, 40, on_cpu);
  EXPECT_TRUE(diagram.triangles.empty());
  ASSERT_EQ(diagram.regions.size(), 1U);
  const auto& binodal = diagram.regions[0].binodals[0];
  for (std::size_t k = 0; k < binodal.size(); ++k) {
    EXPECT_NEAR(std::log(binodal[k][0] / binodal[k][1]), 3 * (binodal[k][0] - binodal[k][1]), 1e-10);
    EXPECT_LT(std::abs(binodal[k][0] - binodal[k == 0 ? 0 : k - 1][0]), 1.0 / 40);
  }
  EXPECT_EQ(std::min(binodal.front()[2], binodal.back()[2]), 0);
  EXPECT_NEAR(std::max(binodal.front()[2], binodal.back()[2]), 1.0 / 3, 1e-4);
}

}  // namespace
}  // namespace fenchel::test
