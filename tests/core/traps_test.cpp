// The library as the guest of a program that traps floating-point exceptions. A failure here may be a SIGFPE.
#include <gmock/gmock.h>
#include <omp.h>

#include <cfenv>
#include <functional>

#include "fenchel/audit.hpp"
#include "fenchel/binary.hpp"
#include "fenchel/conjugate.hpp"
#include "fenchel/csv.hpp"
#include "fenchel/explain.hpp"
#include "fenchel/export.hpp"
#include "fenchel/fenchel.h"
#include "fenchel/fluids.hpp"
#include "fenchel/grid_file.hpp"
#include "fenchel/hull.hpp"
#include "fenchel/interpolate.hpp"
#include "fenchel/mix.hpp"
#include "fenchel/npy.hpp"
#include "fenchel/phase_diagram.hpp"
#include "fenchel/table_errors.hpp"
#include "fenchel/variables.hpp"
#include "tests/support/scratch_folder.hpp"

namespace fenchel::test {
namespace {

constexpr int trapped = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW;
constexpr int team = 2;
const Execution on_team{.backend = Backend::cpu, .threads = team};

/// Whether the host has a team of its own before it first calls the library, or inherits the library's.
enum class Workers : std::uint8_t { hosts, guests };

class Traps : public testing::TestWithParam<Workers> {
 protected:
  void SetUp() override {
    omp_pause_resource_all(omp_pause_hard);
    std::feclearexcept(FE_ALL_EXCEPT);
    if (feenableexcept(trapped) == -1) GTEST_SKIP() << "this processor has no traps";
    if (GetParam() == Workers::hosts) expect_untouched();
  }

  void TearDown() override {
    if (!IsSkipped()) expect_untouched();
    fedisableexcept(trapped);
    omp_pause_resource_all(omp_pause_hard);
  }

  static void expect_untouched() {
    std::vector<int> traps(team), flags(team);
#pragma omp parallel num_threads(team)
    {
      traps[omp_get_thread_num()] = fegetexcept();
      flags[omp_get_thread_num()] = std::fetestexcept(trapped);
    }
    EXPECT_THAT(traps, testing::Each(trapped));
    EXPECT_THAT(flags, testing::Each(0));
  }

