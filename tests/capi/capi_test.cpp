#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <atomic>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <memory>
#include <thread>
#include <vector>

#include "fenchel/device.hpp"
#include "fenchel/fenchel.h"
#include "fenchel/table.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/scratch_folder.hpp"

namespace {
std::atomic<long> allocations{0};
}

// The address sanitizer has an operator new of its own, so the plain build does the counting.
#ifndef __SANITIZE_ADDRESS__
extern "C" void* __libc_malloc(std::size_t bytes);  // NOLINT(bugprone-reserved-identifier)
extern "C" void* malloc(std::size_t bytes) {
  ++allocations;
  return __libc_malloc(bytes);
}
#endif

namespace {

using testing::HasSubstr;
using Query = std::unique_ptr<fenchel_query, decltype(&fenchel_query_free)>;
using Source = std::unique_ptr<fenchel_source, decltype(&fenchel_source_free)>;

constexpr fenchel_execution one_thread{FENCHEL_BACKEND_CPU, 1, 0, nullptr};

Source open(const char* name) {
  fenchel_source* source = nullptr;
  EXPECT_EQ(fenchel_open(name, &source), FENCHEL_SUCCESS) << fenchel_message();
  return {source, fenchel_source_free};
}

const Source& co2_table() {
  static const Source table = [] {
    const fenchel_table_options options{"p,h", "T,rho,c", {240, 400}, {1e6, 2e7}, {}, 1e-4, 0, 0, 0};
    fenchel_source* made = nullptr;
    EXPECT_EQ(fenchel_tabulate(open("CO2").get(), &options, &one_thread, &made), FENCHEL_SUCCESS) << fenchel_message();
    return Source(made, fenchel_source_free);
  }();
  return table;
}

Query prepare(const Source& source, const char* inputs, const char* outputs, fenchel_query_options options = {}) {
  fenchel_query* query = nullptr;
  EXPECT_EQ(fenchel_prepare(source.get(), inputs, outputs, &options, &query), FENCHEL_SUCCESS) << fenchel_message();
  return {query, fenchel_query_free};
}

/// A line through the liquid, the dome, the critical point and the gas, and on past the table's edge.
struct Line {
  static constexpr std::size_t count = 201;
  std::vector<double> h, p;
  std::vector<double> first = std::vector<double>(count), second = first;
  std::vector<std::uint8_t> status = std::vector<std::uint8_t>(count);

  Line() {
    for (std::size_t i = 0; i < count; ++i) {
      h.push_back(332245 + 3500 * (double(i) - 50));
      p.push_back(7.3773e6 + 2e4 * (double(i) - 50));
    }
    p[40] = 5e6;
    p[41] = std::nan("");
  }

