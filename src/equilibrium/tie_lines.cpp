#include "src/equilibrium/tie_lines.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace fenchel::boundary {
namespace {

/// Closer than this to a critical point, in ln(K), the equations are too nearly singular to improve on interpolation.
constexpr double critical_width = 8e-3;

int widest_of(const Vector& u) {
  const int n = static_cast<int>(u.size()) / 2;
  return n + largest_entry({u.begin() + n, u.end() - 1});
}

/// Solves the system whose rows end in their right-hand sides, by Gaussian elimination.
Vector solve_rows(Matrix rows) {
  const std::size_t n = rows.size();
  for (Vector& row : rows) {
    const double scale = std::abs(row[largest_entry({row.begin(), row.end() - 1})]);
    for (double& entry : row) entry /= scale;
  }
  for (std::size_t k = 0; k < n; ++k) {
    const auto magnitude = [k](const Vector& row) { return std::abs(row[k]); };
    std::swap(rows[k], *std::ranges::max_element(rows.begin() + k, rows.end(), {}, magnitude));
    for (std::size_t i = k + 1; i < n; ++i) {
      const double factor = rows[i][k] / rows[k][k];
      for (std::size_t j = k; j <= n; ++j) rows[i][j] -= factor * rows[k][j];
    }
  }
  Vector solution(n);
  for (std::size_t k = n; k-- > 0;) {
    const double known = std::inner_product(solution.begin() + k + 1, solution.end(), rows[k].begin() + k + 1, 0.0);
    solution[k] = (rows[k][n] - known) / rows[k][k];
  }
  return solution;
}

/// The direction along which the linearised equations stay as they are, with a positive product with `across`.
Vector null_direction(Matrix rows, Vector across) {
  for (Vector& row : rows) row.back() = 0;
  across.push_back(1);
  rows.push_back(std::move(across));
  return solve_rows(std::move(rows));
}

/// Adds to a gradient in u that of a function of one phase, given its slopes in ln(c_j) and ln(T).
void add_gradient(Vector& row, bool of_second, const std::function<double(int)>& in_ln_c, double in_ln_T) {
  const int n = static_cast<int>(row.size() - 1) / 2;
  for (int j = 0; j < n; ++j) {
    const double slope = in_ln_c(j);
    row[j] += slope;
    if (of_second) row[n + j] += slope;
  }
  row[2 * n] += in_ln_T;
}

/// A phase's pressure as a row: its gradient in u, and then its value.
Vector pressure_row(const TieLine& point, bool of_second) {
  const State& phase = of_second ? point.second : point.first;
  const double ideal = phase.rho * molar_gas_constant * phase.T;
  Vector row(point.u.size() + 1);
  add_gradient(row, of_second, [&](int j) { return ideal * phase.p_c[j] * phase.x[j]; }, ideal * phase.p_T);
  row.back() = phase.p();
  return row;
}

/// The first phase's, unless the second is so much softer that rounding moves its pressure less.
Vector pressure_row(const TieLine& point) {
  constexpr double much = 100;
  const auto modulus = [](const State& phase) { return phase.rho * std::max(phase.stiffness(), phase.Z); };
  return pressure_row(point, much * modulus(point.second) < modulus(point.first));
}

}  // namespace

int largest_entry(const Vector& v) {
  return static_cast<int>(std::ranges::max_element(v, {}, [](double entry) { return std::abs(entry); }) - v.begin());
}

int TieLine::widest() const { return widest_of(u); }

TieLine TieLine::reversed() const {
  TieLine result = *this;
  for (double& entry : result.tangent) entry = -entry;
  result.p_slope = -p_slope;
  return result;
}

Vector variables_of(const State& first, const State& second) {
  const std::size_t n = first.x.size();
  Vector u(2 * n + 1, std::log(first.T));
  for (std::size_t i = 0; i < n; ++i) {
    u[i] = std::log(first.rho * first.x[i]);
    u[n + i] = std::log(second.rho * second.x[i]) - u[i];
  }
  return u;
}

TieLine TieLines::at(Vector u, Vector tangent) const {
  const int n = space.size();
  const double T = held == Held::T ? value : std::exp(u.back());
  const double longest = std::abs(tangent[largest_entry(tangent)]);
  for (double& entry : tangent) entry /= longest;
  Vector ln_c(u.begin(), u.begin() + n);
  TieLine point{std::move(u), std::move(tangent), space.state(T, ln_c), {}};
  for (int i = 0; i < n; ++i) ln_c[i] += point.u[n + i];
  point.second = space.state(T, ln_c);
  const Vector pressure = pressure_row(point);
  point.p = pressure.back();
  point.p_slope = std::inner_product(point.tangent.begin(), point.tangent.end(), pressure.begin(), 0.0);
  return point;
}

