#include "src/equilibrium/flash_checks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <initializer_list>

#include "fenchel/messages.hpp"
#include "fenchel/names.hpp"

namespace fenchel {
namespace {

Index count_given(std::initializer_list<const void*> arrays) {
  return std::ssize(arrays) - std::ranges::count(arrays, nullptr);
}

void check_pair(const MixtureDefinition& mixture, const FlashBatch& batch) {
  require(static_cast<int>(batch.pair) < pair_count, "there is no pair {}", static_cast<int>(batch.pair));
  require(std::ranges::count(flash_pairs, batch.pair) > 0, "a flash takes one of the pairs {}, not {}",
          joined(flash_pairs, " "), name(batch.pair));
  require(mixture.has_equation_of_state() || batch.pair == Pair::p_T,
          "{} is an activity model, which knows no densities or enthalpies: flash it by T or p,T, not by {}",
          mixture.model, name(batch.pair));
  require(has_input(batch.pair, Quantity::T) || mixture.without_cp.empty(),
          "a flash by {} needs each component's ideal gas, but {} has no cp for {}", name(batch.pair), mixture.origin,
          fmt::join(mixture.without_cp, ", "));
}

void check_inputs(const MixtureDefinition& mixture, const FlashBatch& batch) {
  const std::string pair = name(batch.pair);
  require(batch.first.is_given() || !mixture.has_equation_of_state(),
          "a flash under {} takes one of the pairs {}, but {} is missing", mixture.model, joined(flash_pairs, " "),
          name(first_of(batch.pair)));
  if (has_input(batch.pair, Quantity::T)) {
    require(!batch.second.is_given(), "a flash by {} takes its temperature as T, not as the second input", pair);
    require(!batch.first.is_given() || batch.thermal().is_given() || mixture.T,
            "a flash by {} needs a temperature: give T, in {} or with the feeds", pair, mixture.origin);
  } else {
    require(batch.second.is_given(), "a flash by {} needs {}", pair, name(second_of(batch.pair)));
  }
}

void check_arrays(const FlashBatch& batch) {
  require(count_given({batch.z, batch.phases, batch.amount, batch.x, batch.G, batch.margin, batch.iterations,
                       batch.status}) == 8,
          "a flash needs z and every result array up to status, but one is null");
  const auto& [T, p, rho, e, h, s, c] = batch.bulk;
  require(batch.first.is_given() || count_given({batch.kind, batch.Z, batch.density, T, p, rho, e, h, s, c}) == 0,
          "a flash of liquids alone has no results after status: give p, or leave those arrays null");
  const FlashStart& start = batch.start;
  const Index earlier = count_given({start.phases, start.amount, start.x, start.density, start.T, start.p});
  require(earlier == 0 || earlier == 6, "a start needs its phases, amount, x, density, T and p, but one is null");
}

}  // namespace

void check_flash(const MixtureDefinition& mixture, const FlashBatch& batch) {
  require(batch.count >= 0, "the number of feeds is {}", batch.count);
  check_pair(mixture, batch);
  if (batch.count == 0) return;  // Its arrays may well be null.
  check_inputs(mixture, batch);
  check_arrays(batch);
}

}  // namespace fenchel
