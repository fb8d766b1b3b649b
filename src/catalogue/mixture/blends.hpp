#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "src/catalogue/document.hpp"

/// The built-in data of the multi-fluid model, which tools/make_blends.py writes. A file is parsed at its first use.
namespace fenchel {

/// What the model knows of two fluids, in the order in which they were asked for.
struct BinaryPair {
  double beta_T = 1, gamma_T = 1, beta_v = 1, gamma_v = 1;

  double F = 0;             ///< The weight of the departure function.
  std::string departure{};  ///< Its section of departure_functions(); empty if there is none.

  [[nodiscard]] BinaryPair reversed() const { return {1 / beta_T, gamma_T, 1 / beta_v, gamma_v, F, departure}; }
};

/// The names are the built-in fluids' own, not aliases.
std::optional<BinaryPair> find_pair(std::string_view first, std::string_view second);

const Document& departure_functions();

/// A blend of fixed composition. The model may lack one of its pairs.
struct PredefinedBlend {
  std::string name;
  Document::Names components;  ///< Built-in fluids.
  Document::Numbers z;         ///< Mole fractions.
};

const std::vector<PredefinedBlend>& predefined_blends();

/// By any spelling of its name, with or without CoolProp's ".mix". Null if there is none.
const PredefinedBlend* find_blend(std::string_view name);

}  // namespace fenchel
