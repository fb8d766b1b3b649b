#pragma once

#include <cstdio>

#include "fenchel/table.hpp"

namespace fenchel::cli {

/// A table's fluid, range, size and errors, in words or as JSON.
void print_table_report(std::FILE* out, const Table& table, bool as_json);

}  // namespace fenchel::cli
