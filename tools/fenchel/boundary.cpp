#include <fmt/format.h>

#include <algorithm>
#include <memory>

#include "fenchel/csv.hpp"
#include "fenchel/messages.hpp"
#include "fenchel/phase_boundary.hpp"
#include "fenchel/probe.hpp"
#include "tools/fenchel/arguments.hpp"
#include "tools/fenchel/flash_feeds.hpp"

namespace fenchel::cli {
namespace {

struct Arguments {
  std::string kind, mixture, T, p, T_limits, p_limits, unit, output;
  std::vector<std::string> feeds;
  bool upper = false;
  Execution execution;

  [[nodiscard]] BoundaryLimits limits() const {
    return {parse_interval(T_limits, Quantity::T), parse_interval(p_limits, Quantity::p)};
  }

  /// What --T and --p say.
  [[nodiscard]] FeedState state() const {
    FeedState given;
    for (const auto& [quantity, text] : {std::pair(Quantity::T, &T), std::pair(Quantity::p, &p)}) {
      require(text->find(':') == std::string::npos, "--{0} takes one value: a range goes to --{0}-limits",
              name(quantity));
      if (!text->empty()) given[quantity] = {parse_value(*text, row_of(quantity).dimension)};
    }
    return given;
  }
};

/// Columns of numbers that grow row by row.
class Columns {
 public:
  void add(std::initializer_list<double> first, std::span<const double> rest) {
    numbers_.resize(first.size() + rest.size());
    auto column = numbers_.begin();
    for (const double number : first) column++->push_back(number);
    for (const double number : rest) column++->push_back(number);
  }
  [[nodiscard]] std::vector<CsvWriter::Cells> cells() const { return {numbers_.begin(), numbers_.end()}; }

 private:
  std::vector<std::vector<double>> numbers_;
};

/// A row for each phase of each point.
ExitStatus write_boundaries(const Mixture& mixture, const PhaseBoundaries& found, CsvWriter& writer) {
  std::vector<std::string> header{"kind", "line", "point", "phase", "T", "p", "rho"};
  header.insert(header.end(), mixture.components().begin(), mixture.components().end());
  writer.write_header(header);
  const auto write = [&](std::string_view kind, double line, const std::vector<Coexistence>& points) {
    Columns columns;
    std::vector<std::string_view> kinds;
    for (int k = 0; k < std::ssize(points); ++k) {
      const Coexistence& point = points[k];
      for (int phase = 0; phase < std::ssize(point.x); ++phase) {
        kinds.push_back(kind);
        columns.add({line, 1.0 * k, 1.0 * phase, point.T, point.p, point.density[phase]}, point.x[phase]);
      }
    }
    std::vector<CsvWriter::Cells> cells = columns.cells();
    cells.emplace(cells.begin(), kinds);
    if (!kinds.empty()) writer.write_rows(cells, std::ssize(kinds));
  };
  for (int k = 0; k < std::ssize(found.lines); ++k) write(name(found.lines[k].kind), k, found.lines[k].points);
  write("critical", not_a_number, found.critical_points);
  write("three_phase", not_a_number, found.three_phase_points);
  write("azeotrope", not_a_number, found.azeotropes);
  if (found.cricondentherm) write("cricondentherm", not_a_number, {*found.cricondentherm});
  if (found.cricondenbar) write("cricondenbar", not_a_number, {*found.cricondenbar});
  writer.finish();
  if (found.lines.empty()) mention("there is no phase boundary within the limits");
  if (found.complete) return ExitStatus::done;
  mention("a line could not be followed to its end, so some of the boundary is missing");
  return ExitStatus::some_points_unanswered;
}

PhaseBoundaries trace(const Mixture& mixture, const Arguments& arguments) {
  const FeedState state = arguments.state();
  require(!arguments.upper, "--upper is for bubble, dew and cloud, not for {}", arguments.kind);
  if (arguments.kind == "pT") {
    require(!arguments.feeds.empty(), "an envelope needs one feed, as in methane=0.9 ethane=0.1");
    const Feed feed = parse_feed(mixture, arguments.feeds, arguments.unit);
    require(state.empty() && feed.state.empty(), "an envelope takes no T or p, only --T-limits and --p-limits");
    return phase_envelope(mixture, feed.z, arguments.limits(), arguments.execution);
  }
  const Quantity held = arguments.kind == "px" ? Quantity::T : Quantity::p;
  require(arguments.feeds.empty() && arguments.unit.empty(), "{} covers every feed, and takes none", arguments.kind);
  require(state.size() == 1 && state.contains(held), "{} needs --{}, and that alone", arguments.kind, name(held));
  return (held == Quantity::T ? px_diagram : Tx_diagram)(mixture, state.at(held)[0], arguments.limits(),
                                                         arguments.execution);
}

/// Finds the points of blocks of feeds, and writes a row for each.
class PointReport {
 public:
  PointReport(const Mixture& mixture, const Arguments& arguments, Boundary kind, CsvWriter& writer)
      : mixture_(mixture), arguments_(arguments), kind_(kind), writer_(writer) {
    header_ = {"feed", "T", "p", "rho", "incipient_rho"};
    for (const std::string& component : mixture.components()) header_.push_back("incipient_" + component);
    header_.emplace_back("status");
  }

