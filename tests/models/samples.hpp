#pragma once

#include <string>
#include <vector>

#include "fenchel/pointwise/equation.hpp"

namespace fenchel::test {

/// A fluid of the named model. A model that is registered without a sample file fails every test that uses this.
inline std::string sample_of(const std::string& model) {
  return model == multiparameter::Model::name ? "CO2" : FENCHEL_SAMPLE_FLUIDS "/" + model + ".toml";
}

inline std::vector<std::string> every_model() {
  return []<class... Model>(ModelList<Model...>) { return std::vector<std::string>{Model::name...}; }(Models{});
}

}  // namespace fenchel::test
