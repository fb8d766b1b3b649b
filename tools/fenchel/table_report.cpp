#include "tools/fenchel/table_report.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

namespace fenchel::cli {
namespace {

void print_json(std::FILE* out, const Table& table) {
  using Json = nlohmann::ordered_json;
  const Range range = table.range();
  Json report{{"fluid", table.fluid().name()},
              {"source", table.fluid().source()},
              {"T", {range.T.low, range.T.high}},
              {"p", {range.p.low, range.p.high}},
              {"rho", {range.rho.low, range.rho.high}}};
  if (const auto critical = table.critical_point())
    report["critical"] = {{"T", critical->T}, {"p", critical->p}, {"rho", critical->rho}};
  for (const Quantity quantity : table.outputs()) report["outputs"].push_back(name(quantity));
  for (const PairReport& pair : table.report()) {
    Json& entry = report["pairs"][name(pair.pair)] = {{"tolerance", pair.tolerance},
                                                      {"cells", pair.cells},
                                                      {"marked_cells", pair.marked_cells},
                                                      {"bytes", pair.bytes}};
    for (const OutputError& error : pair.errors) {
      entry["errors"][std::string(name(error.quantity))] = {{"maximum", error.maximum}, {"rms", error.rms}};
    }
  }
  fmt::print(out, "{}\n", report.dump(2));
}

void print_words(std::FILE* out, const Table& table) {
  const Range range = table.range();
  fmt::print(out, "fluid     {} ({})\n", table.fluid().name(), table.fluid().source());
  fmt::print(out, "range     T {:.6g} to {:.6g} K, p {:.6g} to {:.6g} Pa", range.T.low, range.T.high, range.p.low,
             range.p.high);
  if (range.rho.high < infinity) fmt::print(out, ", rho {:.6g} to {:.6g} kg/m^3", range.rho.low, range.rho.high);
  if (const auto critical = table.critical_point()) {
    fmt::print(out, "\ncritical  T {:.8g} K, p {:.8g} Pa, rho {:.6g} kg/m^3", critical->T, critical->p, critical->rho);
  }
  fmt::print(out, "\noutputs  ");
  for (const Quantity quantity : table.outputs()) fmt::print(out, " {}", name(quantity));
  fmt::print(out, "\n");
  for (const PairReport& pair : table.report()) {
    fmt::print(out, "\n{:9} tolerance {:.2g}, {} cells, {:.2f} % of them marked, {:.2f} MB\n", name(pair.pair),
               pair.tolerance, pair.cells, 100.0 * pair.marked_cells / pair.cells, pair.bytes / 1e6);
    for (const OutputError& error : pair.errors) {
      fmt::print(out, "  {:11} maximum error {:.1e}, RMS {:.1e}\n", name(error.quantity), error.maximum, error.rms);
    }
  }
}

}  // namespace

void print_table_report(std::FILE* out, const Table& table, bool as_json) {
  (as_json ? print_json : print_words)(out, table);
}

}  // namespace fenchel::cli