Matrix TieLines::linearised(const TieLine& point) const {
  const int n = space.size();
  Matrix rows(2 * n, Vector(2 * n + 2));
  for (int i = 0; i < n; ++i) {
    for (const auto& [phase, sign] : {std::pair(&point.first, -1), std::pair(&point.second, 1)}) {
      const auto slope = [i, &of = *phase, by = sign](int j) {
        return by * ((i == j ? 1 : 0) + of.curvature[i][j] * of.x[j]);
      };
      add_gradient(rows[i], sign > 0, slope, sign * phase->ln_f_T[i]);
    }
    rows[i].back() = point.second.ln_f[i] - point.first.ln_f[i];
  }
  std::ranges::transform(pressure_row(point, true), pressure_row(point, false), rows[n].begin(), std::minus{});
  for (int i = 1; i < n; ++i) {
    Vector& row = rows[n + i];
    if (held == Held::composition) {
      row[i] = 1;
      row[0] = -1;
      row.back() = point.u[i] - point.u[0] - std::log(space.feed()[i] / space.feed()[0]);
    } else if (held == Held::T) {
      row[2 * n] = 1;
      row.back() = point.u.back() - std::log(value);
    } else {
      row = pressure_row(point);
      row.back() -= value;
    }
  }
  return rows;
}

std::optional<TieLine> TieLines::settle(Vector u, int fixed, double heading) const {
  constexpr int most_steps = 12;
  // The error after the last step is of the order of its square, or of the rounding, which a critical point magnifies.
  const double width = std::max(std::abs(u[widest_of(u)]), critical_width / 2);
  const double last_step = std::max(1e-7, 1e-12 / (width * width * width));
  Vector across(u.size());
  across[fixed] = std::copysign(1.0, heading);
  for (int k = 0; k < most_steps; ++k) {
    Matrix rows = linearised(at(u, across));
    rows.push_back(across);
    rows.back().push_back(0);
    const Vector step = solve_rows(rows);
    if (!std::ranges::all_of(step, [](double entry) { return std::isfinite(entry); })) break;
    std::ranges::transform(u, step, u.begin(), std::minus{});
    if (std::abs(step[largest_entry(step)]) < last_step) {
      return at(u, null_direction(linearised(at(u, across)), across));
    }
  }
  return std::nullopt;
}

std::optional<TieLine> TieLines::near(const State& first, const State& second) const {
  const Vector u = variables_of(first, second);
  Vector across(u.size());  // Any direction will do that no symmetry sets at a right angle to the curve.
  for (std::size_t k = 0; k < u.size(); ++k) across[k] = std::sqrt(2.0 + static_cast<double>(k));
  const TieLine guess = at(u, across);
  auto point = settle(u, largest_entry(null_direction(linearised(guess), across)), 1);
  return point && point->width() > guess.width() / 2 ? point : std::nullopt;
}

TieLine TieLines::mirrored(const TieLine& point) const {
  const int n = space.size();
  Vector tangent = point.reversed().tangent;
  for (int i = 0; i < n; ++i) {
    tangent[i] += tangent[n + i];
    tangent[n + i] = -tangent[n + i];
  }
  return at(variables_of(point.second, point.first), tangent);
}

int TieLines::measure(const TieLine& from, const TieLine& to) {
  constexpr double near_critical = 0.3;  // There any other fixed variable lets the two phases fall into one.
  constexpr double least_share = 0.05;
  Vector way(from.u.size());
  std::ranges::transform(to.u, from.u, way.begin(), std::minus{});
  const TieLine& wider = from.width() > to.width() ? from : to;
  const int longest = largest_entry(way);
  const bool by_width = wider.width() < near_critical && std::abs(way[wider.widest()] / way[longest]) > least_share;
  return by_width ? wider.widest() : longest;
}

TieLine TieLines::between(const TieLine& from, const TieLine& to, double t) const {
  const int by = measure(from, to);
  const double length = to.u[by] - from.u[by];
  Vector u(from.u.size());
  Vector tangent(u.size());
  for (std::size_t k = 0; k < u.size(); ++k) {  // Hermite's cubic.
    const double chord = to.u[k] - from.u[k];
    const double leaving = length * from.tangent[k] / from.tangent[by] - chord;
    const double arriving = length * to.tangent[k] / to.tangent[by] - chord;
    u[k] = from.u[k] + t * chord + t * (1 - t) * ((1 - t) * leaving - t * arriving);
    tangent[k] = chord + (1 - t) * (1 - 3 * t) * leaving - t * (2 - 3 * t) * arriving;
  }
  TieLine guess = at(u, tangent);
  return guess.width() < critical_width ? guess : settle(u, by, length).value_or(guess);
}

TieLine TieLines::locate(const TieLine& from, const TieLine& to, const std::function<double(const TieLine&)>& f) const {
  constexpr int most_steps = 60;
  constexpr double last_step = 1e-12;
  double older = 0, newer = 1, at_older = f(from), at_newer = f(to);
  TieLine point = to;
  for (int k = 0; k < most_steps && at_newer != 0; ++k) {  // False position, by the Illinois rule.
    const double t = std::lerp(newer, older, at_newer / (at_newer - at_older));
    point = between(from, to, t);
    if (std::abs(t - newer) < last_step) break;
    const double here = f(point);
    at_older = here * at_newer < 0 ? at_newer : at_older / 2;
    if (here * at_newer < 0) older = newer;
    newer = t;
    at_newer = here;
  }
  return point;
}

Coexistence TieLines::published(const TieLine& point, const std::vector<State>& phases) const {
  return space.published(held == Held::p ? value : point.p, phases);
}

}  // namespace fenchel::boundary