  fenchel_code run(const Query& query, const fenchel_execution& execution) {
    double* const columns[] = {first.data(), second.data()};
    return fenchel_lookup_batch(query.get(), count, h.data(), p.data(), columns, status.data(), &execution);
  }
};

void expect_refusal(fenchel_code code, const char* cause) {
  EXPECT_EQ(code, FENCHEL_INPUT_ERROR) << cause;
  EXPECT_THAT(fenchel_message(), HasSubstr(cause));
}

// The values are CoolProp 8.1's.
TEST(CInterface, GivesThePhaseAndFlagsIce) {
  const Query query = prepare(open("water"), "T, Q", "phase sigma");
  double values[2];
  ASSERT_EQ(fenchel_lookup(query.get(), 300, 0.5, values), FENCHEL_OK);
  EXPECT_EQ(values[0], 3);
  EXPECT_NEAR(values[1], 0.0717693240525, 1e-10);
  EXPECT_EQ(fenchel_lookup(query.get(), 273, 0, values), FENCHEL_SOLID);
}

// From table 7 of the IAPWS release on its formulation of 1995.
TEST(CInterface, GivesPublishedValuesAfterItsSourceIsFreed) {
  const Query query = prepare(open("water"), "T, rho", "p c");
  double values[2];
  ASSERT_EQ(fenchel_output_count(query.get()), 2);
  ASSERT_EQ(fenchel_lookup(query.get(), 500, 838.025, values), FENCHEL_OK);
  EXPECT_NEAR(values[0], 10.0003858e6, 0.1);
  EXPECT_NEAR(values[1], 1271.28441, 1e-5);
}

TEST(CInterface, SingleLookupsGiveTheAnswersOfABatch) {
  for (const char* outputs : {"T,c", "rho,drho_dp_h"}) {
    for (const int clamp : {0, 1}) {
      const Query query = prepare(co2_table(), "h,p", outputs, {FENCHEL_PHASE_STABLE, clamp});
      Line line;
      ASSERT_EQ(line.run(query, {FENCHEL_BACKEND_REFERENCE, 0, 0, nullptr}), FENCHEL_SUCCESS);
      EXPECT_EQ(line.status[0], FENCHEL_OK);
      EXPECT_EQ(line.status[41], FENCHEL_BAD_INPUT);
      EXPECT_EQ(line.status.back(), clamp != 0 ? FENCHEL_CLAMPED : FENCHEL_OUT_OF_RANGE);
      for (std::size_t i = 0; i < Line::count; ++i) {
        double values[2];
        ASSERT_EQ(fenchel_lookup(query.get(), line.h[i], line.p[i], values), line.status[i]) << i;
        for (const auto& [value, expected] : {std::pair(values[0], line.first[i]), {values[1], line.second[i]}}) {
          const double tolerance = std::isnan(expected) ? 0 : 1e-6 * std::abs(expected);
          EXPECT_THAT(value, testing::NanSensitiveDoubleNear(expected, tolerance)) << outputs << " at " << i;
        }
      }
    }
  }
}

TEST(CInterface, LookupsNeitherAllocateNorStartThreads) {
  const auto threads = [] { return std::distance(std::filesystem::directory_iterator("/proc/self/task"), {}); };
  const Query queries[] = {prepare(co2_table(), "h,p", "T,c", {FENCHEL_PHASE_STABLE, 1}),
                           prepare(co2_table(), "h,p", "T,drho_dp_h"), prepare(open("CO2"), "h,p", "T,mu")};
  Line line;
  const auto threads_before = threads();
  const long before = allocations;
  for (const Query& query : queries) {
    double values[2];
    for (std::size_t i = 0; i < Line::count; ++i) fenchel_lookup(query.get(), line.h[i], line.p[i], values);
    ASSERT_EQ(line.run(query, one_thread), FENCHEL_SUCCESS);
  }
  EXPECT_EQ(allocations, before);
  EXPECT_EQ(threads(), threads_before);
#ifndef __SANITIZE_ADDRESS__
  EXPECT_GT(allocations, before) << "listing a folder allocates, so the count is not working";
#endif
}

TEST(CInterface, OptionsReachTheFluid) {
  double rho = 0;
  fenchel_lookup(prepare(open("water"), "p,T", "rho", {FENCHEL_PHASE_LIQUID, 0}).get(), 1e5, 380, &rho);
  EXPECT_NEAR(rho, 953.3, 0.1);

  EXPECT_EQ(fenchel_lookup(prepare(open("N2"), "p,T", "rho").get(), 1e5, 2500, &rho), FENCHEL_OUT_OF_RANGE);
  const fenchel_fluid_options options{0, 1};
  fenchel_source* hot = nullptr;
  ASSERT_EQ(fenchel_open_fluid("N2", &options, &hot), FENCHEL_SUCCESS);
  EXPECT_EQ(fenchel_lookup(prepare({hot, fenchel_source_free}, "p,T", "rho").get(), 1e5, 2500, &rho), FENCHEL_OK);
  EXPECT_NEAR(rho, 1e5 / (296.8 * 2500), 1e-4);
}

TEST(CInterface, SavesATableWithItsOptions) {
  const fenchel::test::ScratchFolder folder;
  const std::string path = folder / "co2.h5";
  ASSERT_EQ(fenchel_save(co2_table().get(), path.c_str()), FENCHEL_SUCCESS);
  EXPECT_EQ(fenchel::load(path).tolerance(), 1e-4);
  fenchel_limits limits;
  ASSERT_EQ(fenchel_get_limits(open(path.c_str()).get(), &limits), FENCHEL_SUCCESS);
  EXPECT_THAT(limits.T, testing::ElementsAre(240, 400));
  EXPECT_THAT(limits.p, testing::ElementsAre(1e6, 2e7));
  EXPECT_NEAR(limits.T_critical, 304.1282, 1e-3);
  EXPECT_NEAR(limits.p_critical, 7.3773e6, 100);
  ASSERT_EQ(fenchel_get_limits(open("N2:ideal").get(), &limits), FENCHEL_SUCCESS);
  EXPECT_TRUE(std::isnan(limits.T_critical));
}

TEST(CInterface, MisuseGivesACodeAMessageAndNoHandle) {
  fenchel_source* table = co2_table().get();
  fenchel_source* source = table;
  expect_refusal(fenchel_open("unobtainium", &source), "unobtainium");
  EXPECT_EQ(source, nullptr);
  expect_refusal(fenchel_open(nullptr, &source), "name_or_path is NULL");
  expect_refusal(fenchel_open("CO2", nullptr), "is NULL");
  expect_refusal(fenchel_tabulate(nullptr, nullptr, nullptr, &source), "fluid is NULL");
  expect_refusal(fenchel_save(open("CO2").get(), "co2.h5"), "tabulate it first");

  fenchel_query* query = nullptr;
  const fenchel_query_options solid{7, 0};
  expect_refusal(fenchel_prepare(table, "p", "T", nullptr, &query), "not an input pair");
  expect_refusal(fenchel_prepare(table, "rho,e", "T", nullptr, &query), "no rho,e pair");
  expect_refusal(fenchel_prepare(table, "p,h", "cp", nullptr, &query), "no cp");
  expect_refusal(fenchel_prepare(table, "p,h", "", nullptr, &query), "from 1 to 32 outputs");
  expect_refusal(fenchel_prepare(table, "p,h", "T", &solid, &query), "no phase number 7");
  expect_refusal(fenchel_prepare(open("CO2").get(), "p,h", "dp_dT_T", nullptr, &query), "no meaning");

  double value = 0;
  EXPECT_EQ(fenchel_lookup(nullptr, 1, 1, &value), FENCHEL_BAD_INPUT);
  const Query good = prepare(co2_table(), "h,p", "T,c");
  expect_refusal(Line().run(good, {9, 0, 0, nullptr}), "no backend number 9");
  expect_refusal(Line().run(good, {FENCHEL_BACKEND_CPU, 0, 1, nullptr}), "device memory");
  expect_refusal(fenchel_lookup_batch(good.get(), 1, &value, nullptr, nullptr, nullptr, nullptr), "y is NULL");
  EXPECT_EQ(fenchel_lookup_batch(good.get(), 0, nullptr, nullptr, nullptr, nullptr, nullptr), FENCHEL_SUCCESS);
  EXPECT_STREQ(fenchel_status_name(FENCHEL_CLAMPED), "clamped");
  EXPECT_STREQ(fenchel_status_name(FENCHEL_SOLID), "solid");
  EXPECT_STREQ(fenchel_status_name(FENCHEL_APPROXIMATE), "approximate");
  EXPECT_STREQ(fenchel_status_name(256), "unknown");
}

TEST(CInterface, EachThreadHasItsOwnMessage) {
  fenchel_source* source = nullptr;
  const fenchel_code code = fenchel_open("first", &source);
  std::thread([&] {
    EXPECT_STREQ(fenchel_message(), "");
    expect_refusal(fenchel_open("second", &source), "second");
  }).join();
  expect_refusal(code, "first");
}

class CInterfaceOnDevice : public fenchel::test::OnTarget {};
FENCHEL_RUN_ON(CInterfaceOnDevice, cuda_only());

TEST_P(CInterfaceOnDevice, QueuesABatchInDeviceMemory) {
  const Query query = prepare(co2_table(), "h,p", "T,c");
  Line line;
  ASSERT_EQ(line.run(query, one_thread), FENCHEL_SUCCESS);
  const fenchel::DeviceArray<double> h(line.h), p(line.p), T(Line::count), c(Line::count);
  const fenchel::DeviceArray<std::uint8_t> status(Line::count);
  double* const columns[] = {T.data(), c.data()};
  const fenchel_execution on_device{FENCHEL_BACKEND_AUTO, 0, 1, nullptr};
  ASSERT_EQ(fenchel_lookup_batch(query.get(), Line::count, h.data(), p.data(), columns, status.data(), &on_device),
            FENCHEL_SUCCESS);
  EXPECT_EQ(status.to_host(), line.status);
  EXPECT_THAT(T.to_host(), testing::Pointwise(testing::NanSensitiveDoubleNear(1e-7), line.first));
}

}  // namespace
