#include "fenchel/explain.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "fenchel/error.hpp"
#include "fenchel/floating_point_guard.hpp"
#include "fenchel/table.hpp"
#include "src/catalogue/fluid/definition.hpp"

namespace fenchel {
namespace {

/// The quantities that a Range bounds.
constexpr Quantity bounded_quantities[] = {Quantity::T, Quantity::p, Quantity::rho};

Interval bounds_of(const Range& range, Quantity quantity) {
  return quantity == Quantity::T     ? range.T
         : quantity == Quantity::p   ? range.p
         : quantity == Quantity::rho ? range.rho
                                     : Interval{};
}

std::string with_unit(Given given, int digits = 6) {
  return fmt::format("{:.{}g} {}", given.value, digits, unit(given.quantity));
}

/// "T = 1200 K is above 1100 K", with as many digits as tell the two apart.
std::string comparison(Given given, double limit) {
  int digits = 6;
  while (digits < 17 && with_unit(given, digits) == with_unit({given.quantity, limit}, digits)) ++digits;
  return fmt::format("{} = {} is {} {}", name(given.quantity), with_unit(given, digits),
                     given.value > limit ? "above" : "below", with_unit({given.quantity, limit}, digits));
}

/// A positive number, moved outward to three digits.
double rounded_outward(double value, bool up) {
  const double step = std::pow(10.0, std::floor(std::log10(value)) - 2);
  return step * (up ? std::floor(value / step) + 1 : std::ceil(value / step) - 1);
}

class Explainer {
 public:
  Explainer(const Source& source, Given one, Given other, const QueryOptions& options, Execution execution,
            Dialect dialect)
      : table_(dynamic_cast<const Table*>(&source)),
        fluid_(table_ != nullptr ? table_->fluid() : dynamic_cast<const Fluid&>(source)),
        range_(table_ != nullptr ? table_->range() : fluid_.range()),
        stated_(Fluid::from_text(fluid_.definition_text()).range()),
        widest_(Fluid::from_text(fluid_.definition_text(), {.extrapolate = true})),
        first_(one),
        second_(other),
        options_(options),
        execution_(std::move(execution)),
        dialect_(dialect) {
    if (one.quantity != first_of(pair_of(one.quantity, other.quantity))) std::swap(first_, second_);
  }

  [[nodiscard]] std::string explain() const {
    if (auto text = above_critical_point()) return *text;
    const std::optional<Answers> state = solve(widest_, first_, second_, options_.phase);
    for (const Given input : {first_, second_}) {
      if (auto text = past_limit(input)) return *text + remedy(state);
    }
    for (const Quantity quantity : bounded_quantities) {
      if (auto text = state ? past_limit({quantity, (*state)[name(quantity)][0]}) : std::nullopt) {
        return "the state's " + *text + remedy(state);
      }
    }
    if (auto text = deep_in_the_solid()) return *text;
    if (auto text = past_spinodal()) return *text;
    if (auto text = is_scanned(pair()) ? std::nullopt : past_edge()) return *text + remedy(state);
    if (state) return fmt::format("the state is on the edge of {}, and rounds to outside it", extent());
    return fmt::format("the equation has no stable state with {} = {} and {} = {} in {}{}", name(first_.quantity),
                       with_unit(first_), name(second_.quantity), with_unit(second_), extent(), remedy(state));
  }

 private:
  [[nodiscard]] Pair pair() const { return pair_of(first_.quantity, second_.quantity); }

  [[nodiscard]] std::optional<Answers> solve(const Fluid& fluid, Given one, Given other, Phase phase) const try {
    Answers answers = fluid.query({one.quantity, {&one.value, 1}}, {other.quantity, {&other.value, 1}},
                                  {"T", "p", "rho", "e", "h", "s"}, {phase}, execution_);
    return has_answer(answers.status[0]) ? std::optional(std::move(answers)) : std::nullopt;
  } catch (const Error&) {
    return std::nullopt;  // An equation need not have a dome that can be found outside its stated range.
  }

