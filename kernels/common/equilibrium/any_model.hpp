#pragma once

#include <new>

#include "kernels/common/equilibrium/cubic_model.hpp"
#include "kernels/common/equilibrium/multifluid_phase.hpp"

namespace fenchel::vle {

/// The phase model of a mixture of any kind. A kernel calls it without inlining, so that each model and each pass of
/// the flash is compiled once.
template <class Real>
class AnyModel {
 public:
  FENCHEL_HD static int memory(const MixtureModel& mixture) {
    return mixture.kind == MixtureKind::cubic ? CubicModel<Real>::memory(mixture)
                                              : MultifluidPhase<Real>::memory(mixture);
  }

  FENCHEL_INLINE AnyModel(const MixtureModel& mixture, Array<Real> memory)
      : cubic_(mixture, memory), is_cubic_(mixture.kind == MixtureKind::cubic) {
    if (!is_cubic_) new (&multifluid_) MultifluidPhase<Real>(mixture, memory);
  }

  FENCHEL_INLINE void set_temperature(const Real& T) {
    is_cubic_ ? cubic_.set_temperature(T) : multifluid_.set_temperature(T);
  }
  FENCHEL_INLINE PseudoCritical<Real> set_composition(Array<Real> x) {
    return is_cubic_ ? cubic_.set_composition(x) : multifluid_.set_composition(x);
  }
  FENCHEL_INLINE Real density(const Real& p, const Real& side, const Real& guess) {
    return is_cubic_ ? cubic_.density(p, side, guess) : multifluid_.density(p, side, guess);
  }
  FENCHEL_INLINE void residual(const Real& rho, Derivatives wanted, Residual<Real>& out) {
    is_cubic_ ? cubic_.residual(rho, wanted, out) : multifluid_.residual(rho, wanted, out);
  }

 private:
  union {
    CubicModel<Real> cubic_;
    MultifluidPhase<Real> multifluid_;
  };
  bool is_cubic_;
};

static_assert(PhaseModel<AnyModel<double>, double>);

}  // namespace fenchel::vle
