#include <fmt/format.h>

#include <algorithm>
#include <memory>

#include "fenchel/csv.hpp"
#include "fenchel/headings.hpp"
#include "fenchel/messages.hpp"
#include "fenchel/mixture.hpp"
#include "fenchel/names.hpp"
#include "fenchel/probe.hpp"
#include "tools/fenchel/arguments.hpp"
#include "tools/fenchel/flash_diagram.hpp"
#include "tools/fenchel/flash_feeds.hpp"
#include "tools/fenchel/ranks.hpp"

namespace fenchel::cli {
namespace {

struct Arguments {
  std::string mixture, T, p, inputs, unit, output;
  std::vector<std::string> feeds;
  bool iterations = false;
  bool diagram = false;
  int divisions = 50;
  Execution execution;
};

/// The columns that a flash with a vapour has after `status`.
constexpr std::string_view state_headings[] = {"kind", "Z", "density", "T", "p", "rho", "e", "h", "s", "c"};

std::string_view spelling(PhaseKind kind) {
  if (kind == PhaseKind::none) return "";
  return kind == PhaseKind::liquid ? "liquid" : "vapour";
}

/// Flashes blocks of feeds, and writes a row for each phase. A feed without an answer gets one row, with its status.
class FlashReport {
 public:
  FlashReport(const Mixture& mixture, const Arguments& arguments, std::optional<Pair> pair,
              const std::vector<std::string>& other_columns)
      : mixture_(mixture),
        arguments_(arguments),
        pair_(pair),
        execution_(checked(arguments.execution)),
        writer_(arguments.output) {
    header_ = {"feed", "phase", "amount"};
    for (const std::string& name : mixture.components()) {
      header_.push_back(pair && std::ranges::count(state_headings, name) > 0 ? "x_" + name : name);
    }
    header_.insert(header_.end(), {"G", "margin"});
    if (arguments.iterations) header_.emplace_back("iterations");
    numbers_.resize(header_.size());
    header_.emplace_back("status");
    if (pair) header_.insert(header_.end(), state_headings, std::end(state_headings));
    states_.resize(pair ? std::size(state_headings) - 1 : 0);
    for (std::string name : other_columns) {
      while (std::ranges::count(header_, name) > 0) name += "_in";
      header_.push_back(name);
    }
    others_.resize(other_columns.size());
  }

  void add(std::span<const double> z, const FeedState& state,
           const std::vector<std::vector<std::string_view>>& others) {
    ranks::broadcast(true);
    const FlashResults results = flash_together(mixture_, pair_, z, state, execution_);
    warn(state.contains(Quantity::T) ? state.at(Quantity::T) : std::span<const double>{});
    if (!header_.empty()) writer_.write_header(std::exchange(header_, {}));
    for (auto& column : numbers_) column.clear();
    for (auto& column : others_) column.clear();
    for (auto& column : states_) column.clear();
    status_.clear();
    kinds_.clear();
    for (Index feed = 0; feed < std::ssize(results.status); ++feed, ++feeds_) {
      unanswered_ += static_cast<Index>(!has_answer(results.status[feed]));
      for (int phase = 0; phase < std::max(results.phases[feed], 1); ++phase) {
        add_numbers(results, feed, phase);
        status_.push_back(results.status[feed]);
        if (pair_) add_state(results, feed, phase);
        for (std::size_t k = 0; k < others.size(); ++k) others_[k].push_back(others[k][feed]);
      }
    }
    std::vector<CsvWriter::Cells> cells(numbers_.begin(), numbers_.end());
    cells.emplace_back(status_);
    if (pair_) cells.emplace_back(kinds_);
    cells.insert(cells.end(), states_.begin(), states_.end());
    cells.insert(cells.end(), others_.begin(), others_.end());
    writer_.write_rows(cells, std::ssize(status_), execution_.threads);
  }