  [[nodiscard]] std::string extent() const {
    if (table_ != nullptr) return "the table's range";
    return fmt::format("the {} range of {}", range_.T == stated_.T ? "stated" : "extrapolated", fluid_.name());
  }

  [[nodiscard]] std::string flag(std::string_view option) const {
    return dialect_ == Dialect::command ? fmt::format("--{}", option) : fmt::format("{}=True", option);
  }

  [[nodiscard]] std::optional<std::string> above_critical_point() const {
    const auto critical =
        second_.quantity == Quantity::Q && !is_scanned(pair()) ? fluid_.critical_point(execution_) : std::nullopt;
    if (!critical) return std::nullopt;
    const double limit = first_.quantity == Quantity::T ? critical->T : critical->p;
    if (first_.value <= limit) return std::nullopt;
    return fmt::format("{}, the critical point of {}, where Q ends: give another pair of inputs",
                       comparison(first_, limit), fluid_.name());
  }

  [[nodiscard]] std::optional<std::string> past_limit(Given given) const {
    const Interval bounds = bounds_of(range_, given.quantity);
    if (bounds.contains(given.value, range_slack * std::abs(given.value))) return std::nullopt;
    const ColdReach& reach = fluid_.definition().reach;
    const bool in_reach = table_ == nullptr && given.quantity == Quantity::T && given.value < bounds.low &&
                          given.value > std::min(reach.liquid, reach.vapour);
    return fmt::format("{}, the {} in {}{}", comparison(given, bounds.nearest(given.value)),
                       given.value > bounds.high ? "highest" : "lowest", extent(),
                       in_reach ? ", and the state is too far into the solid to be answered below it" : "");
  }

  [[nodiscard]] std::optional<std::string> deep_in_the_solid() const {
    FluidDefinition uncut = fluid_.definition();
    const double share = std::exchange(uncut.deepest_solid, 0);
    if (share == 0 || solve(fluid_, first_, second_, options_.phase) ||
        !solve(Fluid(std::move(uncut)), first_, second_, options_.phase)) {
      return std::nullopt;
    }
    return fmt::format("the state is deep in the solid: the range of {} ends at {} of the melting temperature",
                       fluid_.name(), share);
  }

  [[nodiscard]] std::optional<std::string> past_spinodal() const {
    if (options_.phase == Phase::stable || !solve(fluid_, first_, second_, Phase::stable)) return std::nullopt;
    return fmt::format("the state is past the spinodal of the {}; {} gives the equilibrium",
                       options_.phase == Phase::liquid ? "liquid" : "vapour",
                       dialect_ == Dialect::command ? "--phase stable" : R"(phase="stable")");
  }

  /// The state at T with the entropy s, which falls as the density rises.
  [[nodiscard]] std::optional<Answers> on_isotherm(double T, double s) const {
    const auto at = [&](double ln_rho) {
      return solve(widest_, {Quantity::rho, std::exp(ln_rho)}, {Quantity::T, T}, options_.phase);
    };
    Interval ln_rho{-200, 15};
    for (int step = 0; step < 50; ++step) {
      const double middle = (ln_rho.low + ln_rho.high) / 2;
      const std::optional<Answers> state = at(middle);
      (state && (*state)["s"][0] > s ? ln_rho.low : ln_rho.high) = middle;
    }
    std::optional<Answers> state = at(ln_rho.low);
    return state && std::abs((*state)["s"][0] - s) < 1e-6 * fluid_.gas_constant() ? state : std::nullopt;
  }

