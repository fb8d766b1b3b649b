#include "tools/fenchel/flash_state.hpp"

#include <algorithm>

#include "fenchel/messages.hpp"
#include "fenchel/names.hpp"
#include "tools/fenchel/ranks.hpp"

namespace fenchel::cli {
namespace {

FlashResults flash(const Mixture& mixture, std::optional<Pair> pair, std::span<const double> z, FeedState& state,
                   const Execution& execution) {
  if (!pair) return mixture.flash(z, state[Quantity::T], execution);
  return mixture.flash(z, *pair, state[first_of(*pair)], state[second_of(*pair)], execution);
}

void gather(FlashResults& results) {
  for (auto* numbers : {&results.amount, &results.x, &results.G, &results.margin}) ranks::gather(*numbers);
  for (auto* counts : {&results.phases, &results.iterations}) ranks::gather(*counts);
  ranks::gather(results.status);
  ranks::gather(results.kind);
  for (auto* numbers : {&results.Z, &results.density, &results.T, &results.p, &results.rho, &results.e, &results.h,
                        &results.s, &results.c}) {
    ranks::gather(*numbers);
  }
}

}  // namespace

std::optional<Pair> flash_pair(const Mixture& mixture, const std::vector<Quantity>& given) {
  const auto is_T = [](Quantity quantity) { return quantity == Quantity::T; };
  if (!mixture.is_equation_of_state() && std::ranges::all_of(given, is_T)) return {};
  for (const Pair pair : flash_pairs) {
    const auto is_input = [&](Quantity quantity) { return has_input(pair, quantity); };
    if (std::ranges::all_of(given, is_input) && std::ranges::count(given, first_of(pair)) > 0) return pair;
  }
  refuse("a flash takes one of the pairs {}, but has {}{}", joined(flash_pairs, " "),
         given.empty() ? "none of them" : joined(given, ","), given.size() > 2 ? ": choose with --inputs" : "");
}

FlashResults flash_together(const Mixture& mixture, std::optional<Pair> pair, std::span<const double> z,
                            FeedState state, Execution execution) {
  execution.progress = {};
  if (!ranks::joined()) return flash(mixture, pair, z, state, execution);
  const std::size_t n = mixture.components().size();
  if (const std::string shared = ranks::broadcast(pair ? name(*pair) : ""); !shared.empty()) pair = parse_pair(shared);
  for (const Quantity quantity : state_quantities) {
    if (quantity != Quantity::T && !(pair && has_input(*pair, quantity))) continue;
    std::vector<double>& values = state[quantity];
    if (values.size() == 1) values.resize(z.size() / n, double{values[0]});
    values = ranks::scatter(values);
  }
  const std::vector<double> own_z = ranks::scatter(z, n);
  FlashResults results = own_z.empty() ? FlashResults(0, 0) : flash(mixture, pair, own_z, state, execution);
  gather(results);
  return results;
}

}  // namespace fenchel::cli
