#include "src/catalogue/mixture/equation_of_state.hpp"

namespace fenchel {

void lay_out(MixtureKind kind, const std::vector<Component>& components, const std::vector<double>& residual,
             Interval T, MixtureDefinition& mixture) {
  const std::size_t n = components.size();
  std::vector<double>& parameters = mixture.parameters;
  parameters.assign(MixtureModel::constant_count * n, 0);
  mixture.molar_mass.clear();
  for (std::size_t i = 0; i < n; ++i) {
    const Component& own = components[i];
    const double row[MixtureModel::constant_count] = {
        own.molar_mass, own.Tc, own.pc, own.omega, own.volume_shift, static_cast<double>(parameters.size())};
    for (std::size_t k = 0; k < std::size(row); ++k) parameters[k * n + i] = row[k];
    own.ideal_gas.append_to(parameters);
    T = own.ideal_gas.where_stable(T);
    mixture.molar_mass.push_back(own.molar_mass);
  }
  const auto residual_start = static_cast<int>(parameters.size());
  parameters.insert(parameters.end(), residual.begin(), residual.end());
  mixture.depends_on_T = true;
  mixture.layout = {kind,  static_cast<int>(n), residual_start, static_cast<int>(parameters.size()), nullptr, T.low,
                    T.high};
}

}  // namespace fenchel