  ExitStatus finish() {
    ranks::broadcast(false);
    if (!header_.empty()) writer_.write_header(header_);
    writer_.finish();
    if (unanswered_ == 0) return ExitStatus::done;
    fmt::print(stderr, "fenchel: {} of {} feeds have no answer; the status column says why\n", unanswered_, feeds_);
    return ExitStatus::some_points_unanswered;
  }

 private:
  /// Warns once: after the file's own warnings, the first that a temperature brings is enough.
  void warn(std::span<const double> T) {
    const std::vector<std::string> lines = mixture_.warnings(T);
    for (; warned_ < lines.size(); ++warned_) fmt::print(stderr, "fenchel: {}\n", lines[warned_]);
    if (!pair_ || warned_of_vapour_) return;
    for (const std::string& line : mixture_.vapour_warnings(T)) {
      fmt::print(stderr, "fenchel: {}\n", line);
      warned_of_vapour_ = true;
    }
  }

  void add_numbers(const FlashResults& results, Index feed, int phase) {
    const Index n = std::ssize(mixture_.components());
    const Index place = feed * mixture_.most_phases(pair_.has_value()) + phase;
    auto column = numbers_.begin();
    const auto put = [&](double value) { column++->push_back(value); };
    put(static_cast<double>(feeds_));
    put(results.phases[feed] > 0 ? phase : not_a_number);
    put(results.amount[place]);
    for (Index i = 0; i < n; ++i) put(results.x[place * n + i]);
    put(results.G[feed]);
    put(results.margin[feed]);
    if (arguments_.iterations) put(results.iterations[feed]);
  }

  void add_state(const FlashResults& results, Index feed, int phase) {
    const Index place = feed * mixture_.most_phases() + phase;
    kinds_.push_back(spelling(results.kind[place]));
    auto column = states_.begin();
    for (const auto* each : {&results.Z, &results.density}) column++->push_back((*each)[place]);
    for (const auto* bulk : {&results.T, &results.p, &results.rho, &results.e, &results.h, &results.s, &results.c}) {
      column++->push_back((*bulk)[feed]);
    }
  }

