#include "fenchel/phase_boundary.hpp"

#include <algorithm>
#include <cmath>
#include <exception>

#include "fenchel/messages.hpp"
#include "fenchel/threads.hpp"
#include "src/core/dispatch.hpp"
#include "src/equilibrium/tracer.hpp"

namespace fenchel {
namespace boundary {
namespace {

using Held = TieLines::Held;

/// For curves that are only searched, and not drawn.
constexpr double search_coarseness = 4;

bool is_positive(double value) { return value > 0 && value < infinity; }

bool is_feed(std::span<const double> z) {
  return std::ranges::all_of(z, [](double moles) { return moles == 0 || is_positive(moles); }) &&
         std::ranges::max(z) > 0;
}

/// Checks what every call takes, and returns how its flashes are run.
Execution checked_flashes(const Mixture& mixture, const BoundaryLimits& limits, Execution execution) {
  require(mixture.has_vapour(), "this {} mixture has no vapour: each component needs a vapour pressure",
          mixture.model());
  require(execution.memory == Memory::host, "phase boundaries take and give arrays on the host");
  for (const auto& [range, what] : {std::pair(limits.T, "T"), std::pair(limits.p, "p")}) {
    if (!range) continue;
    require(is_positive(range->low) && is_positive(range->high - range->low),
            "the limits of {} must be positive, finite and rising, not {} and {}", what, range->low, range->high);
  }
  if (execution.backend == Backend::automatic) execution.backend = Backend::cpu;
  execution.threads = 1;
  execution.progress = {};
  return resolve(execution);
}

/// From just inside the high end to just inside the low one, evenly in the logarithm.
double down(Interval range, double t) {
  constexpr double inset = 1e-4;
  return range.high * std::pow(range.low / range.high, std::lerp(inset, 1 - inset, t));
}

/// Nearly every envelope crosses 1 bar. Any part that is not joined to that one must cross an edge of the limits, or be
/// a closed loop.
Tracer traced_envelope(const PhaseSpace& space, double coarseness) {
  constexpr int steps = 16;
  const Interval T = space.T_limits, p = space.p_limits;
  Tracer tracer(TieLines(space, Held::composition), coarseness);
  if (!(T.low < T.high)) return tracer;
  const auto across_isobar = [&](double level) {
    tracer.trace_across([&](double t) { return Tracer::Place{down(T, t), level, space.feed()}; }, steps);
  };
  across_isobar(std::clamp(1e5, down(p, 1), down(p, 0)));
  if (space.size() == 1 && !tracer.stretches.empty()) return tracer;
  for (const double level : {down(T, 1), down(T, 0)}) {
    tracer.trace_across([&](double t) { return Tracer::Place{level, down(p, 1 - t), space.feed()}; }, steps);
  }
  across_isobar(down(p, 0));
  return tracer;
}

/// A critical point is of both kinds, so the way to or from one takes the kind of its other end.
Boundary kind_between(const TieLine& from, const TieLine& to) {
  const TieLine& wider = from.width() > to.width() ? from : to;
  return kind_of(wider.first, wider.second);
}

/// The envelope's points of one kind at a temperature or a pressure, in rising order of the other.
std::vector<TieLine> crossings(const Tracer& envelope, Boundary kind, bool at_T, double value) {
  const auto miss = [&](const TieLine& point) { return (at_T ? point.T() : point.p) - value; };
  std::vector<TieLine> found;
  for (const Stretch& stretch : envelope.stretches) {
    for (std::size_t k = 1; k < stretch.size(); ++k) {
      const TieLine &from = stretch[k - 1], &to = stretch[k];
      if ((miss(from) < 0) == (miss(to) < 0)) continue;
      TieLine point = envelope.curve.locate(from, to, miss);
      const bool is_by_critical = from.is_critical || to.is_critical;
      if ((is_by_critical ? kind_between(from, to) : kind_of(point.first, point.second)) != kind) continue;
      if (!envelope.judge(point).intruder) found.push_back(std::move(point));
    }
  }
  std::ranges::sort(found, {}, [&](const TieLine& point) { return at_T ? point.p : point.T(); });
  return found;
}

/// With its turning points in T and p put in, so that no two crossings lie between the same neighbours.
Tracer monotone_envelope(const PhaseSpace& space, double coarseness) {
  Tracer tracer = traced_envelope(space, coarseness);
  tracer.insert_zeros([](const TieLine& point) { return point.tangent.back(); });
  tracer.insert_zeros([](const TieLine& point) { return point.p_slope; });
  return tracer;
}

PhaseBoundaries boundaries_of(const Tracer& tracer) {
  const bool denser_first = tracer.curve.held != Held::composition;
  PhaseBoundaries result;
  result.three_phase_points = tracer.three_phase_points;
  result.complete = tracer.complete;
  for (const Stretch& stretch : tracer.stretches) {
    const TieLine& middle = stretch[(stretch.size() - 1) / 2];
    const bool swaps = denser_first && packing(middle.first) < packing(middle.second);
    const auto published = [&](const TieLine& point) {
      return tracer.curve.published(point, {swaps ? point.second : point.first, swaps ? point.first : point.second});
    };
    for (std::size_t k = 0; k < stretch.size(); ++k) {
      if (stretch[k].is_critical)
        result.critical_points.push_back(tracer.curve.published(stretch[k], {stretch[k].first}));
      if (k == 0) continue;
      Boundary kind = kind_between(stretch[k - 1], stretch[k]);
      if (denser_first && kind == Boundary::dew) kind = Boundary::bubble;
      if (k == 1 || kind != result.lines.back().kind) result.lines.push_back({kind, {published(stretch[k - 1])}});
      result.lines.back().points.push_back(published(stretch[k]));
    }
  }
  return result;
}

/// The point with most of a quantity, unless the envelope is cut off there.
std::optional<Coexistence> highest(const Tracer& tracer, const std::function<double(const TieLine&)>& quantity) {
  const TieLine* best = nullptr;
  bool is_inner = false;
  for (const Stretch& stretch : tracer.stretches) {
    const auto top = std::ranges::max_element(stretch, {}, quantity);
    if (best != nullptr && quantity(*best) >= quantity(*top)) continue;
    best = &*top;
    is_inner = best != &stretch.front() && best != &stretch.back();
  }
  if (!is_inner) return std::nullopt;
  return tracer.curve.space.published(best->p, {best->first, best->second});
}

/// Starts a binary's diagram from a pure component's boiling point, if it has one, with a trace of the other.
void trace_from_pure(Tracer& diagram, const PhaseSpace& pure, int component) {
  constexpr double absent = -80, trace = -18;  // Logarithms of mole fractions.
  const Tracer envelope = traced_envelope(pure, search_coarseness);
  for (const TieLine& boiling :
       crossings(envelope, Boundary::bubble, diagram.curve.held == Held::T, diagram.curve.value)) {
    const auto with = [&](const State& phase, double ln_x) {
      Vector ln_c(2, std::log(phase.rho));
      ln_c[1 - component] += ln_x;
      return diagram.curve.space.state(phase.T, ln_c);
    };
    const double ln_K =
        with(boiling.first, absent).ln_f[1 - component] - with(boiling.second, absent).ln_f[1 - component];
    diagram.trace_through(with(boiling.first, trace - std::max(ln_K, 0.0)),
                          with(boiling.second, trace + std::min(ln_K, 0.0)));
  }
}

/// A line stops a trace short of a pure component, which its logarithms cannot reach.
void purify_ends(BoundaryLine& line) {
  constexpr double trace = 1e-10;
  for (Coexistence* end : {&line.points.front(), &line.points.back()}) {
    for (const int i : {0, 1}) {
      if (std::max(end->x[0][i], end->x[1][i]) < trace) end->x.assign(2, {1.0 * i, 1.0 - i});
    }
  }
}

PhaseBoundaries binary_boundaries(const Mixture& mixture, Held held, double value, const BoundaryLimits& limits,
                                  const Execution& execution) {
  constexpr int levels = 12, steps = 16;
  constexpr double trace = 1e-12;
  const FloatingPointGuard guard;
  const Execution flashes = checked_flashes(mixture, limits, execution);
  const bool at_T = held == Held::T;
  require(mixture.components().size() == 2, "a {} diagram is for 2 components, but the mixture has {}",
          at_T ? "p-x" : "T-x", mixture.components().size());
  require(is_positive(value), "{} must be positive and finite, not {}", at_T ? "T" : "p", value);
  const PhaseSpace space(mixture, Vector{1, 1}, limits, flashes);
  require(!at_T || space.model_T.contains(value), "T = {} K is outside the model's range, {} to {} K", value,
          space.model_T.low, space.model_T.high);
  Tracer tracer(TieLines(space, held, value), 1);
  const BoundaryLimits wide{Interval{0.5 * (at_T ? value : space.T_limits.low), space.model_T.high},
                            Interval{0.5 * std::min(at_T ? space.p_limits.low : value, 1e5), 1e9}};
  for (const int component : {1, 0}) {
    trace_from_pure(tracer, PhaseSpace(mixture, Vector{1.0 - component, 1.0 * component}, wide, flashes), component);
  }
  // Regions that are joined to neither pure component, as a rule those of two liquids.
  for (int level = 0; level <= levels && space.T_limits.low < space.T_limits.high; ++level) {
    report_progress(execution, "tracing", static_cast<double>(level) / levels);
    const double other = down(at_T ? space.p_limits : space.T_limits, static_cast<double>(level) / levels);
    const auto path = [&](double t) {
      return Tracer::Place{at_T ? value : other, at_T ? other : value, {t * t + trace, (1 - t) * (1 - t) + trace}};
    };
    tracer.trace_across(path, steps);
  }
  // The relative volatility's logarithm. It is zero at a critical point too, and means nothing between two liquids.
  const auto volatility = [](const TieLine& point) {
    return point.is_critical || kind_of(point.first, point.second) == Boundary::cloud ? 0 : point.u[2] - point.u[3];
  };
  const std::vector<TieLine> azeotropes = tracer.insert_zeros(volatility);
  PhaseBoundaries result = boundaries_of(tracer);
  std::ranges::for_each(result.lines, purify_ends);
  for (const TieLine& point : azeotropes) {
    const auto [lighter, denser] = std::ranges::minmax(point.first, point.second, {}, packing);
    result.azeotropes.push_back(tracer.curve.published(point, {denser, lighter}));
  }
  return result;
}

/// Answers some consecutive feeds of a batch.
void saturate(const Mixture& mixture, std::span<const double> z, const SaturationRequest& request,
              const Execution& flashes, Index first, Index last, SaturationPoints& results) {
  const Index n = std::ssize(mixture.components());
  const bool at_T = !request.T.empty();
  const std::span<const double> values = at_T ? request.T : request.p;
  const std::span<const double> feed = z.subspan(std::ssize(z) == n ? 0 : first * n, n);
  if (!is_feed(feed)) return;
  const PhaseSpace space(mixture, feed, request.limits, flashes);
  const Tracer envelope = monotone_envelope(space, search_coarseness);
  for (Index k = first; k < last; ++k) {
    const double value = values[values.size() == 1 ? 0 : k];
    if (!is_positive(value)) continue;
    const std::vector<TieLine> found = crossings(envelope, request.kind, at_T, value);
    results.status[k] = envelope.complete ? Status::out_of_range : Status::not_converged;
    if (found.empty()) continue;
    const TieLine& chosen = request.upper ? found.back() : found.front();
    const Coexistence point = space.published(chosen.p, {chosen.first, chosen.second});
    results.status[k] = found.size() == 1 ? Status::ok : Status::ambiguous;
    results.T[k] = at_T ? value : point.T;
    results.p[k] = at_T ? point.p : value;
    results.density[k] = point.density[0];
    results.incipient_density[k] = point.density[1];
    std::ranges::copy(point.x[1], results.incipient.begin() + k * n);
  }
}

}  // namespace
}  // namespace boundary

PhaseBoundaries phase_envelope(const Mixture& mixture, std::span<const double> z, const BoundaryLimits& limits,
                               const Execution& execution) {
  using namespace boundary;
  const FloatingPointGuard guard;
  const Execution flashes = checked_flashes(mixture, limits, execution);
  require(z.size() == mixture.components().size(), "z has {} entries, but the mixture has {} components", z.size(),
          mixture.components().size());
  require(is_feed(z), "z must be finite, not negative and not all zero");
  const PhaseSpace space(mixture, z, limits, flashes);
  const Tracer tracer = monotone_envelope(space, 1);
  PhaseBoundaries result = boundaries_of(tracer);
  result.cricondentherm = highest(tracer, &TieLine::T);
  result.cricondenbar = highest(tracer, &TieLine::p);
  return result;
}

PhaseBoundaries px_diagram(const Mixture& mixture, double T, const BoundaryLimits& limits, const Execution& execution) {
  return boundary::binary_boundaries(mixture, boundary::Held::T, T, limits, execution);
}

PhaseBoundaries Tx_diagram(const Mixture& mixture, double p, const BoundaryLimits& limits, const Execution& execution) {
  return boundary::binary_boundaries(mixture, boundary::Held::p, p, limits, execution);
}

SaturationPoints saturation_points(const Mixture& mixture, std::span<const double> z, const SaturationRequest& request,
                                   const Execution& execution) {
  constexpr Index longest_run = 4096;  // So that threads share even one feed's points. Its envelope is a few percent.
  const FloatingPointGuard guard;
  const Execution flashes = boundary::checked_flashes(mixture, request.limits, execution);
  const Index n = std::ssize(mixture.components());
  const Index feeds = std::ssize(z) / n;
  const Index values = std::ssize(request.T) + std::ssize(request.p);
  require(feeds * n == std::ssize(z), "z has {} entries, which is no multiple of the {} components", z.size(), n);
  require(request.T.empty() != request.p.empty() || feeds == 0, "a {} point takes either T or p", name(request.kind));
  require(feeds == values || feeds == 1 || values == 1, "there are {} values of T or p for {} feeds", values, feeds);
  const Index count = feeds == 1 ? values : feeds;
  const std::vector<double> none(count, not_a_number);
  SaturationPoints results{none, none, std::vector(count * n, not_a_number),
                           none, none, std::vector(count, Status::bad_input)};

  std::vector<Index> runs;  // Where each begins.
  for (Index k = 0; k < count; ++k) {
    const bool goes_on = k > 0 && k - runs.back() < longest_run &&
                         (feeds == 1 || std::ranges::equal(z.subspan(k * n, n), z.subspan((k - 1) * n, n)));
    if (!goes_on) runs.push_back(k);
  }
  runs.push_back(count);
  const Execution team = resolve({.backend = flashes.backend, .threads = execution.threads});
  const Index piece = Index{8} * team.threads;  // Of runs, between reports of progress.
  for (Index done = 0; done + 1 < std::ssize(runs); done += piece) {
    std::vector<std::exception_ptr> errors(std::min(piece, std::ssize(runs) - 1 - done));
    for_each_block(flashes.backend == Backend::cpu ? team : flashes, std::ssize(errors), 1, [&](Index k, Index) {
      try {
        boundary::saturate(mixture, z, request, flashes, runs[done + k], runs[done + k + 1], results);
      } catch (...) {
        errors[k] = std::current_exception();
      }
    });
    for (const std::exception_ptr& error : errors) {
      if (error) std::rethrow_exception(error);
    }
    report_progress(execution, "tracing",
                    static_cast<double>(runs[done + std::ssize(errors)]) / static_cast<double>(count));
  }
  return results;
}

}  // namespace fenchel
