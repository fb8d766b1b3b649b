#pragma once

#include <filesystem>

#include "fenchel/audit.hpp"
#include "src/audit/mesh.hpp"

/// Tables that fenchel did not make.
namespace fenchel::auditing {

/// Columns of one length, in SI.
struct ForeignTable {
  std::vector<std::pair<Quantity, std::vector<double>>> columns;
  std::vector<std::string> notes;
};

ForeignTable read_csv(const std::filesystem::path& path);

/// None for one of fenchel's own tables, and two where square arrays leave the order of their axes open.
std::vector<ForeignTable> read_hdf5(const std::filesystem::path& path);

/// Finds the two columns that form a grid, and the precision that each column was written with.
Mesh to_mesh(std::span<const Input> columns, const std::string& subject);

AuditReport audit_columns(std::span<const Input> columns, const AuditOptions& options, const std::string& subject);

}  // namespace fenchel::auditing
