#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "fenchel/csv.hpp"
#include "fenchel/feed.hpp"
#include "tools/fenchel/flash_state.hpp"

/// The feeds of a flash, from the command line or from a file, in moles. `unit` is that of entries without their own.
namespace fenchel::cli {

struct Feed {
  std::vector<double> z;
  FeedState state;
};

/// From words like water=60kg/h ethanol=40kg/h T=25°C p=1bar. A component that is not named is absent.
Feed parse_feed(const Mixture& mixture, const std::vector<std::string>& words, const std::string& unit);

class FeedReader {
 public:
  /// The state is `common` and the columns of the quantities `inputs`, or for none, of any that the mixture can take.
  /// A column must agree with `common`. Says on standard error which gives a quantity, unless it has that very name.
  FeedReader(const Mixture& mixture, const std::string& path, const std::string& unit, FeedState common,
             const std::vector<Quantity>& inputs);
  FeedReader(const FeedReader&) = delete;
  FeedReader& operator=(const FeedReader&) = delete;

  void set_threads(int threads) { reader_.set_threads(threads); }

  /// Moves to the next block of feeds, or returns false at the end.
  bool read();

  [[nodiscard]] std::span<const double> z() const { return z_; }

  /// The quantities that state() has.
  [[nodiscard]] std::vector<Quantity> quantities() const;
  [[nodiscard]] FeedState state() const;

  [[nodiscard]] const CsvReader& file() const { return reader_; }
  [[nodiscard]] const CsvBlock& block() const { return block_; }

 private:
  std::vector<CsvColumn> known_columns(const std::vector<Quantity>& inputs);
  [[nodiscard]] std::optional<Unit> unit_of(std::size_t component, std::string_view text) const;
  [[nodiscard]] std::size_t place_of(const std::string& name) const;
  [[nodiscard]] bool has_column(Quantity quantity) const;
  void mention_column(Quantity quantity) const;
  void mention_unused_columns() const;

  const Mixture& mixture_;
  FeedState common_;
  bool at_first_block_ = true;
  std::vector<FeedUnit> units_;  ///< Of each component's column; empty while the header is sought.
  std::vector<CsvColumn> known_;
  CsvReader reader_;
  std::vector<double> to_moles_;
  CsvBlock block_;
  std::vector<double> z_;
};

}  // namespace fenchel::cli
