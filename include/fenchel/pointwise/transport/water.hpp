#pragma once

#include "fenchel/pointwise/transport/critical.hpp"

namespace fenchel::transport {

/// The IAPWS formulations: Huber et al. (2009) for viscosity and Huber et al. (2012) for conductivity, each with its
/// critical enhancement.
struct Water {
  static constexpr double T_c = 647.096;
  static constexpr double rho_c = 322;

  static FENCHEL_OUTLINE OfState at(const Point& at, bool conductivity) {
    constexpr double cutoff = 0.4e-9;
    constexpr double amplitude = 177.8514e-9 * cutoff / (rho_c * 461.51805 * T_c);
    constexpr CriticalRegion region{rho_c, 22.064e6, 1.5 * T_c, 0.13e-9, 0.06, cutoff, amplitude};
    const OfState y = correlation_length(region, at);
    const OfState mu = background_viscosity(at) * compose(Water{}, y * (cutoff * 1e9));
    return conductivity ? background_conductivity(at) + critical_conductivity(region, at, y, mu) : mu;
  }

  /// The critical factor of the viscosity, as a function of the correlation length in nm.
  template <int Order>
  [[nodiscard]] static FENCHEL_INLINE Jet<1, Order> series(double length) {
    using Series = models::Dependent<models::on_rho, Order>;
    const Series xi{Jet<1, Order>::variable(length)};
    const Series c = xi / 1.9;
    const Series d = xi / 1.1;
    if (length <= 0.3817016416) {
      return exp(0.068 / 5 * c * d * square(square(d)) * (1 - c + square(c) - 765.0 / 504 * square(d))).jet;
    }
    const Series psi = compose(Arctangent{}, d);
    const Series cosine = 1 / sqrt(1 + square(d));
    const Series sine = d * cosine;
    const Series gap = c.value() > 1 ? c - 1 + 1e-30 : 1 - c + 1e-30;
    const Series w = sqrt(gap / (c + 1)) * sine / (1 + cosine);
    const Series L = c.value() > 1 ? log((1 + w) / (1 - w)) : 2 * compose(Arctangent{}, w);
    const Series u = 1 / c;
    const Series Y = sine * (0.25 - square(sine) / 3 - u * cosine / 2 + square(u) - 1.25) -
                     u * square(u) * ((1 - 1.5 * square(c)) * psi - gap * (c + 1) * sqrt(gap * (c + 1)) * L);
    return exp(0.068 * Y).jet;
  }

 private:
  static FENCHEL_INLINE OfState background_viscosity(const Point& at) {
    constexpr double dilute[] = {1.67752, 2.20462, 0.6366564, -0.241605};
    constexpr double H[6][7] = {{0.520094, 0.222531, -0.281378, 0.161913, -0.0325372, 0, 0},
                                {0.0850895, 0.999115, -0.906851, 0.257399, 0, 0, 0},
                                {-1.08374, 1.88797, -0.772479, 0, 0, 0, 0},
                                {-0.289555, 1.26613, -0.489837, 0, 0.0698452, 0, -0.00435673},
                                {0, 0, -0.257040, 0, 0, 0.00872102, 0},
                                {0, 0.120573, 0, 0, 0, 0, -0.000593264}};
    return 1e-4 * background(dilute, H, at);
  }

  static FENCHEL_INLINE OfState background_conductivity(const Point& at) {
    constexpr double dilute[] = {2.443221e-3, 1.323095e-2, 6.770357e-3, -3.454586e-3, 4.096266e-4};
    constexpr double L[5][6] = {{1.60397357, -0.646013523, 0.111443906, 0.102997357, -0.0504123634, 0.00609859258},
                                {2.33771842, -2.78843778, 1.53616167, -0.463045512, 0.0832827019, -0.00719201245},
                                {2.19650529, -4.54580785, 3.55777244, -1.40944978, 0.275418278, -0.0205938816},
                                {-1.21051378, 1.60812989, -0.621178141, 0.0716373224, 0, 0},
                                {-2.7203370, 4.57586331, -3.18369245, 1.1168348, -0.19268305, 0.012913842}};
    return 1e-3 * background(dilute, L, at);
  }

  template <int Count, class Matrix>
  static FENCHEL_INLINE OfState background(const double (&dilute)[Count], const Matrix& dense, const Point& at) {
    const OfTemperature tau = T_c / at.T();
    const OfDensity delta = at.rho() / rho_c;
    return exp(delta * double_sum(dense, tau - 1, delta - 1)) / (sqrt(tau) * polynomial<Count>(dilute, tau));
  }
};

}  // namespace fenchel::transport
