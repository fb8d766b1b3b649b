#pragma once

#include <gtest/gtest.h>

#include <cstdint>
#include <ostream>
#include <string>
#include <vector>

#include "fenchel/execution.hpp"

namespace fenchel::test {

/// A backend and, for `cpu`, one of the Highway targets that this machine has.
struct Target {
  std::string name;
  Backend backend;
  std::int64_t highway_target = 0;
};
std::ostream& operator<<(std::ostream& out, const Target& target);

std::vector<Target> every_cpu_target();
/// reference, cpu on each Highway target, and cuda.
std::vector<Target> every_target();
/// reference, cpu on its best target, and cuda: for cases that are slow.
std::vector<Target> every_backend();
std::vector<Target> cuda_only();

/// Runs a case on one target. Without a device a cuda case is skipped, or fails if FENCHEL_REQUIRE_CUDA is set.
/// It also fails if it launches no kernel.
class OnTarget : public ::testing::TestWithParam<Target> {
 protected:
  void SetUp() override;
  void TearDown() override;
  static Execution execution() { return {.backend = GetParam().backend}; }

 private:
  std::uint64_t launches_before_ = 0;
};

}  // namespace fenchel::test

/// Runs the cases of a fixture derived from OnTarget on `targets`, such as every_target().
#define FENCHEL_RUN_ON(Fixture, targets)                                               \
  INSTANTIATE_TEST_SUITE_P(On, Fixture, ::testing::ValuesIn(::fenchel::test::targets), \
                           ::testing::PrintToStringParamName())