  void carry(const std::vector<std::string>& other_columns) {
    for (std::string name : other_columns) {
      while (std::ranges::count(header_, name) > 0) name += "_in";
      header_.push_back(name);
    }
  }

  void add(std::span<const double> z, const FeedState& state,
           const std::vector<std::vector<std::string_view>>& others) {
    const bool at_T = state.contains(Quantity::T);
    require(state.size() == 1 && (at_T || state.contains(Quantity::p)), "a {} point takes either T or p", name(kind_));
    SaturationRequest request{.kind = kind_, .upper = arguments_.upper, .limits = arguments_.limits()};
    (at_T ? request.T : request.p) = state.begin()->second;
    const SaturationPoints found = saturation_points(mixture_, z, request, arguments_.execution);
    const std::size_t n = mixture_.components().size();
    Columns columns;
    for (std::size_t k = 0; k < found.status.size(); ++k) {
      columns.add({static_cast<double>(feeds_++), found.T[k], found.p[k], found.density[k], found.incipient_density[k]},
                  std::span(found.incipient).subspan(k * n, n));
      unanswered_ += static_cast<Index>(!has_answer(found.status[k]));
    }
    std::vector<CsvWriter::Cells> cells = columns.cells();
    cells.emplace_back(found.status);
    cells.insert(cells.end(), others.begin(), others.end());
    if (!header_.empty()) writer_.write_header(std::exchange(header_, {}));
    writer_.write_rows(cells, std::ssize(found.status));
  }

  ExitStatus finish() {
    if (!header_.empty()) writer_.write_header(header_);
    writer_.finish();
    if (unanswered_ == 0) return ExitStatus::done;
    mention(fmt::format("{} of {} feeds have no answer; the status column says why", unanswered_, feeds_));
    return ExitStatus::some_points_unanswered;
  }

 private:
  const Mixture& mixture_;
  const Arguments& arguments_;
  Boundary kind_;
  CsvWriter& writer_;
  std::vector<std::string> header_;  ///< Until it is written.
  Index feeds_ = 0;
  Index unanswered_ = 0;
};

ExitStatus write_points(const Mixture& mixture, const Arguments& arguments, Boundary kind, CsvWriter& writer) {
  PointReport report(mixture, arguments, kind, writer);
  const FeedState common = arguments.state();
  const auto& words = arguments.feeds;
  if (words.empty() ||
      (words.size() == 1 && (words[0].find('=') == std::string::npos || std::filesystem::exists(words[0])))) {
    std::vector<Quantity> inputs;
    if (common.size() == 1) inputs = {common.begin()->first};
    FeedReader feeds(mixture, words.empty() ? "-" : words[0], arguments.unit, common, inputs);
    report.carry(feeds.file().other_columns());
    while (feeds.read()) report.add(feeds.z(), feeds.state(), feeds.block().others);
  } else {
    Feed feed = parse_feed(mixture, words, arguments.unit);
    for (const auto& entry : common) require(feed.state.insert(entry).second, "{} is given twice", name(entry.first));
    report.add(feed.z, feed.state, {});
  }
  return report.finish();
}

ExitStatus run(const Arguments& arguments) {
  const auto kinds = {"bubble", "dew", "cloud", "pT", "px", "Tx"};
  const auto place = std::ranges::find(kinds, arguments.kind) - kinds.begin();
  require(place < std::ssize(kinds), "unknown boundary '{}': choose from {}", arguments.kind, fmt::join(kinds, ", "));
  require(find_feed_unit(arguments.unit).has_value(), "unknown --unit '{}': use {}", arguments.unit, feed_unit_names());
  check_source(arguments.mixture, "the mixture");
  const Mixture mixture(arguments.mixture);
  mention(mixture.warnings());
  mention_csv(arguments.output);
  CsvWriter writer(arguments.output);
  if (place > static_cast<int>(Boundary::cloud)) return write_boundaries(mixture, trace(mixture, arguments), writer);
  return write_points(mixture, arguments, static_cast<Boundary>(place), writer);
}

}  // namespace

void define_boundary(Command command) {
  const auto arguments = std::make_shared<Arguments>();
  command.required("kind", arguments->kind,
                   "bubble, dew or cloud points of feeds; pT, a feed's envelope; px or Tx, a binary's diagram");
  command.required("mixture", arguments->mixture, "A mixture's TOML file");
  command.optional("feeds", arguments->feeds,
                   "One feed, as in methane=0.9 ethane=0.1; for points also a CSV file, or - for standard input");
  command.optional("--T", arguments->T, "The temperature of every point, or of a p-x diagram");
  command.optional("--p", arguments->p, "The pressure of every point, or of a T-x diagram");
  command.flag("--upper", arguments->upper, "Where several points fit, give the highest and not the lowest");
  command.optional("--T-limits", arguments->T_limits, "LOW:HIGH of the search (default: around the critical points)");
  command.optional("--p-limits", arguments->p_limits, "LOW:HIGH of the search (default: 1Pa:1000bar)");
  command.optional("--unit", arguments->unit, "The unit of feeds that state none, such as wt% (default: moles)");
  command.optional("-o,--output", arguments->output, "The CSV file to write (default: standard output)");
  command.execution(arguments->execution);
  command.action([arguments] { return run(*arguments); });
}

}  // namespace fenchel::cli