  /// For a state that not even the extrapolated equation has: where a line of one of its inputs leaves the range.
  [[nodiscard]] std::optional<std::string> past_edge() const {
    const bool second_is_held = second_.quantity == Quantity::Q || second_.quantity == Quantity::T;
    const Given held = second_is_held ? second_ : first_;
    const Given varied = second_is_held ? first_ : second_;
    const auto past = [&](const std::optional<Answers>& edge, Given input, bool high, const std::string& place) {
      const double limit = edge ? (*edge)[name(input.quantity)][0] : not_a_number;
      if (!(high ? input.value > limit : input.value < limit)) return std::optional<std::string>();
      return std::optional(fmt::format("{}, its value at {} in {}", comparison(input, limit), place, extent()));
    };
    for (const double T : {range_.T.low, range_.T.high}) {
      if (held.quantity == Quantity::T || varied.quantity == Quantity::T) break;
      const bool hot = T == range_.T.high;
      const auto edge = held.quantity == Quantity::s ? on_isotherm(T, held.value)
                                                     : solve(widest_, held, {Quantity::T, T}, options_.phase);
      const std::string place = fmt::format("that {} and T = {}, the {}", name(held.quantity),
                                            with_unit({Quantity::T, T}), hot ? "highest" : "lowest");
      if (auto text = past(edge, varied, hot, place)) return text;
    }
    // The densest state, which also has the least entropy.
    if (first_.quantity != Quantity::rho && first_.quantity != Quantity::s) return std::nullopt;
    const Given p{Quantity::p, range_.p.high};
    const Given T = held.quantity == Quantity::T ? held : Given{Quantity::T, range_.T.low};
    return past(solve(widest_, p, T, options_.phase), first_, first_.quantity == Quantity::rho,
                fmt::format("T = {} and p = {}, the highest", with_unit(T), with_unit(p)));
  }

  /// The options of a table that holds the state as well as this one's range, or nothing if no table can.
  [[nodiscard]] std::string wider_table(const Answers& state) const {
    std::string options;
    bool extrapolates = false;
    const char* const joint = dialect_ == Dialect::command ? " " : ", ";
    for (const Quantity quantity : bounded_quantities) {
      const double value = state[name(quantity)][0];
      const Interval stated = bounds_of(stated_, quantity);
      Interval wide = bounds_of(range_, quantity);
      const bool inside = wide.contains(value);
      if (!inside) {
        if (!(value > 0)) return "";
        const double end = rounded_outward(value, value > wide.high);
        (value > wide.high ? wide.high : wide.low) = stated.contains(value) ? stated.nearest(end) : end;
        options += fmt::format(
            fmt::runtime(dialect_ == Dialect::command ? "{}--{} {:.10g}:{:.10g}" : "{}{}=({:.10g}, {:.10g})"),
            options.empty() ? "" : joint, name(quantity), wide.low, wide.high);
      }
      extrapolates = extrapolates || !stated.contains(value) || (!inside && wide.high > stated.high);
    }
    return extrapolates && !options.empty() ? options + joint + flag("extrapolate") : options;
  }

  /// `state` is the extrapolated equation's, if it has one.
  [[nodiscard]] std::string remedy(const std::optional<Answers>& state) const {
    if (table_ == nullptr) {
      const char* const where = dialect_ == Dialect::command ? "" : "a Fluid made with ";
      if (state) return fmt::format("; {}{} goes past it", where, flag("extrapolate"));
      return range_.T == stated_.T ? fmt::format("; not even {} reaches the state", flag("extrapolate")) : "";
    }
    const std::string wider = state ? wider_table(*state) : "";
    std::string rebuild = wider.empty() ? "" : fmt::format("; tabulate with {} to hold it", wider);
    if (options_.clamp) return rebuild;
    return fmt::format("{}{} {} answers from the table's edge", rebuild, wider.empty() ? ";" : ", or", flag("clamp"));
  }

  const Table* table_;
  const Fluid& fluid_;
  Range range_;
  Range stated_;
  Fluid widest_;
  Given first_, second_;  ///< In the order of the pair's name.
  QueryOptions options_;
  Execution execution_;
  Dialect dialect_;
};

}  // namespace

std::string explain_out_of_range(const Source& source, Given one, Given other, const QueryOptions& options,
                                 const Execution& execution, Dialect dialect) {
  const FloatingPointGuard guard;
  Execution on_host = execution;
  on_host.memory = Memory::host;
  on_host.progress = nullptr;
  const Answers answers =
      source.query({one.quantity, {&one.value, 1}}, {other.quantity, {&other.value, 1}}, {"T"}, options, on_host);
  if (answers.status[0] != Status::out_of_range) return "";
  return Explainer(source, one, other, options, on_host, dialect).explain();
}

}  // namespace fenchel
