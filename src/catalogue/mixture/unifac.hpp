#pragma once

#include "src/catalogue/document.hpp"

namespace fenchel {

/// The interaction from one group to another is exp(-(a + b T + c T²) / T). Original UNIFAC has only a.
struct GroupInteraction {
  double a = 0;  ///< K
  double b = 0;
  double c = 0;  ///< 1/K

  bool operator==(const GroupInteraction&) const = default;
};

/// [group][group]
using GroupInteractions = std::vector<std::vector<GroupInteraction>>;

/// A mixture's UNIFAC parameters, in which subgroups that interact alike are one group.
struct UnifacGroups {
  Document::Numbers r;  ///< [component]
  Document::Numbers q;  ///< [component]
  Document::Rows area;  ///< [component][group]
  GroupInteractions interactions;

  bool dortmund = false;           ///< Whether the model is modified UNIFAC.
  Document::Numbers molar_mass{};  ///< [component], kg/mol; empty unless the subgroups are a table's.
};

/// From the file's own parameters, or from the built-in table that it names.
UnifacGroups read_unifac(const Document& file, const Document::Names& components);

}  // namespace fenchel
