#include "src/catalogue/fluid/definition.hpp"

#include "fenchel/fluids.hpp"
#include "src/catalogue/fluid/builtin.hpp"
#include "src/catalogue/fluid/coolprop.hpp"
#include "tests/models/samples.hpp"
#include "tests/support/refusal.hpp"
#include "tests/support/scratch_folder.hpp"

namespace fenchel::test {
namespace {

std::string replaced(std::string text, std::string_view from, std::string_view to) {
  return text.replace(text.find(from), from.size(), to);
}

/// Reads a model's sample, as the file f.toml, with one edit.
auto edited(std::string_view model, std::string_view from, std::string_view to) {
  return [=] { parse_fluid(replaced(find_fluid(sample_of(std::string(model))).text, from, to), "f.toml"); };
}

TEST(Definition, FindsEveryBuiltinByEachOfItsNames) {
  EXPECT_EQ(builtin_names().size(), 138U);  // CoolProp's, and a second equation of D5.
  EXPECT_EQ(builtin_fluids().size(), 138U);
  for (const BuiltinFluid& fluid : builtin_fluids()) {
    for (const std::string& alias : fluid.aliases) EXPECT_EQ(find_fluid(alias).name, fluid.name);
    EXPECT_EQ(find_fluid(fluid.name + ":srk").name, fluid.name + ":SRK");
  }
  EXPECT_EQ(find_fluid("CarbonDioxide").name, "CO2");
  EXPECT_EQ(find_fluid("r-1234ze(e)").name, "R1234ze(E)");
  EXPECT_EQ(find_fluid("R744:Peng-Robinson").model_name, "peng-robinson");
}

TEST(Definition, SuggestsAName) {
  EXPECT_TRUE(refuses([] { find_fluid("nitorgen"); }, {"'nitorgen'", "did you mean 'nitrogen'"}));
  EXPECT_TRUE(refuses([] { find_fluid("C02"); }, {"did you mean 'CO2'"}));
  EXPECT_TRUE(refuses([] { find_fluid("CO2:BWR"); }, {"'BWR'", "PR, SRK"}));
  EXPECT_TRUE(refuses([] { find_fluid("absent.toml"); }, {"absent.toml"}));
  EXPECT_TRUE(refuses([] { find_fluid("D5", 1); }, {"D5", "CoolProp file"}));
}

TEST(Definition, NeverSuggestsAnotherSubstance) {
  for (const char* name : {"NO", "H2Se", "radon", "D3", "MD5M", "R31", "R134", "R1233zd(Z)", "ethene", "propene",
                           "propanol", "butanol", "pentene", "hexene", "propylbenzene", "difluoroethane"}) {
    EXPECT_EQ(suggest_builtin(name), "") << name;
  }
  for (const char* name : {"H20", "watr", "metane", "tolune", "carbon dioxid"})
    EXPECT_NE(suggest_builtin(name), "") << name;
}

TEST(Definition, ReadsCoolPropsFilesOfVersionFive) {
  const std::string newer = R"({"INFO": {"NAME": "gas"}, "EOS": [{
    "gas_constant": 8.314, "molar_mass": 0.04, "molar_mass_units": "kg/mol", "T_max": 900, "p_max": 1e8, "acentric": 0.1,
    "STATES": {"reducing": {"T": 300, "p": 5e6, "rhomolar": 7000}, "sat_min_liquid": {"T": 100}},
    "alpha0": [{"type": "IdealGasHelmholtzLogTau", "a": 2.5}],
    "alphar": [{"type": "ResidualHelmholtzPower", "n": [1, -2], "d": [1, 2], "t": [0.5, 1], "l": [0, 1]}]}]})";
  const std::string older =
      replaced(replaced(newer, R"("INFO": {"NAME": "gas"})", R"("NAME": "gas")"), "acentric", "accentric");
  EXPECT_EQ(from_coolprop(older, "f.json", 0).to_toml(), from_coolprop(newer, "f.json", 0).to_toml());
  EXPECT_TRUE(refuses([&] { from_coolprop(replaced(older, "kg/mol", "g/mol"), "f.json", 0); },
                      {"molar_mass_units", "g/mol", "kg/mol"}));
}

TEST(Definition, NamesAFileOfRefprop) {
  EXPECT_TRUE(refuses([] { parse_fluid("Xenon      !Short name\n7440-63-3  !CAS number\n", "xenon"); }, {"REFPROP"}));
  EXPECT_TRUE(refuses([] { parse_fluid("Xenon\n", "XENON.FLD"); }, {"XENON.FLD", "REFPROP", "CoolProp JSON"}));
}

TEST(Definition, ItsTextReadsBackExactly) {
  std::vector<std::string> names = {"water", "ammonia", "D5-Colonna", "R32", "air", "R134a:PR", "water:ideal"};
  for (const std::string& model : every_model()) names.push_back(sample_of(model));
  for (const std::string& name : names) {
    const FluidDefinition fluid = find_fluid(name);
    const FluidDefinition again = parse_fluid(fluid.text, "text");
    EXPECT_EQ(again.name, fluid.name);
    EXPECT_EQ(again.parameters, fluid.parameters) << name;
    EXPECT_EQ(again.transport, fluid.transport) << name;
    EXPECT_EQ(again.lines, fluid.lines) << name;
    EXPECT_EQ(again.range.T, fluid.range.T) << name;
  }
}

