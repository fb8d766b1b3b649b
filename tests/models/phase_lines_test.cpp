#include <algorithm>

#include "fenchel/fluid.hpp"
#include "fenchel/pointwise/fitted_lines.hpp"
#include "src/catalogue/fluid/builtin.hpp"
#include "src/catalogue/fluid/definition.hpp"
#include "tests/support/refusal.hpp"

namespace fenchel::test {
namespace {

/// The first line of a role that covers T, as it was published.
double published(const std::string& name, LineRole role, double T) {
  for (const PhaseLine& line : find_fluid(name).lines) {
    if (line.role == role && (T - line.first) * (T - line.last) <= 0) return line.at(T);
  }
  return not_a_number;
}

TEST(PhaseLines, GiveCoolPropsValues) {
  struct Row {
    const char* fluid;
    LineRole role;
    double T, expected;
  };
  // From CoolProp 8.1.0, with each form among them.
  const Row rows[] = {
      {"Water", LineRole::surface_tension, 300, 0.0717693240525},
      {"CO2", LineRole::surface_tension, 250, 0.00902706783587},
      {"R410A", LineRole::surface_tension, 280, 0.00774154966801},
      {"Helium", LineRole::surface_tension, 4, 0.000111075741596},
      {"Ethanol", LineRole::surface_tension, 350, 0.0168458420406},
      {"CO2", LineRole::melting, 250, 182075910.245},
      {"Methane", LineRole::melting, 120, 126625531.257},
      {"Nitrogen", LineRole::melting, 100, 204587513.257},
      {"Ethylene", LineRole::melting, 150, 173545597.499},
      {"Methanol", LineRole::melting, 200, 184952127.17},
      {"ParaHydrogen", LineRole::melting, 30, 73978298.3126},
      {"Water", LineRole::melting, 260, 138268113.002},
      {"R407C", LineRole::bubble, 280, 705403.648851},
      {"R407C", LineRole::dew, 280, 581725.669168},
      {"Air", LineRole::bubble, 80, 114617.864384},
      {"Air", LineRole::dew, 80, 82321.2610652},
  };
  for (const Row& row : rows) {
    EXPECT_NEAR(published(row.fluid, row.role, row.T) / row.expected, 1, 1e-10) << row.fluid;
    const Fluid fluid(row.fluid);
    const FittedLines& lines = *fluid.view().lines;
    const FittedLine& of_T = row.role == LineRole::bubble ? lines.bubble
                             : row.role == LineRole::dew  ? lines.dew
                                                          : lines.surface_tension;
    const double ratio = row.role == LineRole::melting ? freezing_point(lines, row.expected, true) / row.T
                                                       : line_at(of_T, row.T) / row.expected;
    EXPECT_NEAR(ratio, 1, 2e-9) << row.fluid;
  }
}

TEST(PhaseLines, AreThereForEveryFluidThatCoolPropHasThemFor) {
  const auto count = [](LineRole role) {
    return std::ranges::count_if(builtin_names(), [&](const std::string& name) {
      return name != "D5-Colonna" && std::ranges::count(find_fluid(name).lines, role, &PhaseLine::role) > 0;
    });
  };
  EXPECT_EQ(count(LineRole::surface_tension), 109);
  EXPECT_EQ(count(LineRole::melting), 30);
  EXPECT_EQ(count(LineRole::dew), 6);
}

TEST(PhaseLines, GiveThePublishedSublimationPressures) {
  // As the iapws package gives it for the IAPWS release of 2011.
  EXPECT_NEAR(published("water", LineRole::sublimation, 230), 8.947352740189152, 1e-11);
  // Span and Wagner's normal sublimation point.
  EXPECT_NEAR(published("CO2", LineRole::sublimation, 194.6855), 101325, 1);
}

TEST(PhaseLines, TellSolidFromFluid) {
  struct Row {
    const char* fluid;
    double p, T;
    bool solid;
  };
  // Ice Ih melts at 138 MPa at 260 K, and ice V forms at 403 MPa. Ice VI forms at 631 MPa only if its line starts too
  // low.
  const Row rows[] = {{"water", 1e5, 273.15, true},  {"water", 1e5, 273.155, false},   {"water", 100, 260, false},
                      {"water", 300, 260, true},     {"water", 2e8, 260, false},       {"water", 5e8, 260, true},
                      {"water", 2e8, 240, true},     {"water", 6.31e8, 273.32, false}, {"water", 1e9, 295, true},
                      {"CO2", 1e5, 200, false},      {"CO2", 1e5, 190, true},          {"CO2", 1e7, 220, false},
                      {"CO2", 3e7, 220, true},       {"nitrogen", 1e5, 60, true},      {"nitrogen", 100, 60, false},
                      {"nitrogen", 1e9, 400, false}, {"R134a", 1e8, 100, false}};
  for (const Row& row : rows) {
    const Fluid fluid(row.fluid);
    EXPECT_EQ(status_by_lines(fluid.view(), row.p, row.T, 0) == Status::solid, row.solid)
        << row.fluid << ' ' << row.p << ' ' << row.T;
  }
}

TEST(PhaseLines, HaveNoTensionPastTheCriticalPointOrWithoutAFit) {
  EXPECT_EQ(surface_tension(Fluid("CO2").view(), 304.1282), 0);
  EXPECT_TRUE(std::isnan(surface_tension(Fluid("air").view(), 80.0)));
  EXPECT_TRUE(std::isnan(surface_tension(FluidView{}, 80.0)));
  EXPECT_EQ(status_by_lines(FluidView{}, 1e9, 1, 1e3), Status::ok);
}

TEST(PhaseLines, NameAFaultInAFile) {
  const auto read = [](const char* key, const Document::Value& value) {
    return [=] {
      Document file = *find_builtin("CO2");
      file.set(key, value);
      define_fluid(file);
    };
  };
  EXPECT_TRUE(refuses(read("melting[1].form", "simmon"), {"melting[1].form", "did you mean 'simon'"}));
  EXPECT_TRUE(refuses(read("sublimation.span", Document::Numbers{200}), {"sublimation.span"}));
  EXPECT_TRUE(refuses(read("melting[1].p", -517950.0), {"melting[1].terms", "rises"}));
  EXPECT_TRUE(refuses(read("dew.T", 300.0), {"[bubble]"}));
}

}  // namespace
}  // namespace fenchel::test
