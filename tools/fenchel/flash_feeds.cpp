#include "tools/fenchel/flash_feeds.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "fenchel/columns.hpp"
#include "fenchel/headings.hpp"
#include "fenchel/messages.hpp"
#include "fenchel/names.hpp"
#include "fenchel/text.hpp"
#include "fenchel/values.hpp"
#include "tools/fenchel/arguments.hpp"

namespace fenchel::cli {
namespace {

/// As moles_per_unit(), with a reminder that the results are not by mass.
std::vector<double> factors_to_moles(const Mixture& mixture, const std::vector<std::string>& units) {
  std::vector<double> factors = moles_per_unit(mixture, units);
  const auto by_mass = [](const std::string& unit) { return find_feed_unit(unit).value_or(FeedUnit{}).by_mass; };
  if (std::ranges::any_of(units, by_mass)) mention("feeds are by mass, but results are by mole");
  return factors;
}

std::size_t find_component(const std::vector<std::string>& names, std::string_view name) {
  auto known = std::ranges::find(names, name);
  if (known == names.end()) known = std::ranges::find_if(names, [&](auto& own) { return same_letters(own, name); });
  require(known != names.end(), "the mixture has no '{}': it has {}", name, fmt::join(names, ", "));
  return known - names.begin();
}

/// The quantity of a state that a word names, unless it is a component's.
std::optional<Quantity> find_quantity(const std::vector<std::string>& components, std::string_view word) {
  for (const Quantity quantity : state_quantities) {
    const auto is_word = [&](const std::string& component) {
      return quantity == Quantity::T || word == name(quantity) ? component == word : same_letters(component, word);
    };
    if (same_letters(word, name(quantity)) && std::ranges::none_of(components, is_word)) return quantity;
  }
  return {};
}

/// The columns of a state, without the names that the components have taken.
std::vector<CsvColumn> state_columns(const Mixture& mixture, std::vector<Quantity> inputs) {
  if (inputs.empty() && mixture.is_equation_of_state()) inputs.assign(state_quantities, std::end(state_quantities));
  if (inputs.empty()) inputs = mixture.has_vapour() ? std::vector{Quantity::T, Quantity::p} : std::vector{Quantity::T};
  const auto is_component = [&](const std::string& word) {
    return std::ranges::any_of(mixture.components(), [&](const std::string& own) { return same_letters(own, word); });
  };
  std::vector<CsvColumn> columns;
  for (CsvColumn& column : input_columns()) {
    if (std::ranges::count(inputs, parse_quantity(column.name)) == 0) continue;
    if (std::ranges::count(mixture.components(), column.name) > 0) continue;
    // The components alone make a header, so a spare name would never count.
    if (column.name == "T") column.aliases = {"temperature", "temp", "temp."};
    column.spare_aliases = column.molar_aliases = {};
    std::erase_if(column.aliases, is_component);
    columns.push_back(std::move(column));
  }
  return columns;
}

/// Whether a heading that was not read names a quantity that might have fixed the state, as "Hmolar" does.
bool may_be_state(const Mixture& mixture, const std::string& heading) {
  try {
    const Quantity quantity = parse_heading(heading, 1.0).output.quantity;
    return mixture.is_equation_of_state() ? std::ranges::count(state_quantities, quantity) > 0
                                          : quantity == Quantity::p;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace

Feed parse_feed(const Mixture& mixture, const std::vector<std::string>& words, const std::string& unit) {
  const std::vector<std::string>& names = mixture.components();
  Feed feed{std::vector<double>(names.size()), {}};
  std::vector<std::string> units(names.size(), unit);
  std::vector<bool> given(names.size());
  for (const std::string_view word : words) {
    const std::size_t equals = word.rfind('=');
    require(equals != std::string_view::npos, "'{}' is not NAME=VALUE: give one feeds file, or one feed", word);
    const std::string_view name = word.substr(0, equals);
    if (const std::optional<Quantity> quantity = find_quantity(names, name)) {
      require(!feed.state.contains(*quantity), "{} is given twice", fenchel::name(*quantity));
      feed.state[*quantity] = {parse_value(word.substr(equals + 1), dimension(*quantity))};
      continue;
    }
    const std::size_t i = find_component(names, name);
    require(!given[i], "{} is given twice", names[i]);
    given[i] = true;
    const auto [value, own_unit] = split_value(word.substr(equals + 1));
    feed.z[i] = value;
    if (!own_unit.empty()) units[i] = own_unit;
  }
  // An amount of zero is the same in any unit.
  const auto present = std::ranges::find_if(feed.z, [](double amount) { return amount != 0; });
  for (std::size_t i = 0; i < names.size() && present != feed.z.end(); ++i) {
    if (feed.z[i] == 0 && find_feed_unit(units[i])) units[i] = units[present - feed.z.begin()];
  }
  const std::vector<double> factors = factors_to_moles(mixture, units);
  for (std::size_t i = 0; i < names.size(); ++i) feed.z[i] = Unit{factors[i]}.to_si(feed.z[i]);
  return feed;
}

FeedReader::FeedReader(const Mixture& mixture, const std::string& path, const std::string& unit, FeedState common,
                       const std::vector<Quantity>& inputs)
    : mixture_(mixture),
      common_(std::move(common)),
      known_(known_columns(inputs)),
      reader_(path, known_, mixture.components().size() > 1 ? 2 : 1) {
  std::vector<std::string> units;
  for (const std::string& name : mixture.components()) {
    require(place_of(name) < reader_.columns().size(),
            "{}: there is no column for {}; if it is absent, fill one with 0", reader_.header_place(), name);
    const std::string& own = reader_.units()[place_of(name)];
    units.push_back(own.empty() ? unit : own);
  }
  try {
    to_moles_ = factors_to_moles(mixture, units);
  } catch (const InputError& error) {
    refuse("{}: {}", reader_.header_place(), error.what());
  }
  for (const std::string& text : units) units_.push_back(find_feed_unit(text).value_or(FeedUnit{}));

  mention(reader_.notices());
  for (const Quantity quantity : inputs) {
    require(has_column(quantity) || common_.contains(quantity) || quantity == Quantity::T,
            "{}: there is no column for {}", reader_.header_place(), name(quantity));
  }
  for (const Quantity quantity : state_quantities) {
    if (has_column(quantity)) mention_column(quantity);
  }
  if (inputs.empty() && has_column(Quantity::p) && !mixture.is_equation_of_state()) {
    mention("the feeds have a pressure, so a vapour may form; --inputs T would look for liquids alone");
  }
}

void FeedReader::mention_column(Quantity quantity) const {
  const std::size_t place = place_of(std::string(name(quantity)));
  const std::string heading = excerpt(reader_.headings()[place]);
  if (heading.substr(0, heading.find_first_of(" ([{/_,")) == name(quantity)) return;
  if (heading == "t" && !reader_.notices().empty()) return;  // The reader has said so.
  mention(fmt::format("{} is taken from the column '{}'{}", name(quantity), heading,
                      reader_.units()[place].empty() ? fmt::format(", in {}", fenchel::unit(quantity)) : ""));
}

std::vector<CsvColumn> FeedReader::known_columns(const std::vector<Quantity>& inputs) {
  std::vector<CsvColumn> known = state_columns(mixture_, inputs);
  for (std::size_t i = 0; i < mixture_.components().size(); ++i) {
    const std::string& name = mixture_.components()[i];
    CsvColumn column{name, Dimension::dimensionless, {"z_" + name, "x_" + name}};
    column.own_units = [this, i](std::string_view text) { return unit_of(i, text); };
    column.own_unit_names = feed_unit_names();
    known.push_back(std::move(column));
  }
  return known;
}

/// The reader leaves numbers in their column's unit, and converts to it a cell that has its own.
std::optional<Unit> FeedReader::unit_of(std::size_t component, std::string_view text) const {
  const std::optional<FeedUnit> unit = find_feed_unit(text);
  if (!unit) return {};
  if (units_.empty() || text.empty()) return Unit{};
  const FeedUnit& column = units_[component];
  const bool per_cent_of_mass = text == "%" && column.kind == FeedUnit::Kind::mass_fraction;
  require(per_cent_of_mass || (unit->kind == column.kind && unit->by_mass == column.by_mass),
          "{}: a cell of {} is in {}, but its column is not: give the unit in the heading, or with --unit",
          reader_.header_place(), mixture_.components()[component], excerpt(text));
  return Unit{unit->scale / column.scale};
}

std::size_t FeedReader::place_of(const std::string& name) const {
  return std::ranges::find(reader_.columns(), name) - reader_.columns().begin();
}

bool FeedReader::has_column(Quantity quantity) const {
  const std::string own(name(quantity));
  return std::ranges::count(mixture_.components(), own) == 0 && place_of(own) < reader_.columns().size();
}

/// Fractions, or a state under another name, may have been meant as inputs. A whole number is more often a label.
void FeedReader::mention_unused_columns() const {
  std::vector<std::string> unused;
  for (std::size_t k = 0; k < block_.others.size() && block_.rows > 0; ++k) {
    const std::string& heading = reader_.other_columns()[k];
    const std::string_view cell = trimmed(block_.others[k][0]);
    const bool is_fraction =
        cell.find_first_not_of("0123456789.,") == cell.npos && cell.find_first_of(".,") != cell.npos;
    const bool lacks_T = !has_column(Quantity::T) && !common_.contains(Quantity::T);
    const bool may_be_T = lacks_T && (heading.starts_with("T_") || heading.starts_with("T "));
    if (is_fraction || may_be_T || may_be_state(mixture_, heading)) unused.push_back(excerpt(heading));
  }
  if (!unused.empty()) mention(fmt::format("these columns are copied, but not used: {}", fmt::join(unused, ", ")));
}

bool FeedReader::read() {
  if (!reader_.read(block_)) return false;
  if (std::exchange(at_first_block_, false)) mention_unused_columns();
  for (const auto& [quantity, common] : common_) {
    if (!has_column(quantity)) continue;
    const std::size_t place = place_of(std::string(name(quantity)));
    require(std::ranges::count(block_.numbers[place], common[0]) == std::ssize(block_.numbers[place]),
            "{0}: the column '{1}' gives {2} as well as --{2}, and they differ: drop one, or rename the column",
            reader_.header_place(), excerpt(reader_.headings()[place]), name(quantity));
  }
  const std::vector<std::string>& names = mixture_.components();
  z_.resize(block_.rows * names.size());
  for (std::size_t i = 0; i < names.size(); ++i) {
    const std::vector<double>& column = block_.numbers[place_of(names[i])];
    for (Index row = 0; row < block_.rows; ++row) z_[row * names.size() + i] = Unit{to_moles_[i]}.to_si(column[row]);
  }
  return true;
}

std::vector<Quantity> FeedReader::quantities() const {
  std::vector<Quantity> given;
  for (const Quantity quantity : state_quantities) {
    if (has_column(quantity) || common_.contains(quantity)) given.push_back(quantity);
  }
  return given;
}

FeedState FeedReader::state() const {
  FeedState state = common_;
  for (const Quantity quantity : state_quantities) {
    if (has_column(quantity)) state[quantity] = block_.numbers[place_of(std::string(name(quantity)))];
  }
  return state;
}

}  // namespace fenchel::cli
