#include "fenchel/notices.hpp"

#include <gmock/gmock.h>

#include <array>

#include "fenchel/envelope.hpp"
#include "fenchel/export.hpp"
#include "fenchel/fenchel.h"
#include "tests/support/scratch_folder.hpp"

namespace fenchel::test {
namespace {

using testing::AllOf, testing::ElementsAre, testing::HasSubstr, testing::IsEmpty;

TEST(Notices, NameEstimatesOnlyWhereTheyAreAskedFor) {
  const Fluid siloxane("MM");
  const auto estimate = ElementsAre(HasSubstr("MM are estimates"));
  EXPECT_THAT(notices(siloxane, std::array{Quantity::rho, Quantity::lambda}), estimate);
  EXPECT_THAT(notices(siloxane, std::array{parse_output("dp_dT_mu")}), estimate);
  EXPECT_THAT(notices(siloxane, std::array{Quantity::rho}), IsEmpty());
  EXPECT_THAT(notices(Fluid("CO2"), std::array{Quantity::mu}), IsEmpty());
}

TEST(Notices, TellAnEstimateFromTheCorrelationBesideIt) {
  const Fluid krypton("krypton");
  const auto estimate = ElementsAre(HasSubstr("lambda of Krypton is an estimate"));
  EXPECT_THAT(notices(krypton, std::array{Quantity::mu}), IsEmpty());
  EXPECT_THAT(notices(krypton, std::array{Quantity::lambda}), estimate);
  EXPECT_THAT(notices(krypton, std::array{Quantity::Pr}), estimate);
  EXPECT_THAT(notices(Fluid("isopentane"), std::array{Quantity::mu}), ElementsAre(HasSubstr("mu of Isopentane is an")));
}

TEST(Notices, SayWhereARangeReallyStarts) {
  const Fluid water("water", {.extrapolate = true});
  const auto cold_end = ElementsAre(AllOf(HasSubstr("starts at 237."), HasSubstr("not at 218.528 K")));
  EXPECT_THAT(notices(water), cold_end);
  const double T[] = {237, 238}, Q[] = {0, 0};
  EXPECT_THAT(water.query({Quantity::T, T}, {Quantity::Q, Q}, {"p"}).status,
              ElementsAre(Status::out_of_range, Status::solid));

  TableOptions options{.pairs = {Pair::p_T}, .outputs = {Quantity::rho}, .p = Interval{1e5, 2e5}, .tolerance = 1e-2};
  EXPECT_THAT(notices(tabulate(water, options)), cold_end);
  options.T = {300, 350};
  EXPECT_THAT(notices(tabulate(water, options)), IsEmpty());
}

TEST(Notices, TellOfAToleranceThatWasNotMet) {
  const ScratchFolder folder;
  const Fluid fluid("CO2");
  ExportOptions options{.T = Interval{330, 400}, .p = Interval{1e6, 2e7}, .tolerance = 1e-2};
  options.outputs = {{Quantity::rho}};
  EXPECT_THAT(notices(fluid, export_table(fluid, folder / "t.csv", options)), IsEmpty());
  options.tolerance = 1e-6;
  options.most_nodes = 1000;
  EXPECT_THAT(notices(fluid, export_table(fluid, folder / "t.csv", options)),
              ElementsAre(AllOf(HasSubstr("1e-06 was not met"), HasSubstr("rho"))));

  EXPECT_THAT(notices(EnvelopeReport{true, 1e-5, 8}), IsEmpty());
  EXPECT_THAT(notices(EnvelopeReport{false, 0.25, 8}), ElementsAre(HasSubstr("within 0.25")));
}

TEST(Notices, CanBeAskedForInC) {
  fenchel_source* source = nullptr;
  const char* lines = nullptr;
  EXPECT_EQ(fenchel_source_notices(nullptr, &lines), FENCHEL_INPUT_ERROR);
  EXPECT_STREQ(lines, "");
  const fenchel_fluid_options extrapolated{0, 1};
  ASSERT_EQ(fenchel_open_fluid("water", &extrapolated, &source), FENCHEL_SUCCESS);
  ASSERT_EQ(fenchel_source_notices(source, &lines), FENCHEL_SUCCESS);
  EXPECT_THAT(lines, HasSubstr("starts at 237."));
  fenchel_source_free(source);

  fenchel_query* query = nullptr;
  ASSERT_EQ(fenchel_open("MM", &source), FENCHEL_SUCCESS);
  ASSERT_EQ(fenchel_prepare(source, "T,Q", "rho,mu", nullptr, &query), FENCHEL_SUCCESS);
  fenchel_source_free(source);
  EXPECT_STREQ(fenchel_query_notices(query), "mu and lambda of MM are estimates, by Chung's method\n");
  EXPECT_STREQ(fenchel_query_notices(nullptr), "");
  fenchel_query_free(query);
}

}  // namespace
}  // namespace fenchel::test