TEST(Definition, NamesTheFileTheKeyAndTheValueOfABadParameter) {
  const std::string stiff = "stiffened-gas";
  EXPECT_TRUE(refuses(edited(stiff, "cv = 1816", ""), {"f.toml", "parameters.cv is missing", "J/(kg K)"}));
  EXPECT_TRUE(refuses(edited(stiff, "1816", "'hot'"), {"f.toml", "parameters.cv = \"hot\"", "number"}));
  EXPECT_TRUE(refuses(edited(stiff, "1816", "true"), {"f.toml", "parameters.cv = true"}));
  EXPECT_TRUE(refuses(edited(stiff, "1816", "nan"), {"f.toml", "parameters.cv = nan"}));
  EXPECT_TRUE(refuses(edited(stiff, "2.35", "0.9"), {"f.toml", "parameters.gamma = 0.9", "above 1"}));
  EXPECT_TRUE(refuses(edited(stiff, "gamma", "gama"), {"f.toml", "parameters.gama = 2.35", "did you mean 'gamma'"}));
  EXPECT_TRUE(refuses(edited(stiff, "2.35", "2,35"), {"f.toml, line"}));
  EXPECT_TRUE(refuses(edited(stiff, "T_max = 1000", "T_max = 100"), {"range.T_max = 100", "250"}));
  EXPECT_TRUE(refuses(edited(stiff, "[range]", "[rnage]"), {"[rnage]", "did you mean 'range'"}));
  EXPECT_TRUE(refuses(edited(stiff, "stiffened-gas", "stifened gas"), {"model", "did you mean 'stiffened-gas'"}));
  EXPECT_TRUE(refuses(edited("peng-robinson", "T = 304", "T = -304"), {"critical.T = -304"}));
  EXPECT_TRUE(refuses(edited("peng-robinson", "acentric = 0.22", ""), {"critical.acentric is missing"}));
  EXPECT_TRUE(refuses(edited("peng-robinson", "cv = [450, 0.6]", ""), {"ideal.cv is missing"}));
  EXPECT_TRUE(refuses(edited("ideal-gas", "0.15", "-0.5"), {"ideal.cv = [700, -0.5", "positive"}));
  EXPECT_TRUE(refuses(edited("multiparameter", "gaussian", "lorentzian"), {"residual.lorentzian"}));
  EXPECT_TRUE(refuses(edited("multiparameter", "1, 0.75, 0]", "1, 0.75]"), {"row 2 of residual.power", "n, d, t, l"}));
  EXPECT_TRUE(refuses(edited("peng-robinson", "[ideal]", "[transport]\nmodel = 'water'\n[ideal]"),
                      {"transport.model", "molar mass"}));
  EXPECT_TRUE(refuses(edited("multiparameter", "[transport]", "[transport]\nmodel = 'CO2'"),
                      {"transport.model", "as well as"}));
}

// The paper's inconsistent pair has no potential, so it cannot be written down.
TEST(Definition, AStiffenedGasTakesNoHeatCapacityOfTemperature) {
  EXPECT_TRUE(refuses(edited("stiffened-gas", "1816", "[1816, 0.5]"), {"parameters.cv = [1816, 0.5]"}));
  EXPECT_TRUE(refuses(edited("stiffened-gas", "[range]", "[ideal]\ncv = [1816, 0.5]\n[range]"), {"[ideal]"}));
}

TEST(Definition, NamesThePlaceOfAFaultInACoolPropFile) {
  const std::string json = R"({"INFO": {"NAME": "x"}, "EOS": [{"molar_mass": 0.04, "gas_constant": 8.314,
    "T_max": 900, "p_max": 1e8, "pseudo_pure": false,
    "STATES": {"reducing": {"T": 300, "rhomolar": 1e4, "p": 7e6}, "sat_min_liquid": {"T": 200}},
    "alpha0": [{"type": "IdealGasHelmholtzLogTau", "a": 2.5}],
    "alphar": [{"type": "ResidualHelmholtzPower", "n": [0.3, -1], "d": [1, 1], "t": [0, 1], "l": [0, 0]}]}]})";
  const ScratchFolder folder;
  const auto read = [&](std::string_view from, std::string_view to, int equation = 0) {
    return
        [=, &json, &folder] { return find_fluid(write_file(folder / "f.json", replaced(json, from, to)), equation); };
  };
  EXPECT_EQ(read("", "")().rho_scale, 400);
  EXPECT_EQ(find_fluid(write_file(folder / "list", "[" + json + "]")).range.T.low, 200);
  EXPECT_TRUE(refuses(read("", "", 1), {"f.json", "no equation 1"}));
  EXPECT_TRUE(refuses(read("LogTau", "Magic"), {"f.json", "EOS[0].alpha0[0].type", "IdealGasHelmholtzMagic"}));
  EXPECT_TRUE(refuses(read("Power", "Associating"), {"ResidualHelmholtzAssociating"}));
  EXPECT_TRUE(refuses(read("false", "true"), {"ANCILLARIES"}));
  EXPECT_TRUE(refuses(read("0.04", "-0.04"), {"EOS[0].molar_mass = -0.04"}));
  EXPECT_TRUE(refuses(read("900", "\"900\""), {"EOS[0].T_max = \"900\""}));
  EXPECT_TRUE(refuses(read("rhomolar", "rho"), {"EOS[0].STATES.reducing.rhomolar is missing"}));
  EXPECT_TRUE(refuses(read("[1, 1]", "[1]"), {"EOS[0].alphar[0].d = [1]", "2 entries"}));
  EXPECT_TRUE(refuses(read("}]}]}", ""), {"f.json", "not valid JSON"}));
}

}  // namespace
}  // namespace fenchel::test
