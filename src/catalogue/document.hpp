#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "fenchel/core/range.hpp"

namespace fenchel {

/// The content of a fluid file: values under keys such as "range.T_min". Every accessor throws an InputError that
/// names the file, the key and the value, if the value is missing or is not what was asked for.
class Document {
 public:
  using Numbers = std::vector<double>;
  using Rows = std::vector<Numbers>;
  using Names = std::vector<std::string>;
  using Value = std::variant<double, std::string, Numbers, Rows, Names>;

  explicit Document(std::string origin) : origin_(std::move(origin)) {}
  static Document from_toml(std::string_view text, const std::string& origin);

  /// With digits that round-trip.
  [[nodiscard]] std::string to_toml() const;

  void set(const std::string& key, Value value);
  void erase(std::string_view key_or_section);

  [[nodiscard]] const std::string& origin() const { return origin_; }
  [[nodiscard]] bool has(std::string_view key) const { return find(key) != nullptr; }
  [[nodiscard]] bool has_section(std::string_view section) const;
  template <class T>
  [[nodiscard]] bool holds(std::string_view key) const {
    return std::get_if<T>(find(key)) != nullptr;
  }

  /// The sections that a list of tables makes: "pairs[1]", "pairs[2]", ...
  [[nodiscard]] Names listed_sections(std::string_view list) const;

  /// A finite number strictly inside `bounds`.
  [[nodiscard]] double number(std::string_view key, Interval bounds = {}, std::optional<double> fallback = {},
                              std::string_view unit = "") const;
  [[nodiscard]] std::string text(std::string_view key, std::optional<std::string> fallback = {}) const;

  /// A list that is left out is empty, and a lone number is a list of one.
  [[nodiscard]] Numbers numbers(std::string_view key) const;
  [[nodiscard]] Names names(std::string_view key) const;
  /// `columns` names what a row holds, as in "n, d, t".
  [[nodiscard]] Rows rows(std::string_view key, std::string_view columns) const;
  /// Rows of any lengths.
  [[nodiscard]] Rows ragged_rows(std::string_view key, std::string_view columns) const;

  /// Refuses any other key in the section, which is "" for the top of the file.
  void allow_keys(std::string_view section, const std::vector<std::string_view>& keys) const;
  void allow_sections(const std::vector<std::string_view>& sections) const;

  /// Throws "file: key = value complaint".
  [[noreturn]] void reject(std::string_view key, std::string_view complaint) const;

 private:
  struct Entry {
    std::string key;
    Value value;
  };

  [[nodiscard]] const Value* find(std::string_view key) const;
  template <class T>
  T get(std::string_view key, std::string_view kind, std::optional<T> fallback) const;

  std::string origin_;
  std::vector<Entry> entries_;
};

}  // namespace fenchel
