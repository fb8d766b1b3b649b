#pragma once

#include "fenchel/pointwise/transport/critical.hpp"

namespace fenchel::transport {

/// Laesecke and Muzny (2017) for viscosity, and Huber et al. (2016) for conductivity.
struct CarbonDioxide {
  static FENCHEL_OUTLINE OfState at(const Point& at, bool conductivity) {
    const OfState mu = dilute_viscosity(at) * (1 + at.rho() * virial_coefficient(at)) + dense_viscosity(at);
    if (!conductivity) return mu;
    constexpr CriticalRegion region{467.6, 7.3773e6, 456.19, 0.15e-9, 0.052, 0.4e-9, universal_amplitude};
    return background_conductivity(at) + critical_conductivity(region, at, correlation_length(region, at), mu);
  }

 private:
  static FENCHEL_INLINE OfTemperature dilute_viscosity(const Point& at) {
    const OfTemperature sixth = at.T_to(1.0 / 6, 1);
    const OfTemperature third = square(sixth);
    const OfTemperature half = third * sixth;
    return 1.0055e-3 * half /
           (1749.354893188350 - 369.069300007128 * sixth + 5423856.34887691 * exp(-2.21283852168356 * third) +
            (73145.021531826 * third - 269503.247933569) * exp(-third) + 5.34368649509278 * half);
  }

  /// Rainwater and Friend's, in m³/kg.
  static FENCHEL_INLINE OfTemperature virial_coefficient(const Point& at) {
    constexpr double b[] = {-19.572881, 219.73999, -1015.3226, 2471.0125, -3375.1717, 2491.6597, -787.26086};
    constexpr double sigma = 0.378421e-9;
    const OfTemperature x = at.T_to(-0.25, 200.76);
    const OfTemperature x4 = square(square(x));
    const OfTemperature tail = square(x4 * x) * (14.085455 - 0.34664158 * x4 * square(x4));
    return 6.02214129e23 * sigma * sigma * sigma / 0.0440098 * (polynomial<7>(b, x) + tail);
  }

  static FENCHEL_INLINE OfState dense_viscosity(const Point& at) {
    constexpr double rho_triple = 1178.53;
    constexpr double scale =
        9.436075733509839e-05;  // rho^(2/3) sqrt(R T)/(M^(1/6) N_A^(1/3)) of the liquid at the triple point.
    const OfTemperature t = at.T() / 216.592;
    const OfDensity r = at.rho() / rho_triple;
    return scale * (0.360603235428487 * t * (r * square(r)) +
                    (square(r) + at.rho_to(8.06282737481277, rho_triple)) / (t - 0.121550806591497));
  }

  static FENCHEL_INLINE OfState background_conductivity(const Point& at) {
    constexpr double L[] = {0.0151874307, 0.0280674040, 0.0228564190, -0.00741624210};
    constexpr double B[2][7] = {{0, 0.0100128, 0.0560488, -0.081162, 0.0624337, -0.0206336, 0.00253248},
                                {0, 0.00430829, -0.0358563, 0.067148, -0.0522855, 0.0174571, -0.00196414}};
    const OfTemperature t = at.T() / 304.1282;
    return 1e-3 * sqrt(t) / polynomial<4>(L, 1 / t) + double_sum(B, t, at.rho() / 467.6);
  }
};

}  // namespace fenchel::transport
