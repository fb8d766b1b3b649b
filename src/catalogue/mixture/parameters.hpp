#pragma once

#include <string_view>

#include "src/catalogue/document.hpp"

/// Lists and matrices of a mixture file, with an entry for each of some names.
namespace fenchel {

/// With those that the file of any model may have.
std::vector<std::string_view> common_keys_and(std::vector<std::string_view> keys);

/// The position of the component that the key names.
std::size_t component_of(const Document& file, const std::string& key, const Document::Names& names);

Document::Numbers read_list(const Document& file, std::string_view key, const Document::Names& names);

Document::Rows read_matrix(const Document& file, std::string_view key, const Document::Names& rows,
                           const Document::Names& columns);

/// A square matrix of interactions, whose diagonal can only be `own`.
Document::Rows read_interactions(const Document& file, std::string_view key, const Document::Names& names, double own);

/// A part of the file that speaks of two components: an entry of `pairs`, or the top of a binary's file.
struct PairSection {
  std::string prefix;
  std::size_t i, j;
};

/// The entries of `pairs`, each with these keys beside i and j. It refuses any other section.
std::vector<PairSection> read_pairs(const Document& file, const Document::Names& names,
                                    std::vector<std::string_view> keys);

/// The same, where one entry says all there is to say of its pair.
std::vector<PairSection> read_distinct_pairs(const Document& file, const Document::Names& names,
                                             const std::vector<std::string_view>& keys);

/// The first entry for two components in either order, or null.
const PairSection* find_listed(const std::vector<PairSection>& pairs, std::size_t i, std::size_t j);

}  // namespace fenchel
