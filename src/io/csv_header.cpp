#include "src/io/csv_header.hpp"

#include <algorithm>
#include <optional>

#include "fenchel/text.hpp"
#include "src/core/require.hpp"
#include "src/io/number.hpp"

namespace fenchel::io {
namespace {

constexpr std::string_view delimiters = "\t;,| ";  // On a tie the earlier wins.
constexpr Index longest_preamble = 1000;

using Words = std::vector<std::string>;

struct Row {
  Words words;
  std::size_t length = 0;
};

std::string_view first_line(std::string_view text) { return text.substr(0, text.find('\n') + 1); }
bool is_blank(std::string_view line) { return trimmed(line).find_first_not_of(" \t;,|\"\n") == npos; }
bool opens_bracket(std::string_view text) { return text.find_first_of("([{") == 0; }

void pass(Lines& lines, std::size_t length) {
  lines.advance(length, std::ranges::count(lines.text().substr(0, length), '\n'));
}

/// Passes over empty rows, and returns whether a line is left.
bool reach_line(Lines& lines) {
  while (!lines.text().empty() || lines.fetch()) {
    const std::string_view line = first_line(lines.text());
    require(line.size() <= longest_row, "{} is longer than the limit of {} bytes", lines.place(lines.line()),
            longest_row);
    if (!is_blank(line)) return true;
    pass(lines, line.size());
  }
  return false;
}

Row split(std::string_view text, char delimiter) {
  std::vector<Cell> cells;
  const auto length = split_row(text, delimiter, cells);
  if (!length) return {};
  Row row{{}, *length};
  for (const Cell& cell : cells) {
    std::string word(trimmed(cell.text));
    if (cell.quoted) word.resize(undouble_quotes(word.data(), word.size()));
    std::ranges::replace(word, '\n', ' ');
    row.words.push_back(std::move(word));
  }
  return row;
}

/// Between spaces, "T (K)", "h / kJ/kg" and "s [J/(kg K)]" are one heading each.
Words rejoin_units(const Words& words, bool units_alone) {
  Words joined;
  Index open = 0;
  for (const std::string& word : words) {
    const bool is_unit = !units_alone && (opens_bracket(word) || word.starts_with('/'));
    if (!joined.empty() && (open > 0 || is_unit || joined.back().ends_with('/'))) {
      joined.back().append(" ").append(word);
    } else {
      joined.push_back(word);
    }
    for (const char c : word) open += static_cast<int>(c == '(' || c == '[') - static_cast<int>(c == ')' || c == ']');
  }
  return joined;
}

Row split_headings(std::string_view text, char delimiter) {
  const std::size_t mark = comment_mark(text);
  Row row = split(text.substr(mark), delimiter);
  row.length += mark;
  if (delimiter == ' ') row.words = rejoin_units(row.words, false);
  return row;
}

std::string_view without_brackets(std::string_view text) {
  text = trimmed(text);
  const bool enclosed = text.size() >= 2 && opens_bracket(text) && text.find_last_of(")]}") == text.size() - 1;
  return enclosed ? trimmed(text.substr(1, text.size() - 2)) : text;
}

/// The unit in what follows a column's name in a heading, or nothing if that makes it another name, like "p_sat".
std::optional<std::string_view> unit_after_name(std::string_view suffix, Dimension dimension) {
  const std::string_view rest = trimmed(suffix);
  if (rest.empty() || opens_bracket(rest)) return without_brackets(rest);
  const bool has_units = dimension != Dimension::any;
  if (rest[0] == '/' && (has_units || suffix[0] == ' ')) return without_brackets(rest.substr(1));
  if (!has_units) return std::nullopt;
  if (same_letters(suffix.substr(0, 4), " in ")) return trimmed(suffix.substr(4));
  if (rest.size() == suffix.size() && rest[0] != '_' && rest[0] != ',') return std::nullopt;
  const std::string_view unit = rest[0] == '_' || rest[0] == ',' ? trimmed(rest.substr(1)) : rest;
  const bool subscript = unit.empty() || (unit.size() == 1 && unit.find_first_of("KCFR%") == npos);  // T_c, Q_1
  return !subscript && find_unit(unit, dimension) ? std::optional(unit) : std::nullopt;
}

struct Match {
  const CsvColumn* column = nullptr;
  std::string unit;
  int rank = 0;  ///< Higher for a name without a unit, and then for the same letter case.
};

Match match(std::string_view heading, std::span<const CsvColumn> known) {
  Match best;
  for (const CsvColumn& column : known) {
    const auto consider = [&](std::string_view name) {
      if (!same_letters(heading.substr(0, name.size()), name)) return;
      const auto unit = unit_after_name(heading.substr(name.size()), column.dimension);
      const int rank = (heading.size() == name.size() ? 3 : 1) + static_cast<int>(heading.starts_with(name));
      if (unit && rank > best.rank) best = {&column, std::string(*unit), rank};
    };
    consider(column.name);
    std::ranges::for_each(column.aliases, consider);
  }
  return best;
}

/// A line that may be the header.
struct Candidate {
  char delimiter = ',';
  Index line = 0;
  Row row;
  std::vector<Match> matches;
  Index known = 0;
  bool in_comment = false;
  bool may_be_prose = false;  ///< A comment or a title can name columns too; numbers below it tell.
};

Candidate read_candidate(const Lines& lines, std::span<const CsvColumn> known) {
  Candidate best;
  for (const char delimiter : delimiters) {
    Candidate next{delimiter, lines.line(), split_headings(lines.text(), delimiter), {}};
    for (const std::string& word : next.row.words) next.matches.push_back(match(word, known));
    next.known = std::ranges::count_if(next.matches, [](const Match& m) { return m.column != nullptr; });
    const bool wider = next.known == best.known && best.row.words.size() == 1 && delimiter != ' ';
    if (next.known > best.known || (wider && next.row.words.size() > 1)) best = std::move(next);
  }
  const bool has_others = best.known < std::ssize(best.row.words);
  best.in_comment = comment_mark(lines.text()) > 0;
  best.may_be_prose = best.in_comment || has_others;
  if (best.row.words.size() == 1) best.delimiter = ';';  // So that a decimal comma stays in its cell.
  return best;
}

Words words_below(const Candidate& header, std::string_view text) {
  Words words = split(text, header.delimiter).words;
  if (header.delimiter == ' ') words = rejoin_units(words, true);
  words.resize(std::max(words.size(), header.matches.size()));
  return words;
}

bool has_numbers(const Candidate& header, std::string_view text) {
  const bool worded = header.delimiter == ' ' && header.known < std::ssize(header.matches);
  if (worded && split(text, ' ').words.size() != header.matches.size()) return false;
  const Words words = words_below(header, text);
  for (std::size_t i = 0; i < header.matches.size(); ++i) {
    const CsvColumn* column = header.matches[i].column;
    const auto number = column != nullptr ? leading_number(words[i]) : std::nullopt;
    if (number && find_unit(number->rest, column->dimension)) return true;
  }
  return false;
}

/// If the text begins with a row of units for the header, enters them there.
bool take_units(Candidate& header, std::string_view text) {
  const Words words = words_below(header, text.substr(comment_mark(text)));
  bool found = false;
  for (std::size_t i = 0; i < header.matches.size(); ++i) {
    const CsvColumn* column = header.matches[i].column;
    if (column == nullptr || words[i].empty() || words[i] == "-") continue;
    if (is_number(without_brackets(words[i])) && !opens_bracket(words[i])) return false;
    const bool named = column->dimension != Dimension::any && find_unit(words[i], column->dimension);
    found = found || opens_bracket(words[i]) || (named && comment_mark(text) == 0) ||
            (named && words.size() == header.matches.size());
  }
  for (std::size_t i = 0; found && i < header.matches.size(); ++i) {
    if (!words[i].empty()) header.matches[i].unit = without_brackets(words[i]);
  }
  return found;
}

/// Of two headings for one column, one that differs from the name in letter case alone gives way: "t" beside "T".
void settle_duplicates(Candidate& header, const std::string& place) {
  std::vector<std::size_t> named;
  for (std::size_t i = 0; i < header.matches.size(); ++i) {
    Match& later = header.matches[i];
    if (later.column == nullptr) continue;
    const auto rival = std::ranges::find(named, later.column, [&](std::size_t j) { return header.matches[j].column; });
    if (rival == named.end()) {
      named.push_back(i);
      continue;
    }
    const Words& words = header.row.words;
    const auto begins_as_name = [&, &name = later.column->name](std::size_t j, bool same_case) {
      const std::string_view start = std::string_view(words[j]).substr(0, words[j].find_first_of(" ([{/_,"));
      return same_letters(start, name) && (start == name) == same_case;
    };
    if (begins_as_name(*rival, true) && begins_as_name(i, false)) {
      later = {};
    } else {
      require(begins_as_name(i, true) && begins_as_name(*rival, false),
              "{}: columns {} ('{}') and {} ('{}') both give {}: remove or rename one", place, *rival + 1,
              excerpt(words[*rival]), i + 1, excerpt(words[i]), later.column->name);
      header.matches[std::exchange(*rival, i)] = {};
    }
  }
}

Header accept(Candidate candidate, const Lines& lines) {
  const std::string place = lines.place(candidate.line);
  settle_duplicates(candidate, place);
  Header header{candidate.delimiter, candidate.line, {}};
  for (std::size_t i = 0; i < candidate.matches.size(); ++i) {
    const auto& [column, unit_text, rank] = candidate.matches[i];
    Heading& heading = header.headings.emplace_back(Heading{candidate.row.words[i]});
    if (column == nullptr) continue;
    const auto unit = find_unit(unit_text, column->dimension);
    require(unit.has_value(), "{}, column {} ('{}'): unknown unit '{}': use one of {}", place, i + 1,
            excerpt(heading.text), excerpt(unit_text), unit_names(column->dimension));
    heading = {heading.text, true, column->name, column->dimension, *unit};
  }
  while (header.headings.back().text.empty()) header.headings.pop_back();
  return header;
}

[[noreturn]] void no_header(const Lines& lines, std::span<const CsvColumn> known, int least, std::string_view closest) {
  std::string names;
  for (const CsvColumn& column : known) names.append(names.empty() ? "" : ", ").append(column.name);
  require(!closest.empty(), "{} is empty: it needs a header that names {} of {}", lines.stream().name(), least, names);
  refuse("{} has no header that names at least {} of {}; the closest is {}", lines.stream().name(), least, names,
         closest);
}

/// The delimiter that finds the most numbers in a line, if they fill most of it.
std::optional<char> delimiter_of_numbers(std::string_view text) {
  std::optional<char> best;
  Index most = 0;
  for (const char delimiter : delimiters) {
    const Words words = split(text, delimiter).words;
    const Index numbers = std::ranges::count_if(words, is_number);
    const Index empty = std::ranges::count(words, "");
    if (numbers + empty == std::ssize(words) && numbers > 1) return delimiter;
    const bool mostly = 2 * numbers + empty > std::ssize(words) && delimiter != ' ';
    if (!mostly || numbers <= most) continue;
    best = delimiter;
    most = numbers;
  }
  return best;
}

}  // namespace

Header find_header(Lines& lines, std::span<const CsvColumn> known, int least_known) {
  std::optional<Candidate> header;
  std::string closest;
  Index most_known = -1;
  while (reach_line(lines) && lines.line() <= longest_preamble) {
    const std::string_view text = lines.text();
    const bool comment = comment_mark(text) > 0;
    if (header && !comment && has_numbers(*header, text)) return accept(*header, lines);
    Candidate next = read_candidate(lines, known);
    std::size_t length = first_line(text).size();
    if (next.known > most_known) {
      most_known = next.known;
      closest = fmt::format("line {}: '{}'", lines.line(), excerpt(text.substr(0, length - 1)));
    }
    if (header && take_units(*header, text)) {
      header->may_be_prose = false;
    } else if (next.known >= std::max(least_known, 1) && (!comment || !header || header->in_comment)) {
      length = next.row.length;
      header = std::move(next);
    } else if (header && !comment) {
      const Row row = split(text, header->delimiter);
      const bool same_shape = row.words.size() == header->matches.size() || row.length == 0;
      if (!header->may_be_prose || (same_shape && header->delimiter != ' ')) return accept(*header, lines);
      header.reset();
    }
    pass(lines, length);
  }
  if (!header) no_header(lines, known, least_known, closest);
  return accept(*header, lines);
}

Header find_header(Lines& lines) {
  std::string above;
  Index above_line = 0;
  while (reach_line(lines) && lines.line() <= longest_preamble) {
    const std::string_view line = first_line(lines.text());
    const bool comment = comment_mark(line) > 0;
    if (const auto delimiter = comment ? std::nullopt : delimiter_of_numbers(line)) {
      Words first = split(line, *delimiter).words;
      Words names = above.empty() ? Words{} : split_headings(above, *delimiter).words;
      while (!names.empty() && names.back().empty()) names.pop_back();
      while (first.back().empty() && first.size() != names.size()) first.pop_back();
      const bool named = names.size() == first.size();
      Header header{*delimiter, named ? above_line : lines.line(), {}};
      if (!named) names.assign(first.size(), "");
      for (const std::string& name : names) header.headings.push_back({name, true, name});
      return header;
    }
    if (!comment || above.empty() || comment_mark(above) > 0) {
      above = line;
      above_line = lines.line();
    }
    pass(lines, line.size());
  }
  refuse("{} has no row of numbers in its first {} lines", lines.stream().name(), longest_preamble);
}

}  // namespace fenchel::io
