// Pictures are drawn by the Python package, so this command checks its arguments and hands over to that.
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <memory>

#include "fenchel/messages.hpp"
#include "fenchel/pending_file.hpp"
#include "fenchel/probe.hpp"
#include "tools/fenchel/arguments.hpp"
#include "tools/fenchel/flash_feeds.hpp"
#include "tools/fenchel/ranks.hpp"

namespace fenchel::cli {
namespace {

namespace fs = std::filesystem;

struct Arguments {
  std::string kind, source, output, T, p, pair, units, states;
  std::vector<std::string> x, feed;
  Execution execution;
};

/// An option that only some kinds of picture take.
void require_use(const Arguments& arguments, std::string_view option, bool is_given,
                 std::initializer_list<std::string_view> kinds) {
  require(!is_given || std::ranges::count(kinds, arguments.kind) > 0, "{} is for {}, not for {}", option,
          fmt::join(kinds, ", "), arguments.kind);
}

std::string json_range(const std::string& text, Quantity quantity, std::string_view kind) {
  if (text.empty()) return "null";
  if (text.find(':') == std::string::npos && (quantity == Quantity::T || kind == "Tx"))
    return json_number(parse_value(text, row_of(quantity).dimension));
  const Interval range = *parse_interval(text, quantity);
  return fmt::format("[{}, {}]", json_number(range.low), json_number(range.high));
}

std::vector<double> feed_of(const Arguments& arguments) {
  if (arguments.kind != "pT") return {};
  require(!arguments.feed.empty(), "an envelope needs one feed, as in methane=0.9 ethane=0.1");
  const Feed feed = parse_feed(Mixture(arguments.source), arguments.feed, "");
  require(feed.state.empty(), "an envelope's feed has no state: give its limits with --T and --p");
  return feed.z;
}

std::string request_of(const Arguments& arguments) {
  const auto kinds = {"ph", "Ts", "hs", "pv", "errors", "grid", "phases", "pT", "px", "Tx", "audit"};
  require(std::ranges::count(kinds, arguments.kind) > 0, "unknown picture '{}': choose from {}", arguments.kind,
          fmt::join(kinds, ", "));
  require_use(arguments, "--T", !arguments.T.empty(), {"ph", "Ts", "hs", "pv", "phases", "pT", "px", "Tx", "audit"});
  require_use(arguments, "--p", !arguments.p.empty(), {"ph", "Ts", "hs", "pv", "pT", "px", "Tx", "audit"});
  require_use(arguments, "--units", !arguments.units.empty(), {"ph", "Ts", "hs", "pv"});
  require_use(arguments, "--states", !arguments.states.empty(), {"ph", "Ts", "hs", "pv"});
  require_use(arguments, "--pair", !arguments.pair.empty(), {"errors"});
  require_use(arguments, "--x", !arguments.x.empty(), {"grid"});
  require_use(arguments, "a feed", !arguments.feed.empty(), {"pT"});
  require(arguments.kind != "px" || !arguments.T.empty(), "a p-x diagram needs --T");
  require(arguments.kind != "Tx" || !arguments.p.empty(), "a T-x diagram needs --p");
  checked(arguments.execution);
  static_cast<void>(PendingFile(arguments.output));
  return fmt::format(
      R"({{"kind": "{}", "source": {}, "output": {}, "T": {}, "p": {}, "pair": {}, "x": [{}], "z": [{}], )"
      R"("units": {}, "states": {}, "backend": "{}", "threads": {}}})",
      arguments.kind, in_quotes(arguments.source), in_quotes(arguments.output),
      json_range(arguments.T, Quantity::T, arguments.kind), json_range(arguments.p, Quantity::p, arguments.kind),
      arguments.pair.empty() ? "null" : in_quotes(name(parse_pair(arguments.pair))),
      joined(arguments.x, ", ", in_quotes), joined(feed_of(arguments), ", ", json_number), in_quotes(arguments.units),
      in_quotes(arguments.states), name(arguments.execution.backend), arguments.execution.threads);
}

/// FENCHEL_PYTHON, which a wheel's command sets; or in a checkout the build's own; or the one on the path.
std::string find_python() {
  if (const char* named = std::getenv("FENCHEL_PYTHON")) return named;
  std::error_code ignored;
  const fs::path build = fs::read_symlink("/proc/self/exe", ignored).parent_path();
  const char* elsewhere = std::getenv("FENCHEL_VENV");
  const fs::path python = (elsewhere != nullptr ? elsewhere : build / "venv") / "bin/python";
  if (!fs::exists(build / "python/fenchel", ignored) || !fs::exists(python, ignored)) return "python3";
  ::setenv("PYTHONPATH", (build / "python").c_str(), 1);
  return python;
}

constexpr const char* starter = R"(
import sys
try:
    from fenchel.plot._command import main
except ImportError as error:
    sys.exit(f"fenchel: pictures need the Python package and matplotlib (pip install '.[plot]'): {error}")
main(sys.argv[1])
)";

ExitStatus run(const Arguments& arguments) {
  const std::string request = request_of(arguments);
  const std::string python = find_python();
  const char* const words[] = {python.c_str(), "-P", "-c", starter, request.c_str(), nullptr};
  auto* const argv = const_cast<char* const*>(words);
  if (!ranks::joined()) {
    ::execvp(argv[0], argv);
  } else if (pid_t child = 0; ::posix_spawnp(&child, argv[0], nullptr, nullptr, argv, environ) == 0) {
    // The other ranks wait for this process, so it cannot turn into Python.
    int status = 0;
    if (::waitpid(child, &status, 0) < 0 || !WIFEXITED(status)) throw Error("Python was stopped while it drew");
    return static_cast<ExitStatus>(WEXITSTATUS(status));
  }
  throw Error(fmt::format("pictures are drawn by Python, and {} cannot be run: set FENCHEL_PYTHON", python));
}

}  // namespace

void define_plot(Command command) {
  const auto arguments = std::make_shared<Arguments>();
  command.required(
      "kind", arguments->kind,
      "ph, Ts, hs or pv of a table or fluid; errors of a table; grid; phases, pT, px or Tx of a mixture; or audit");
  command.required("source", arguments->source, "The table, fluid, grid or mixture");
  command.optional("feed", arguments->feed, "For pT, the feed: methane=0.9 ethane=0.1");
  command.required("-o,--output", arguments->output, "The picture to write: .png, .svg or .pdf");
  command.optional("--T", arguments->T,
                   "LOW:HIGH in K (default: around the dome); for px or a ternary's phases, one temperature");
  command.optional("--p", arguments->p, "LOW:HIGH in Pa, or with units as in 1bar:300bar; for Tx, one pressure");
  command.optional("--units", arguments->units, "For a fluid's diagram, others than bar, K and kJ: T=degC,p=MPa");
  command.optional("--states", arguments->states, "For a fluid's diagram, a CSV file of states to draw over it");
  command.optional("--pair", arguments->pair, "For errors, which of the table's pairs (default: its first)");
  command.repeated("--x", arguments->x, "For a grid, once for each axis: FIRST:LAST, or a file of coordinates");
  command.execution(arguments->execution);
  command.action([arguments] { return run(*arguments); });
}

}  // namespace fenchel::cli