  const Mixture& mixture_;
  const Arguments& arguments_;
  std::optional<Pair> pair_;  ///< None for liquids alone.
  Execution execution_;
  CsvWriter writer_;
  std::vector<std::string> header_;  ///< Until it is written.
  std::vector<std::vector<double>> numbers_;
  std::vector<Status> status_;
  std::vector<std::string_view> kinds_;
  std::vector<std::vector<double>> states_;
  std::vector<std::vector<std::string_view>> others_;
  std::size_t warned_ = 0;
  bool warned_of_vapour_ = false;
  Index feeds_ = 0;
  Index unanswered_ = 0;
};

/// What --T and --p say.
FeedState common_state(const Arguments& arguments) {
  FeedState state;
  for (const auto& [quantity, text] : {std::pair(Quantity::T, arguments.T), std::pair(Quantity::p, arguments.p)}) {
    if (text.empty()) continue;
    const double value = parse_value(text, dimension(quantity));
    require(value > 0 && value < infinity, "--{} must be above 0 {}, not {}", name(quantity), unit(quantity), text);
    state[quantity] = {value};
  }
  return state;
}

/// What --inputs says: a pair, or T alone.
std::vector<Quantity> chosen_inputs(const Mixture& mixture, const std::string& text) {
  if (text.empty()) return {};
  std::vector<Quantity> inputs{Quantity::T};
  if (text != "T") inputs = {first_of(parse_pair(text)), second_of(parse_pair(text))};
  flash_pair(mixture, inputs);
  return inputs;
}

ExitStatus flash_one(const Mixture& mixture, const Arguments& arguments) {
  require(arguments.inputs.empty(), "--inputs chooses among the columns of a file, but there is one feed");
  Feed feed = parse_feed(mixture, arguments.feeds, arguments.unit);
  for (const auto& entry : common_state(arguments)) {
    require(feed.state.insert(entry).second, "{} is given twice", name(entry.first));
  }
  std::vector<Quantity> given;
  for (const auto& entry : feed.state) given.push_back(entry.first);
  FlashReport report(mixture, arguments, flash_pair(mixture, given), {});
  report.add(feed.z, feed.state, {});
  return report.finish();
}

ExitStatus flash_file(const Mixture& mixture, const Arguments& arguments) {
  FeedReader feeds(mixture, arguments.feeds.empty() ? "-" : arguments.feeds[0], arguments.unit, common_state(arguments),
                   chosen_inputs(mixture, arguments.inputs));
  feeds.set_threads(checked(arguments.execution).threads);
  FlashReport report(mixture, arguments, flash_pair(mixture, feeds.quantities()), feeds.file().other_columns());
  const auto& progress = arguments.execution.progress;
  while (feeds.read()) {
    report.add(feeds.z(), feeds.state(), feeds.block().others);
    if (progress && !arguments.output.empty()) progress("feeds", feeds.file().share_read());
  }
  if (progress && !arguments.output.empty()) progress("feeds", 1);
  return report.finish();
}

ExitStatus run(const Arguments& arguments) {
  check_source(arguments.mixture, "the mixture");
  const Mixture mixture(arguments.mixture);
  if (ranks::is_first()) mention_csv(arguments.output);
  if (arguments.diagram) {
    require(arguments.feeds.empty() && arguments.unit.empty(),
            "--diagram makes its own feeds, by mole, and takes none");
    require(arguments.p.empty() && arguments.inputs.empty(),
            "--diagram is of liquids alone, and takes no --p or --inputs");
    if (ranks::is_first())
      write_diagram(mixture, arguments.T, arguments.divisions, arguments.execution, arguments.output);
    return ExitStatus::done;
  }
  if (!ranks::is_first()) {
    while (ranks::broadcast(false)) flash_together(mixture, {}, {}, {}, arguments.execution);
    return ExitStatus::done;
  }
  require(find_feed_unit(arguments.unit).has_value(), "unknown --unit '{}': use {}", arguments.unit, feed_unit_names());
  const auto& feeds = arguments.feeds;
  const bool is_file =
      feeds.size() == 1 && (feeds[0].find('=') == std::string::npos || std::filesystem::exists(feeds[0]));
  return feeds.empty() || is_file ? flash_file(mixture, arguments) : flash_one(mixture, arguments);
}

}  // namespace

void define_flash(Command command) {
  const auto arguments = std::make_shared<Arguments>();
  command.required("mixture", arguments->mixture, "A mixture's TOML file");
  command.optional(
      "feeds", arguments->feeds,
      "A CSV file, - for standard input (the default), or one feed: water=6kg/h hexane=4kg/h T=300 p=1bar");
  command.optional("--T", arguments->T, "The temperature of every feed; for a binary's diagram, LOW:HIGH");
  command.optional("--p", arguments->p, "The pressure of every feed. With one, an activity model gets an ideal vapour");
  command.optional("--inputs", arguments->inputs,
                   "The columns to use, if the header does not settle it: p,T p,h p,s rho,T rho,e, or T for liquids");
  command.optional("--unit", arguments->unit,
                   "The unit of feeds that state none, such as kg/h or wt% (default: moles)");
  command.optional("-o,--output", arguments->output, "The CSV file to write (default: standard output)");
  command.flag("--iterations", arguments->iterations, "Add a column with the number of Newton steps");
  command.flag("--diagram", arguments->diagram, "Write the phase diagram of a ternary, or the T-x diagram of a binary");
  command.optional("--divisions", arguments->divisions, "A diagram's steps along a side, or in temperature");
  command.execution(arguments->execution);
  command.action_on_all_ranks([arguments] { return run(*arguments); });
}

}  // namespace fenchel::cli
