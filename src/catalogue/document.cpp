#include "src/catalogue/document.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "fenchel/messages.hpp"
#include "src/catalogue/spelling.hpp"

namespace fenchel {
namespace {

std::string_view section_of(std::string_view key) {
  const auto dot = key.find('.');
  return dot == std::string_view::npos ? std::string_view() : key.substr(0, dot);
}

std::string_view leaf_of(std::string_view key) { return key.substr(key.find('.') + 1); }

std::string spell(double number) { return fmt::format("{}", number); }

std::string spell(const std::string& text) { return in_quotes(text); }

template <class T>
std::string spell(const std::vector<T>& list) {
  return '[' + joined(list, ", ", [](const T& item) { return spell(item); }) + ']';
}

std::string on_one_line(const Document::Value& value) {
  return std::visit([](const auto& content) { return spell(content); }, value);
}

std::string laid_out(const Document::Value& value) {
  const auto* rows = std::get_if<Document::Rows>(&value);
  if (rows == nullptr) return on_one_line(value);
  std::string text = "[\n";
  for (const Document::Numbers& row : *rows) text += "  " + spell(row) + ",\n";
  return text + ']';
}

bool all_finite(const Document::Numbers& numbers) {
  return std::ranges::all_of(numbers, [](double x) { return std::isfinite(x); });
}

}  // namespace

std::string Document::to_toml() const {
  std::vector<std::string_view> sections = {""};
  for (const Entry& entry : entries_) {
    if (std::ranges::count(sections, section_of(entry.key)) == 0) sections.push_back(section_of(entry.key));
  }
  std::string text;
  for (const std::string_view section : sections) {
    if (section.ends_with(']')) {
      text += fmt::format("\n[[{}]]\n", section.substr(0, section.find('[')));
    } else if (!section.empty()) {
      text += fmt::format("\n[{}]\n", section);
    }
    for (const auto& [key, value] : entries_) {
      if (section_of(key) == section) text += fmt::format("{} = {}\n", leaf_of(key), laid_out(value));
    }
  }
  return text;
}

void Document::set(const std::string& key, Value value) {
  const auto entry = std::ranges::find(entries_, key, &Entry::key);
  if (entry == entries_.end()) {
    entries_.push_back({key, std::move(value)});
  } else {
    entry->value = std::move(value);
  }
}

void Document::erase(std::string_view key_or_section) {
  std::erase_if(entries_, [&](const Entry& entry) {
    return entry.key == key_or_section || section_of(entry.key) == key_or_section;
  });
}

bool Document::has_section(std::string_view section) const {
  return std::ranges::any_of(entries_, [&](const Entry& entry) { return section_of(entry.key) == section; });
}

Document::Names Document::listed_sections(std::string_view list) const {
  Names sections;
  while (true) {
    std::string section = fmt::format("{}[{}]", list, sections.size() + 1);
    if (!has_section(section)) return sections;
    sections.push_back(std::move(section));
  }
}

const Document::Value* Document::find(std::string_view key) const {
  const auto entry = std::ranges::find(entries_, key, &Entry::key);
  return entry == entries_.end() ? nullptr : &entry->value;
}

template <class T>
T Document::get(std::string_view key, std::string_view kind, std::optional<T> fallback) const {
  const Value* value = find(key);
  if (const T* content = std::get_if<T>(value)) return *content;
  // An empty list has no kind of its own, and is read as one of numbers.
  constexpr bool is_list = std::is_same_v<T, Rows> || std::is_same_v<T, Names>;
  if (value != nullptr && !(is_list && *value == Value(Numbers{}))) reject(key, fmt::format("must be {}", kind));
  require(fallback.has_value(), "{}: {} is missing; it must be {}", origin_, key, kind);
  return *fallback;
}

double Document::number(std::string_view key, Interval bounds, std::optional<double> fallback,
                        std::string_view unit) const {
  std::string kind = "a finite number";
  if (bounds.low > -infinity)
    kind += bounds.low < 0 && std::nextafter(bounds.low, infinity) == 0 ? " of at least 0"
                                                                        : fmt::format(" above {}", bounds.low);
  if (bounds.high < infinity) kind += fmt::format("{} below {}", bounds.low > -infinity ? " and" : "", bounds.high);
  if (!unit.empty()) kind += fmt::format(", in {}", unit);
  const double value = get(key, kind, fallback);
  if (has(key) && !(value > bounds.low && value < bounds.high)) reject(key, "must be " + kind);
  return value;
}

std::string Document::text(std::string_view key, std::optional<std::string> fallback) const {
  return get(key, "text in quotes", std::move(fallback));
}

Document::Numbers Document::numbers(std::string_view key) const {
  if (std::get_if<double>(find(key)) != nullptr) return {number(key)};
  Numbers list = get<Numbers>(key, "a list of numbers", Numbers{});
  if (!all_finite(list)) reject(key, "must be a list of finite numbers");
  return list;
}

Document::Names Document::names(std::string_view key) const { return get<Names>(key, "a list of names", Names{}); }

Document::Rows Document::rows(std::string_view key, std::string_view columns) const {
  Rows table = get<Rows>(key, fmt::format("a list of rows [{}]", columns), Rows{});
  const std::size_t width = std::ranges::count(columns, ',') + 1;
  for (std::size_t i = 0; i < table.size(); ++i) {
    require(table[i].size() == width && all_finite(table[i]), "{}: row {} of {} = {} must be {} finite numbers: {}",
            origin_, i + 1, key, spell(table[i]), width, columns);
  }
  return table;
}

Document::Rows Document::ragged_rows(std::string_view key, std::string_view columns) const {
  Rows table = get<Rows>(key, fmt::format("a list of rows [{}]", columns), Rows{});
  if (!std::ranges::all_of(table, all_finite)) reject(key, "must hold finite numbers");
  return table;
}

void Document::allow_keys(std::string_view section, const std::vector<std::string_view>& keys) const {
  for (const Entry& entry : entries_) {
    if (section_of(entry.key) != section || std::ranges::count(keys, leaf_of(entry.key)) > 0) continue;
    reject(entry.key, "is not a known key" + hint(leaf_of(entry.key), keys));
  }
}

void Document::allow_sections(const std::vector<std::string_view>& sections) const {
  for (const Entry& entry : entries_) {
    const std::string_view section = section_of(entry.key);
    if (section.empty() || std::ranges::count(sections, section) > 0) continue;
    refuse("{}: this model has no section [{}]{}", origin_, section, hint(section, sections));
  }
}

void Document::reject(std::string_view key, std::string_view complaint) const {
  constexpr std::size_t longest = 60;
  const Value* value = find(key);
  std::string shown = value == nullptr ? "its default" : on_one_line(*value);
  if (shown.size() > longest) shown = shown.substr(0, shown.rfind(' ', longest)) + " ...";
  refuse("{}: {} = {} {}", origin_, key, shown, complaint);
}

}  // namespace fenchel
