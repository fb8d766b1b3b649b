// Continuation, with a step along the tangent and Newton's method after it. A critical point is stepped over and then
// interpolated. Each point is put to a flash, and where that finds a phase below the tangent plane, bisection finds the
// corner at which the three coexist. Beyond it the new phase takes the place of one of the two.
#include "src/equilibrium/tracer.hpp"

#include <algorithm>
#include <cmath>

namespace fenchel::boundary {
namespace {

double distance(const Vector& a, const Vector& b) {
  double largest = 0;
  for (std::size_t k = 0; k < a.size(); ++k) largest = std::max(largest, std::abs(a[k] - b[k]));
  return largest;
}

double contrast(const State& a, const State& b) { return distance(a.x, b.x) + std::abs(std::log(a.rho / b.rho)); }

Vector ahead_of(const TieLine& point, double step) {
  Vector u = point.u;
  for (std::size_t k = 0; k < u.size(); ++k) u[k] += step * point.tangent[k];
  return u;
}

/// A step's length, in units of the longest that a picture allows.
double strain_of(const TieLine& from, const Vector& predicted, const TieLine& to) {
  constexpr double in_ln_T = 0.01, in_ln_p = 0.08, in_x = 0.015, in_correction = 0.004, in_tangent = 0.1;
  constexpr double low_pressure = 1e5;  // Below it a step in p is judged as if it were taken there.
  return std::max({std::abs(std::log(to.T() / from.T())) / in_ln_T,
                   std::abs(to.p - from.p) / std::max(from.p, low_pressure) / in_ln_p,
                   distance(from.first.x, to.first.x) / in_x, distance(from.second.x, to.second.x) / in_x,
                   std::sqrt(distance(predicted, to.u) / in_correction),
                   distance(from.tangent, to.tangent) / in_tangent});
}

void reverse_stretch(Stretch& stretch) {
  std::ranges::reverse(stretch);
  for (TieLine& point : stretch) point = point.reversed();
}

}  // namespace

Tracer::Verdict Tracer::judge(const TieLine& point) const {
  double lowest = -1e-10;  // Well clear of the rounding of a height.
  // Every feed on the tie line has the same plane, and one in the middle makes the flash search from both ends.
  Vector middle = point.first.x;
  std::ranges::transform(middle, point.second.x, middle.begin(), std::plus{});
  PhaseSpace::Flash flash = curve.space.flash(point.T(), point.p, middle);
  if (flash.status != Status::ok) flash = curve.space.flash(point.T(), point.p, point.first.x);
  Verdict verdict{flash.status, {}};
  for (const State& phase : flash.phases) {
    const double height = height_over(point.first, point.p, phase);
    if (height < lowest) verdict.intruder = phase;
    lowest = std::min(lowest, height);
  }
  return verdict;
}

/// Positive beyond the limits, and where a binary's phases are both as good as pure.
double Tracer::overshoot(const TieLine& point) const {
  constexpr double pure = 1e-11;
  const auto beyond = [](double value, Interval limits) {
    return std::max(1 - value / limits.low, value / limits.high - 1) - range_slack;
  };
  double most = std::max(curve.held == TieLines::Held::T ? -1 : beyond(point.T(), curve.space.T_limits),
                         curve.held == TieLines::Held::p ? -1 : beyond(point.p, curve.space.p_limits));
  for (int i = 0; i < 2 && is_binary_diagram(); ++i) {
    most = std::max(most, std::log(pure / std::max(point.first.x[i], point.second.x[i])));
  }
  return most;
}

bool Tracer::is_known(const TieLine& point) const {
  constexpr double same = 1e-3;
  Matrix forms{point.u};
  if (is_binary_diagram()) forms.push_back(variables_of(point.second, point.first));
  for (const Vector& u : forms) {
    for (const Stretch& stretch : stretches) {
      for (std::size_t k = 1; k < stretch.size(); ++k) {
        const TieLine &from = stretch[k - 1], &to = stretch[k];
        if (distance(u, to.u) > distance(from.u, to.u) + same) continue;
        const int by = TieLines::measure(from, to);
        const double t = std::clamp((u[by] - from.u[by]) / (to.u[by] - from.u[by]), 0.0, 1.0);
        if (distance(curve.between(from, to, t).u, u) < same) return true;
      }
    }
  }
  return false;
}

/// The next point, after the critical point if one lies between; or nothing if no step succeeds.
Stretch Tracer::advance(const TieLine& from, double& step) const {
  constexpr int most_halvings = 20;
  constexpr double least_step = 1e-7, longest_step = 2;
  constexpr double widest_leap = 0.04;  // In ln(K). The critical point's error goes with its fourth power.
  constexpr double least_leap = 0.02;   // Any closer, rounding would add more error than a shorter leap saves.
  constexpr double approach = 0.5;      // The share of the way to a critical point that one step may go.
  const int widest = from.widest();
  const double to_critical = -from.u[widest] / from.tangent[widest];
  for (int tries = 0; tries < most_halvings && step > least_step; ++tries) {
    if (tries > 0) step /= 2;
    const double room = from.width() < widest_leap ? step / (4 * coarseness_) : 0;
    const bool must_leap = tries == 0 && to_critical > 0 && from.width() < least_leap && 2 * to_critical < longest_step;
    const bool leaps = must_leap || (to_critical > 0 && 2 * to_critical < room);
    const bool nears = to_critical > 0 && from.width() < 1;
    const double taken = leaps ? 2 * to_critical : nears ? std::min(step, approach * to_critical) : step;
    TieLine predicted;
    predicted.u = ahead_of(from, taken);
    const int by = TieLines::measure(from, predicted);
    const std::optional<TieLine> next =
        leaps && is_binary_diagram() ? curve.mirrored(from) : curve.settle(predicted.u, by, from.tangent[by]);
    if (!next || next->width() < predicted.width() / 2) continue;
    const double strain = strain_of(from, predicted.u, *next) / coarseness_;
    if (!(strain < 1.5 || (must_leap && distance(predicted.u, next->u) < taken))) continue;
    step = std::min({longest_step, 2 * step, taken / strain});
    if (!leaps) return {*next};
    TieLine critical = curve.between(from, *next, from.u[widest] / (from.u[widest] - next->u[widest]));
    std::fill(critical.u.begin() + curve.space.size(), critical.u.end() - 1, 0);
    critical = curve.at(critical.u, critical.tangent);
    critical.is_critical = true;
    return {critical, *next};
  }
  return {};
}

/// Extends a stretch to its end, and returns the third phase if that is a corner.
std::optional<State> Tracer::follow(Stretch& stretch) {
  constexpr std::size_t most_points = 5000;
  constexpr int bisections = 26;
  double step = 0.01;
  while (stretch.size() < most_points) {
    const Stretch ahead = advance(stretch.back(), step);
    if (ahead.empty()) break;
    for (const TieLine& next : ahead) {
      const TieLine last = stretch.back();
      const bool leaves = overshoot(next) > 0;
      if (leaves && overshoot(last) >= 0) return std::nullopt;
      const TieLine end = leaves ? curve.locate(last, next, [&](const TieLine& at) { return overshoot(at); }) : next;
      Verdict verdict = judge(end);
      if (verdict.is_stable()) {
        stretch.push_back(end);
        if (leaves || (end.is_critical && is_binary_diagram())) return std::nullopt;  // Beyond lies its mirror image.
        continue;
      }
      Interval edge{0, 1};
      for (int k = 0; k < bisections; ++k) {
        const double t = (edge.low + edge.high) / 2;
        const Verdict here = judge(curve.between(last, end, t));
        (here.is_stable() ? edge.low : edge.high) = t;
        if (here.intruder) verdict = here;
      }
      if (edge.low > 0) stretch.push_back(curve.between(last, end, edge.low));
      complete = complete && verdict.status != Status::not_converged;
      return verdict.intruder;
    }
  }
  complete = false;
  return std::nullopt;
}

/// The curves that leave a corner, each heading where the phase that it lacks rises above the plane.
std::vector<TieLine> Tracer::turn_corner(const TieLine& corner, const State& third) {
  constexpr double nudge = 1e-5, longest_return = 1e-3;
  std::vector<TieLine> starts;
  for (const bool keeps_first : {true, false}) {
    if (!keeps_first && !is_binary_diagram()) break;
    const std::optional<TieLine> start = curve.near(keeps_first ? corner.first : corner.second, third);
    if (!start) {
      complete = false;
      continue;
    }
    const State& left = keeps_first ? corner.second : corner.first;
    Vector ln_c = variables_of(left, left);
    ln_c.resize(left.x.size());
    const auto height = [&](double step) {
      const TieLine nearby = curve.at(ahead_of(*start, step), start->tangent);
      return height_over(nearby.first, nearby.p, curve.space.state(nearby.T(), ln_c));
    };
    // The flash sees a faint third phase late, and a steep curve magnifies that. So go back to the height of zero.
    const double slope = (height(nudge) - height(-nudge)) / (2 * nudge);
    const double back = std::clamp(-height(0) / slope, -longest_return, longest_return);
    const int by = largest_entry(start->tangent);
    const TieLine moved = curve.settle(ahead_of(*start, back), by, start->tangent[by]).value_or(*start);
    starts.push_back(slope > 0 ? moved : moved.reversed());
  }
  const auto is_this = [&](const Coexistence& known) {
    return std::abs(known.T / corner.T() - 1) < 1e-5 && std::abs(known.p / corner.p - 1) < 1e-4;
  };
  if (std::ranges::none_of(three_phase_points, is_this)) {
    three_phase_points.push_back(curve.published(corner, {corner.first, corner.second, third}));
  }
  return starts;
}

/// Extends the last stretch, and adds those that follow from its corners.
void Tracer::trace_on() {
  constexpr std::size_t most_stretches = 100;
  const std::optional<State> third = follow(stretches.back());
  if (!third) return;
  for (const TieLine& start : turn_corner(stretches.back().back(), *third)) {
    if (is_known(start)) continue;
    complete = complete && stretches.size() < most_stretches;
    if (stretches.size() >= most_stretches) return;
    stretches.push_back({start});
    trace_on();
  }
}

void Tracer::trace_through(const State& first, const State& second) {
  const std::optional<TieLine> seed = curve.near(first, second);
  if (!seed || overshoot(*seed) > 0 || is_known(*seed) || !judge(*seed).is_stable()) return;
  // First towards lower pressures. Turned round, that part ends at the seed, and so is ready to go on the other way.
  const auto old_count = std::ssize(stretches);
  stretches.push_back({seed->p_slope < 0 ? *seed : seed->reversed()});
  trace_on();
  std::reverse(stretches.begin() + old_count, stretches.end());
  std::for_each(stretches.begin() + old_count, stretches.end(), reverse_stretch);
  trace_on();
  std::erase_if(stretches, [](const Stretch& stretch) { return stretch.size() < 2; });
}

/// Bisects wherever one end is a single phase and the other is not, or is quite another. A pure fluid or an azeotrope
/// shows only the latter.
void Tracer::narrow(const std::function<Place(double)>& path, const Sample& one, const Sample& other) {
  constexpr double closed = 1e-6;
  constexpr double jump = 0.4;  // In ln(rho) and ln(Z) both, since either alone changes smoothly with p.
  const std::vector<State>&single = one.flash.phases, &rest = other.flash.phases;
  if (single.size() != 1 && rest.size() == 1) return narrow(path, other, one);
  if (single.size() != 1 || rest.empty()) return;
  const auto jumps = [&](double State::* member) {
    return std::abs(std::log(single[0].*member / rest[0].*member)) > jump;
  };
  if (rest.size() == 1 && !(jumps(&State::rho) && jumps(&State::Z))) return;
  if (std::abs(one.t - other.t) < closed) {
    const auto [nearest, farthest] =
        std::ranges::minmax(rest, {}, [&](const State& phase) { return contrast(phase, single[0]); });
    trace_through(is_binary_diagram() && rest.size() > 1 ? nearest : single[0], farthest);
    if (rest.size() == 1) trace_through(rest[0], single[0]);
    return;
  }
  const double t = (one.t + other.t) / 2;
  const Place place = path(t);
  const Sample middle{t, curve.space.flash(place.T, place.p, place.z)};
  narrow(path, one, middle);
  narrow(path, middle, other);
}

void Tracer::trace_across(const std::function<Place(double)>& path, int steps) {
  Sample last{};
  for (int k = 0; k <= steps; ++k) {
    const double t = static_cast<double>(k) / steps;
    const Place place = path(t);
    Sample next{t, curve.space.flash(place.T, place.p, place.z)};
    narrow(path, last, next);
    last = std::move(next);
  }
}

std::vector<TieLine> Tracer::insert_zeros(const std::function<double(const TieLine&)>& f) {
  constexpr double apart = 1e-7;
  std::vector<TieLine> zeros;
  for (Stretch& stretch : stretches) {
    for (auto to = stretch.begin() + 1; to != stretch.end(); ++to) {
      if (!(f(to[-1]) * f(*to) < 0)) continue;
      const TieLine& zero = zeros.emplace_back(curve.locate(to[-1], *to, f));
      if (distance(zero.u, to[-1].u) > apart && distance(zero.u, to->u) > apart) to = stretch.insert(to, zero) + 1;
    }
  }
  return zeros;
}

}  // namespace fenchel::boundary
