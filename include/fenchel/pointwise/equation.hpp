#pragma once

#include "fenchel/pointwise/jet.hpp"
#include "fenchel/pointwise/models/multiparameter.hpp"

namespace fenchel {

template <class... Model>
struct ModelList {};

/// Every model. Equation::model is a position in this list; files name their model instead, so the order is free.
using Models = ModelList<multiparameter::Model>;

/// An equation of state: one potential a(rho, T), from which everything else is derived. Trivially copyable; it
/// does not own its parameters.
struct Equation {
  int model = 0;
  double R = 0;  ///< J/(kg K): the gas constant, or for a model without one, any heat capacity of its own size.
  const double* parameters = nullptr;
};

namespace detail {

template <int Order, class Model, class... Others>
FENCHEL_INLINE Jet<2, Order> potential(ModelList<Model, Others...> /*models*/, int position, const Equation& equation,
                                       double rho, double T) {
  if constexpr (sizeof...(Others) > 0) {
    if (position > 0) return potential<Order>(ModelList<Others...>{}, position - 1, equation, rho, T);
  }
  return Model{equation.parameters}.template jet<Order>(rho, T);
}

}  // namespace detail

/// a/(RT) as a jet in ln(rho) and ln(T), for rho in kg/m³ and T in K. NaN where the model has no state.
/// The choice of model is the same for a whole batch and costs nothing beside the formula, so it is made here
/// rather than by compiling every solver once for each model.
template <int Order>
FENCHEL_OUTLINE Jet<2, Order> potential(const Equation& equation, double rho, double T) {
  return detail::potential<Order>(Models{}, equation.model, equation, rho, T);
}

}  // namespace fenchel
