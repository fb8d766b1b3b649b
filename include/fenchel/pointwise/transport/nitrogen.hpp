#pragma once

#include "fenchel/pointwise/transport/critical.hpp"

namespace fenchel::transport {

/// Huber, Perkins and Lemmon (2024) for viscosity, without its small critical enhancement, and Sotiriadou, Assael and
/// Huber (2025) for conductivity.
struct Nitrogen {
  static constexpr double T_c = 126.192;
  static constexpr double rho_c = 11183.9 * 0.02801348;

  static FENCHEL_OUTLINE OfState at(const Point& at, bool conductivity) {
    const OfState mu = 1e-6 * (dilute_viscosity(at) + dense_viscosity(at));
    if (!conductivity) return mu;
    constexpr CriticalRegion region{rho_c, 3.3958e6, 189.29, 0.163e-9, 0.058, 0.433e-9, universal_amplitude};
    return background_conductivity(at) + critical_conductivity(region, at, correlation_length(region, at), mu);
  }

 private:
  static FENCHEL_INLINE OfTemperature dilute_viscosity(const Point& at) {
    constexpr double a[] = {0,           0.7734578,    -0.09310761,   0.02716958,   0.006175553,  -0.007201594,
                            0.002094372, 0.0001922676, -0.0003454323, 0.0001051771, -1.126739e-05};
    return 17.7494 * exp(polynomial<11>(a, log(at.T() / 298.15)));
  }

  static FENCHEL_INLINE OfState dense_viscosity(const Point& at) {
    // n, d, t
    constexpr double terms[][3] = {{9.955235691668, 1, -0.77512218631},
                                   {-6.165266404871, 1, -2.00109608805},
                                   {0.213120936996, 2, -5.814455},
                                   {-8.473713006806, 2, -0.67602596996},
                                   {10.013103356639, 2, 0},
                                   {0.638966874603, 6.96423363249, -0.71613185456},
                                   {0.311620258213, 8.38651257501, -1.14069399597},
                                   {9.241856768911, 2.99224857471, -2.3652583598},
                                   {-5.252828814854, 3.42744617975, -2.5463699255},
                                   {-0.667072279228, 7.97371767411, -1.00794034515}};
    const OfDensity ln_delta = log(at.rho() / rho_c);
    const OfTemperature ln_t = log(at.T() / T_c);
    OfState sum = OfState::constant(0);
    for (const auto& [n, d, t] : terms) sum = sum + n * exp(d * ln_delta + t * ln_t);
    return sum;
  }

  static FENCHEL_INLINE OfState background_conductivity(const Point& at) {
    constexpr double above[] = {-50.4059, 1457.09, -2580.5, 3616.59, -695.367, 129.796, 4.03114};
    constexpr double below[] = {99.3852, -151.972, 229.102, -22.9451, 6.0789, 1};
    constexpr double B[2][6] = {{0, 0.0111638, 0.0176473, -0.0165839, 0.00932251, -0.00121718},
                                {0, 8.88313e-05, -0.0019614, 0.00280261, -0.00116666, 0.0001682}};
    const OfTemperature t = at.T() / T_c;
    return 1e-3 * polynomial<7>(above, t) / polynomial<6>(below, t) + double_sum(B, t, at.rho() / rho_c);
  }
};

}  // namespace fenchel::transport
