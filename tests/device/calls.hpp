#pragma once

#include <array>
#include <bit>
#include <functional>
#include <memory>
#include <string>

#include "fenchel/conjugate.hpp"
#include "fenchel/device.hpp"
#include "fenchel/hull.hpp"
#include "fenchel/interpolate.hpp"
#include "fenchel/table.hpp"
#include "tests/equilibrium/mixtures.hpp"

/// Every call that only queues work when its arrays are on the device, in one form.
namespace fenchel::test {

struct Call {
  std::string name;
  Index inputs;   ///< Numbers from 0 to 1, for each unit of size.
  Index results;  ///< Doubles' worth, for each unit of size.

  /// Writes the same bytes of `results` for the same inputs.
  std::function<void(Index size, const double* inputs, double* results, const Execution&)> run;

  /// Makes its inputs out of a number from 0 to 1, and their place.
  std::function<double(double unit, Index place, Index size)> input = [](double unit, Index, Index) { return unit; };
};

template <class T>
std::span<T> span_of(auto* memory, Index count) {
  return {reinterpret_cast<T*>(memory), static_cast<std::size_t>(count)};
}

inline Call conjugate_call(const std::string& name, Index length, bool with_maximiser) {
  return {name, length, 2 * length, [=](Index size, const double* f, double* g, const Execution& execution) {
            const Coordinates x{linspace(0, 1, size), linspace(-1, 1, length)};
            const Index count = size * length;
            const std::optional<Tails> tails[] = {Tails{0.2, 0.8}, {}};
            conjugate<double>(x, span_of<const double>(f, count), x, span_of<double>(g, count), execution,
                              span_of<Index>(g + count, with_maximiser ? count : 0), tails);
          }};
}

inline Call query_call(const std::string& name, const std::shared_ptr<const Source>& source, const char* output) {
  const auto run = [=](Index size, const double* states, double* results, const Execution& execution) {
    const Result result{parse_output(output), span_of<double>(results, size)};
    source->query({Quantity::p, span_of<const double>(states, size)},
                  {Quantity::h, span_of<const double>(states + size, size)}, {&result, 1},
                  span_of<Status>(results + size, size), {}, execution);
  };
  const auto state = [](double unit, Index place, Index size) {
    return place < size ? 5e6 + 5e6 * unit : 2e5 + 3e5 * unit;
  };
  return {name, 2, 2, run, state};
}

inline Call flash_call(const std::string& name, bool with_own_T) {
  const auto run = [=, mixture = propanol_benzene_water()](Index size, const double* feeds, double* results,
                                                           const Execution& execution) {
    const auto array = [&](Index number) { return results + number * size; };
    const auto whole = [&](Index number) { return reinterpret_cast<std::int32_t*>(array(number)); };
    mixture.flash({size, feeds, with_own_T ? feeds + 3 * size : nullptr, 300, whole(0), array(1), array(4), array(13),
                   array(14), whole(15), reinterpret_cast<Status*>(array(16))},
                  execution);
  };
  return {name, 4, 17, run,
          [](double unit, Index place, Index size) { return place < 3 * size ? unit : 290 + 20 * unit; }};
}

inline Call cubic_flash_call() {
  const auto run = [mixture = Mixture::from_toml("model = 'PR'\ncomponents = ['methane', 'propane']\nkij = 0.02")](
                       Index size, const double* feeds, double* results, const Execution& execution) {
    const auto array = [&](Index number) { return results + number * size; };
    const auto whole = [&](Index number) { return reinterpret_cast<std::int32_t*>(array(number)); };
    FlashBatch batch{size,
                     feeds,
                     nullptr,
                     280,
                     whole(0),
                     array(1),
                     array(4),
                     array(10),
                     array(11),
                     whole(12),
                     reinterpret_cast<Status*>(array(13))};
    batch.first.common = 3e6;
    mixture.flash(batch, execution);
  };
  return {"flash under an equation of state", 2, 14, run};
}

inline std::vector<Call> every_call() {
  const Grid<> grid{{{0, 0.4, 1}, {0, 1}}, {1, 2, 3, 5, 8, 13}};
  const Fluid co2("CO2");
  const auto table = std::make_shared<Table>(
      tabulate(co2, {.pairs = {Pair::p_h}, .T = {{230, 400}}, .p = {{4e6, 11e6}}, .tolerance = 1e-3},
               {.backend = Backend::cpu}));
  return {
      conjugate_call("conjugate", 50, false),
      conjugate_call("conjugate with its maximiser", 9, true),
      {"float32 conjugate", 30, 30,
       [](Index size, const double* f, double* g, const Execution& execution) {
         const Coordinates x{linspace(0, 1, size), linspace(-1, 1, 60)};
         conjugate<float>(x, span_of<const float>(f, 60 * size), x, span_of<float>(g, 60 * size), execution);
       },
       [](double unit, Index, Index) { return std::bit_cast<double>(std::array{static_cast<float>(unit), 0.5F}); }},
      {"lower_hull", 16, 2,
       [](Index size, const double* f, double* marks, const Execution& execution) {
         lower_hull(linspace(0, 1, 16), span_of<const double>(f, 16 * size), span_of<std::uint8_t>(marks, 16 * size),
                    execution);
       }},
      {"evaluate", 2, 1,
       [=, values = std::make_shared<DeviceArray<double>>(grid.values)](Index size, const double* points,
                                                                        double* results, const Execution& execution) {
         evaluate<double>(grid.coords, values->span(), {}, span_of<const double>(points, 2 * size),
                          span_of<double>(results, size), execution);
       }},
      {"grid table", 2, 2,
       [table = GridTable(grid)](Index size, const double* points, double* results, const Execution& execution) {
         table.query(span_of<const double>(points, 2 * size),
                     {span_of<double>(results, size), span_of<Status>(results + size, size)}, execution);
       }},
      query_call("lookup", table, "T"),
      query_call("lookup of a derivative", table, "dT_dp_h"),
      query_call("exact solve", std::make_shared<Fluid>(co2), "T"),
      flash_call("flash", false),
      flash_call("flash with a T each", true),
      cubic_flash_call(),
  };
}

}  // namespace fenchel::test
