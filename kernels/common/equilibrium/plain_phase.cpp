// The residual Helmholtz energy of a volume is R T rho alpha. A derivative of it in c_i, times rho, is one in ln(rho)
// plus one in x along the direction from x to the pure component i.
#include "kernels/common/equilibrium/plain_phase.hpp"

#include <algorithm>

#include "kernels/common/equilibrium/cubic_model.hpp"
#include "kernels/common/equilibrium/multifluid_phase.hpp"

namespace fenchel::plain {
namespace {

template <class Model>
class EquationOf final : public Equation {
 public:
  EquationOf(const MixtureModel& parameters, std::vector<int> components)
      : parameters_(parameters),
        components_(std::move(components)),
        memory_(Model::memory(parameters) + 4 * parameters.components + vle::triangle(parameters.components)),
        model_(parameters_, {memory_.data()}) {
    vle::Array<double> rest{memory_.data() + Model::memory(parameters)};
    for (auto* array : {&all_x_, &alpha_.x, &alpha_.rx, &alpha_.Tx}) *array = rest.take(parameters.components);
    alpha_.xx = rest;
  }

  vle::PseudoCritical<double> choose(double T, const Vector& x) override {
    if (T != chosen_.T) model_.set_temperature(T);
    for (std::size_t i = 0; i < x.size(); ++i) all_x_[components_[i]] = x[i];
    chosen_.T = T;
    chosen_.x = x;
    return chosen_.pseudo_critical = model_.set_composition(all_x_);
  }

  Compressibility compressibility(double rho) override {
    model_.residual(rho, vle::Derivatives::curvature, alpha_);
    return {1 + alpha_.r, 1 + 2 * alpha_.r + alpha_.rr};
  }

  Phase phase(double rho) override {
    model_.residual(rho, vle::Derivatives::thermal, alpha_);
    const auto& a = alpha_;
    Phase result = chosen_;
    result.rho = rho;
    result.Z = 1 + a.r;
    result.p_T = 1 + a.r + a.rT;
    result.alpha = a.alpha;
    result.energy = -a.T;
    result.cv = -2 * a.T - a.TT;
    result.ln_f = towards_each(a.x);
    result.ln_f_T = towards_each(a.Tx);
    result.p_c = towards_each(a.rx);
    result.curvature = towards_each_pair();
    const Vector rx = result.p_c;
    for (std::size_t i = 0; i < rx.size(); ++i) {
      result.ln_f[i] += std::log(result.x[i] * rho * molar_gas_constant * result.T) + a.alpha + a.r;
      result.ln_f_T[i] += 1 + a.T + a.rT;
      result.p_c[i] += 1 + 2 * a.r + a.rr;
      for (std::size_t j = 0; j < rx.size(); ++j) result.curvature[i][j] += 2 * a.r + a.rr + rx[i] + rx[j];
    }
    return result;
  }

 private:
  /// Turns derivatives in each x_i into those towards each pure component.
  [[nodiscard]] Vector centred(Vector slopes) const {
    double mean = 0;
    for (std::size_t i = 0; i < slopes.size(); ++i) mean += chosen_.x[i] * slopes[i];
    for (double& slope : slopes) slope -= mean;
    return slopes;
  }

  [[nodiscard]] Vector towards_each(const vle::Array<double>& gradient) const {
    Vector slopes(components_.size());
    for (std::size_t i = 0; i < slopes.size(); ++i) slopes[i] = gradient[components_[i]];
    return centred(std::move(slopes));
  }

  [[nodiscard]] Matrix towards_each_pair() const {
    const std::size_t n = components_.size();
    Matrix result(n, Vector(n));
    Vector row(n);
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t j = 0; j < n; ++j) {
        row[j] = alpha_.xx[vle::triangle(components_[std::max(i, j)]) + components_[std::min(i, j)]];
      }
      row = centred(std::move(row));
      for (std::size_t j = 0; j < n; ++j) result[j][i] = row[j];
    }
    for (Vector& column : result) column = centred(std::move(column));
    return result;
  }

  MixtureModel parameters_;  ///< The model may point to it.
  std::vector<int> components_;
  Vector memory_;
  Model model_;
  vle::Array<double> all_x_{};
  vle::Residual<double> alpha_{};
  Phase chosen_;
};

}  // namespace

std::vector<int> present_in(std::span<const double> z) {
  std::vector<int> present;
  for (int i = 0; i < std::ssize(z); ++i) {
    if (z[i] > 0) present.push_back(i);
  }
  return present;
}

std::unique_ptr<Equation> equation_of(const MixtureModel& model, const std::vector<int>& components) {
  if (model.kind == MixtureKind::cubic) return std::make_unique<EquationOf<vle::CubicModel<double>>>(model, components);
  return std::make_unique<EquationOf<vle::MultifluidPhase<double>>>(model, components);
}

}  // namespace fenchel::plain
