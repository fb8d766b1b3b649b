#include "fenchel/names.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <optional>
#include <span>

#include "fenchel/messages.hpp"

namespace fenchel {
namespace {

bool same_word(std::string_view a, std::string_view b) {
  return std::ranges::equal(a, b, [](unsigned char x, unsigned char y) { return std::tolower(x) == std::tolower(y); });
}

std::optional<Quantity> find_quantity(std::string_view text) {
  for (const Quantity quantity : all_quantities()) {
    if (same_word(text, name(quantity))) return quantity;
  }
  if (text.ends_with("_vapor")) return find_quantity(std::string(text.substr(0, text.size() - 1)) + "ur");
  return {};
}

std::string known_quantities() { return joined(all_quantities(), " "); }

template <class Enumeration, int Count>
constexpr auto enumerators = [] {
  std::array<Enumeration, Count> all{};
  for (int i = 0; i < Count; ++i) all[i] = static_cast<Enumeration>(i);
  return all;
}();

/// Reads quantities that are joined by `joints`. Names hold underscores themselves, so every split is tried.
bool split_into(std::string_view text, std::span<const std::string_view> joints, Quantity* found) {
  if (joints.empty()) {
    const auto last = find_quantity(text);
    if (last) *found = *last;
    return last.has_value();
  }
  for (auto at = text.find(joints[0]); at != std::string_view::npos; at = text.find(joints[0], at + 1)) {
    if (split_into(text.substr(0, at), {}, found) &&
        split_into(text.substr(at + joints[0].size()), joints.subspan(1), found + 1)) {
      return true;
    }
  }
  return false;
}

struct DerivativeForm {
  std::string_view prefix;
  std::array<std::string_view, 2> joints;
  std::uint8_t order_x, order_y;
};
constexpr DerivativeForm derivative_forms[] = {
    {"d", {"_d", "_"}, 1, 0}, {"d2", {"_d", "2_"}, 2, 0}, {"d2", {"_d", "_d"}, 1, 1}};

}  // namespace

std::span<const Quantity> all_quantities() { return enumerators<Quantity, quantity_count>; }
std::span<const Pair> all_pairs() { return enumerators<Pair, pair_count>; }

std::string_view name(Quantity quantity) {
  require(static_cast<int>(quantity) < quantity_count, "there is no quantity number {}", static_cast<int>(quantity));
  return row_of(quantity).name;
}

std::string_view unit(Quantity quantity) { return si_unit(row_of(quantity).dimension); }

Quantity parse_quantity(std::string_view text) {
  if (const auto quantity = find_quantity(text)) return *quantity;
  refuse("unknown quantity '{}': choose from {}", text, known_quantities());
}

Output parse_output(std::string_view text) {
  if (const auto quantity = find_quantity(text)) return {*quantity};
  for (const DerivativeForm& form : derivative_forms) {
    Quantity parts[3];
    if (text.starts_with(form.prefix) && split_into(text.substr(form.prefix.size()), form.joints, parts)) {
      return {parts[0], parts[1], parts[2], form.order_x, form.order_y};
    }
  }
  refuse("unknown output '{}': choose from {}, or a derivative such as dp_drho_e, d2p_drho2_e or d2p_drho_de", text,
         known_quantities());
}

std::string name(const Output& output) {
  if (output.order_y > output.order_x) {
    return name(Output{output.quantity, output.y, output.x, output.order_y, output.order_x});
  }
  for (const DerivativeForm& form : derivative_forms) {
    if (form.order_x == output.order_x && form.order_y == output.order_y) {
      return fmt::format("{}{}{}{}{}{}", form.prefix, name(output.quantity), form.joints[0], name(output.x),
                         form.joints[1], name(output.y));
    }
  }
  require(!output.is_derivative(), "derivatives go up to the second order, not {}", output.order_x + output.order_y);
  return std::string(name(output.quantity));
}

Pair pair_of(Quantity one, Quantity other) {
  for (const Pair pair : all_pairs()) {
    if (one != other && has_input(pair, one) && has_input(pair, other)) return pair;
  }
  refuse("{},{} is not an input pair: choose from {}", name(one), name(other), joined(all_pairs(), " "));
}

Pair parse_pair(std::string_view text) {
  const auto comma = text.find(',');
  require(comma != std::string_view::npos, "'{}' is not an input pair: write two quantities with a comma, as in rho,e",
          text);
  return pair_of(parse_quantity(text.substr(0, comma)), parse_quantity(text.substr(comma + 1)));
}

std::string name(Pair pair) {
  require(static_cast<int>(pair) < pair_count, "there is no pair number {}", static_cast<int>(pair));
  return row_of(pair).name;
}

Phase parse_phase(std::string_view text) {
  if (same_word(text, "stable")) return Phase::stable;
  if (same_word(text, "liquid")) return Phase::liquid;
  if (same_word(text, "vapour") || same_word(text, "vapor") || same_word(text, "gas")) return Phase::vapour;
  refuse("unknown phase '{}': choose stable, liquid or vapour", text);
}

std::vector<Quantity> default_quantities() {
  using enum Quantity;
  return {p, T, rho, e, h, s, c, Q};
}

}  // namespace fenchel