  const ScratchFolder folder;
};

/// Evenly spaced numbers, among which are all the awkward ones.
std::vector<double> with_awkward(double low, double high, Index count) {
  std::vector<double> values = linspace(low, high, count);
  const double awkward[] = {not_a_number, infinity, -infinity, 0, -1, 1e308, 5e-324};
  for (Index i = 1; i < count; i += 5) values[i] = awkward[i / 5 % std::size(awkward)];
  return values;
}

/// Two wells, on a domain with a corner cut off.
Grid<> cut_wells(Index n) {
  Grid<> f{{linspace(0.5, 2.5, n), linspace(0.5, 2.5, n)}, {}};
  for (const double x : f.coords[0]) {
    for (const double y : f.coords[1]) f.values.push_back(x + y > 4.5 ? infinity : std::cos(6 * x) + y * y);
  }
  return f;
}

TEST_P(Traps, FluidsAndTables) {
  const Fluid fluid("CO2");
  const std::vector<double> p = with_awkward(1e6, 2e7, 9000), h = with_awkward(2e5, 5e5, 9000);
  TableOptions options{.pairs = {Pair::p_h}, .T = Interval{240, 400}, .p = Interval{1e6, 2e7}, .tolerance = 1e-2};
  tabulate(fluid, options, on_team).save(folder / "t.h5");
  const Table table = Table::deserialize(load(folder / "t.h5").serialize());
  for (const Source* source : std::initializer_list<const Source*>{&fluid, &table}) {
    const Answers answers = source->query({Quantity::p, p}, {Quantity::h, h}, {"T", "Q", "dT_dp_h"}, {}, on_team);
    EXPECT_EQ(answers.status[4000], Status::ok);
    EXPECT_NE(explain_out_of_range(*source, {Quantity::p, 1e308}, {Quantity::h, 4e5}), "");
  }
  EXPECT_EQ(scaled_errors(table, {Quantity::p, p}, {Quantity::h, h}, on_team).size(), p.size());
  EXPECT_FALSE(table.cell_outlines(Pair::p_h).empty());
  EXPECT_FALSE(to_json(builtin_fluids()).empty());

  const AuditReport audited = audit(fluid, {.samples = 4}, on_team);
  EXPECT_FALSE(to_text(audited).empty() || to_json(audited).empty());
  EXPECT_GT(audit_source(folder / "t.h5", {.samples = 4}, {}, on_team).states, 0);
  const ExportReport exported = export_table(table, folder / "t.csv", {.most_nodes = 400}, on_team);
  EXPECT_FALSE(to_text(exported).empty() || to_json(exported).empty());
  EXPECT_GT(audit_source(folder / "t.csv").states, 0);
}

TEST_P(Traps, Grids) {
  const Grid<> f = cut_wells(150), small = cut_wells(12);
  const std::vector<double> points = with_awkward(0, 3, 20000), T{2, 3};
  EXPECT_EQ(evaluate(conjugate(f, {}, on_team), points, on_team).size(), 10000);
  EXPECT_TRUE(envelope(f, {.tolerance = 1e-2, .dome = true, .ties = true}, on_team).report.converged);
  const Blend blend = immiscible({small, miscible({small, small})});
  EXPECT_FALSE(mix(blend, {.tolerance = 1e-2, .fractions = true}, on_team).mass_fractions.empty());
  EXPECT_EQ(mixture_pressure(blend, {T, T}).values.size(), 4);
  EXPECT_EQ(free_energy(small, T).values.size(), isotherms(small, T).values.size());
  EXPECT_EQ(pressure_law(small, T, T).values.size(), 4);
  std::vector<std::uint8_t> is_vertex(small.values.size());
  lower_hull(small.coords[1], small.values, is_vertex);
  const PengRobinsonBinary binary{{0.016, 190.6, 4.6e6, 0.008}, {0.044, 369.8, 4.25e6, 0.152}};
  EXPECT_EQ(binary_phases(binary, {linspace(1, 400, 12), linspace(1, 800, 12), {250}}).status.size(), 144);

  GridTable(small).save(folder / "g.h5");
  std::vector<double> values(10000);
  std::vector<Status> status(10000);
  GridTable::load(folder / "g.h5").query(points, {values, status}, on_team);
  EXPECT_EQ(status[4001], Status::ok);
  for (const char* name : {"f.h5", "f.csv"}) {
    write_grid(folder / name, small);
    EXPECT_EQ(std::get<Grid<>>(read_grid(folder / name)).values, small.values);
  }
  EXPECT_THROW(conjugate(Grid<>{{{0, not_a_number}}, {0, 0}}), InputError);
}

TEST_P(Traps, Mixtures) {
  const Mixture mixture = Mixture::from_toml(R"(
    model = "UNIFAC"
    table = "LLE"
    components = ["water", "ethanol", "benzene"]
    groups = ["H2O", "CH3 + CH2 + OH", "6 ACH"])");
  const std::vector<double> z = with_awkward(0.1, 1, 300), T = with_awkward(280, 320, 100);
  EXPECT_EQ(mixture.flash(z, T, on_team).status[99], Status::ok);
  EXPECT_EQ(mixture.activity(std::array{0.0, 0.5, 0.5}, 300).ln_gamma.size(), 3);
  EXPECT_FALSE(mixture.warnings(T).empty());
  EXPECT_EQ(ternary_diagram(mixture, 298, 8, on_team).regions.size(), 1);

  const Mixture gas = Mixture::from_toml("model = 'PR'\ncomponents = ['methane', 'ethane', 'propane']");
  EXPECT_EQ(gas.flash(z, Pair::p_T, with_awkward(1e5, 5e6, 100), T, on_team).status[99], Status::ok);
  EXPECT_TRUE(std::isfinite(gas.fugacity(std::array{0.0, 0.5, 0.5}, 300, 1e5).ln_phi[0]));
}

TEST_P(Traps, TextAndArrays) {
  const std::vector<CsvColumn> known{{"p", Dimension::pressure}};
  EXPECT_EQ(CsvReader(write_file(folder / "p.csv", "p [bar]\n1e999\n1e308\nnan\n"), known).read_all()[0].size(), 3);
  EXPECT_EQ(CsvReader(write_file(folder / "n.csv", "1e999,nan\n")).read_all().size(), 2);
  EXPECT_EQ(parse_value("1e308bar", Dimension::pressure), infinity);
  EXPECT_EQ(Unit{1e5}.from_si(infinity), infinity);

  const std::vector<double> values = with_awkward(0, 1, 50000);
  CsvWriter csv(folder / "out.csv");
  csv.write_rows(std::array<CsvWriter::Cells, 1>{values}, std::ssize(values), team);
  NpyWriter<double> npy(folder / "a.npy", {std::ssize(values)});
  npy.append(values);
  npy.finish();
  std::vector<float> narrowed(values.size());
  NpyReader(folder / "a.npy").read_rows(0, std::span(narrowed));
  EXPECT_EQ(narrowed.back(), 1);
}

TEST_P(Traps, TheCInterface) {
  const fenchel_execution execution{FENCHEL_BACKEND_CPU, team, 0, nullptr};
  const fenchel_table_options options{"p,h", nullptr, {240, 400}, {1e6, 2e7}, {}, 1e-2, 0, 0, 0};
  const std::vector<double> p = with_awkward(1e6, 2e7, 9000), h = with_awkward(2e5, 5e5, 9000);
  fenchel_source* sources[2] = {};
  ASSERT_EQ(fenchel_open("CO2", sources), FENCHEL_SUCCESS);
  ASSERT_EQ(fenchel_tabulate(sources[0], &options, &execution, sources + 1), FENCHEL_SUCCESS);
  for (fenchel_source* source : sources) {
    fenchel_query* query = nullptr;
    ASSERT_EQ(fenchel_prepare(source, "p,h", "T,Q,c", nullptr, &query), FENCHEL_SUCCESS);
    std::vector<double> T(p.size()), Q(p.size()), c(p.size());
    std::vector<std::uint8_t> status(p.size());
    double* const columns[] = {T.data(), Q.data(), c.data()};
    EXPECT_EQ(fenchel_lookup_batch(query, p.size(), p.data(), h.data(), columns, status.data(), &execution), 0);
    double values[3];
    for (std::size_t i = 0; i < p.size(); i += 3) ASSERT_EQ(fenchel_lookup(query, p[i], h[i], values), status[i]);
    fenchel_query_free(query);
    fenchel_source_free(source);
  }
}

TEST_P(Traps, ProgressRunsWithThem) {
  std::vector<int> seen;
  Execution execution = on_team;
  execution.progress = [&](std::string_view /*stage*/, double /*done*/) { seen.push_back(fegetexcept()); };
  tabulate(Fluid("N2:ideal"), {.T = Interval{200, 300}, .p = Interval{1e5, 1e6}, .tolerance = 1e-2}, execution);
  EXPECT_THAT(seen, testing::AllOf(testing::Not(testing::IsEmpty()), testing::Each(trapped)));
}

INSTANTIATE_TEST_SUITE_P(With, Traps, testing::Values(Workers::hosts, Workers::guests),
                         [](const auto& test) { return test.param == Workers::hosts ? "HostsTeam" : "GuestsTeam"; });

TEST(Flags, ThatTheHostHadRaisedAreKept) {
  std::feclearexcept(FE_ALL_EXCEPT);
  std::feraiseexcept(FE_DIVBYZERO);
  EXPECT_TRUE(Fluid("CO2").critical_point(on_team).has_value());
  EXPECT_EQ(std::fetestexcept(trapped), FE_DIVBYZERO);
}

}  // namespace
}  // namespace fenchel::test
