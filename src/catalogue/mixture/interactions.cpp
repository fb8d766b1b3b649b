#include "src/catalogue/mixture/interactions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "fenchel/core/constants.hpp"
#include "fenchel/messages.hpp"
#include "fenchel/text.hpp"
#include "src/catalogue/mixture/parameters.hpp"
#include "src/catalogue/spelling.hpp"

namespace fenchel {
namespace {

/// The model's parameters, as ActivityModel orders them: five terms of tau or ln(tau), and then five of alpha.
enum Term : std::uint8_t { constant, over_T, ln_T, times_T, over_T2 };
constexpr int alpha_terms = ActivityModel::temperature_terms;

enum class Form : std::uint8_t {
  plain,
  energy,        ///< Over RT, in the file's `unit`.
  minus_energy,  ///< UNIQUAC's tau is exp(-energy / RT).
  exponential,   ///< UNIQUAC's tau itself.
  celsius,       ///< It multiplies T - 273.15 K.
};

struct Key {
  std::string_view name;
  int term;
  Form form = Form::plain;
  std::string_view reverse{};  ///< Aspen's name for the same parameter from j to i.
};

// clang-format off
constexpr Key nrtl_keys[] = {
    {"tau", constant}, {"tau_over_T", over_T, Form::energy}, {"tau_ln_T", ln_T}, {"tau_T", times_T},
    {"tau_over_T2", over_T2}, {"energy", over_T, Form::energy},
    {"alpha", alpha_terms + constant}, {"alpha_over_T", alpha_terms + over_T}, {"alpha_ln_T", alpha_terms + ln_T},
    {"alpha_T", alpha_terms + times_T}, {"alpha_over_T2", alpha_terms + over_T2},
    {"aij", constant, Form::plain, "aji"}, {"bij", over_T, Form::plain, "bji"},
    {"cij", alpha_terms + constant}, {"dij", alpha_terms + times_T, Form::celsius},
    {"eij", ln_T, Form::plain, "eji"}, {"fij", times_T, Form::plain, "fji"},
};
constexpr Key uniquac_keys[] = {
    {"tau", constant, Form::exponential}, {"ln_tau", constant}, {"ln_tau_over_T", over_T}, {"ln_tau_ln_T", ln_T},
    {"ln_tau_T", times_T}, {"ln_tau_over_T2", over_T2}, {"energy", over_T, Form::minus_energy},
    {"aij", constant, Form::plain, "aji"}, {"bij", over_T, Form::plain, "bji"}, {"cij", ln_T, Form::plain, "cji"},
    {"dij", times_T, Form::plain, "dji"}, {"eij", over_T2, Form::plain, "eji"},
};
// clang-format on

constexpr double calorie = 4.184;  // J; the thermochemical one, as in R = 1.98721 cal/(mol K).

/// In J/mol.
constexpr std::pair<std::string_view, double> energy_units[] = {{"K", molar_gas_constant},
                                                                {"J/mol", 1},
                                                                {"kJ/mol", 1e3},
                                                                {"J/kmol", 1e-3},
                                                                {"kJ/kmol", 1},
                                                                {"cal/mol", calorie},
                                                                {"kcal/kmol", calorie},
                                                                {"kcal/mol", 1e3 * calorie}};

/// One coefficient, and where the file gave it.
struct Coefficient {
  double value = 0;
  const Key* key = nullptr;
  std::string place{};
};

class BinaryParameters {
 public:
  BinaryParameters(const Document& file, const Document::Names& names, int terms)
      : file_(file), names_(names), terms_(terms), coefficients_(terms * names.size() * names.size()) {}

  void read(const Key& key, std::span<const PairSection> pairs) {
    const std::string name(key.name);
    const bool for_all = key.term >= alpha_terms && file_.holds<double>(name);
    if (names_.size() == 2 && !file_.holds<Document::Rows>(name)) {
      if (!for_all) read_pair(key, {"", 0, 1});
    } else if (file_.has(key.reverse)) {
      file_.reject(key.reverse, fmt::format("belongs in a list of pairs; the matrix {} holds both directions", name));
    } else if (file_.has(name) && !for_all) {
      read_whole(key);
    }
    for (const PairSection& pair : pairs) read_pair(key, pair);
  }

  /// After the pairs, whose own alpha comes first.
  void read_common_alpha(const Key& key) {
    if (key.term < alpha_terms || !file_.holds<double>(key.name)) return;
    for_each_pair([&](std::size_t i, std::size_t j) {
      const auto from_list = [](const Coefficient& given) { return given.place.starts_with("pairs"); };
      if (from_list(at(key.term, i, j)) || from_list(at(key.term, j, i))) return;
      set(key, "", i, j, file_.number(key.name));
      set(key, "", j, i, file_.number(key.name));
    });
  }

  void finish(MixtureDefinition& mixture) {
    const bool is_nrtl = terms_ > alpha_terms;
    require(std::any_of(coefficients_.begin(),
                        coefficients_.begin() + alpha_terms * std::ssize(names_) * std::ssize(names_),
                        [](const Coefficient& given) { return given.key != nullptr; }),
            "{}: tau is missing; give it as a matrix, as energy with a unit, or in a list of pairs", file_.origin());
    if (file_.has("unit") && !used_common_unit_) file_.reject("unit", "is for energy, which the file does not give");
    for_each_pair([&](std::size_t i, std::size_t j) {
      check_directions(i, j);
      check_directions(j, i);
      if (!has_any(0, i, j)) {
        mixture.doubts.push_back(fmt::format("{}: no parameters are listed for {} and {}, so they are taken as 0",
                                             file_.origin(), names_[i], names_[j]));
      } else if (is_nrtl) {
        complete_alpha(i, j);
      }
    });
    for (std::size_t k = 0; k < coefficients_.size(); ++k) {
      mixture.parameters.push_back(coefficients_[k].value);
      const bool varies = k / (names_.size() * names_.size()) % alpha_terms != constant;
      mixture.depends_on_T = mixture.depends_on_T || (varies && coefficients_[k].key != nullptr);
    }
  }

 private:
  Coefficient& at(int term, std::size_t i, std::size_t j) {
    return coefficients_[(term * names_.size() + i) * names_.size() + j];
  }

  template <class Visit>
  void for_each_pair(Visit visit) {
    for (std::size_t j = 0; j < names_.size(); ++j) {
      for (std::size_t i = 0; i < j; ++i) visit(i, j);
    }
  }

  bool has_any(int first_term, std::size_t i, std::size_t j) {
    for (int term = first_term; term < first_term + alpha_terms; ++term) {
      if (at(term, i, j).key != nullptr || at(term, j, i).key != nullptr) return true;
    }
    return false;
  }

  void read_whole(const Key& key) {
    // The diagonal of alpha multiplies zero, and tables fill it in either way.
    const Document::Rows matrix =
        key.term >= alpha_terms ? read_matrix(file_, key.name, names_, names_)
                                : read_interactions(file_, key.name, names_, key.form == Form::exponential ? 1 : 0);
    for_each_pair([&](std::size_t i, std::size_t j) {
      set(key, "", i, j, matrix[i][j]);
      set(key, "", j, i, matrix[j][i]);
    });
  }

  void read_pair(const Key& key, const PairSection& pair) {
    const std::string name = pair.prefix + std::string(key.name);
    const Document::Numbers values = file_.numbers(name);
    if (values.size() > 2) file_.reject(name, "must be two numbers: from i to j, and from j to i");
    if (!values.empty()) set(key, pair.prefix, pair.i, pair.j, values[0]);
    if (values.size() == 2) set(key, pair.prefix, pair.j, pair.i, values[1]);
    const std::string reverse = pair.prefix + std::string(key.reverse);
    if (!key.reverse.empty() && file_.has(reverse)) set(key, pair.prefix, pair.j, pair.i, file_.number(reverse));
  }

  /// The factor to kelvins of the term in 1/T.
  double to_kelvins(const Key& key, const std::string& prefix) {
    const std::string unit_key = file_.has(prefix + "unit") ? prefix + "unit" : "unit";
    if (!file_.has(unit_key)) {
      require(key.name != "energy", R"({}: {}energy needs a unit, such as unit = "cal/mol" or "J/mol")", file_.origin(),
              prefix);
      return 1;
    }
    used_common_unit_ = used_common_unit_ || unit_key == "unit";
    const std::string text = plain_name(file_.text(unit_key));
    for (const auto& [name, joules] : energy_units) {
      if (text != plain_name(name) && text != plain_name(name) + '1') continue;  // "J mol-1" too.
      if (key.form == Form::plain && name != "K") {
        file_.reject(unit_key, fmt::format("does not fit {}, which is in K: give such figures as energy", key.name));
      }
      return joules / molar_gas_constant;
    }
    file_.reject(unit_key, "must be cal/mol, kcal/mol, J/mol, kJ/mol, J/kmol or K");
  }

  void set(const Key& key, const std::string& prefix, std::size_t i, std::size_t j, double value) {
    const std::string place = prefix + std::string(key.name);
    if (key.form == Form::exponential) {
      require(value > 0, "{}: tau between {} and {} is {}, but must be positive", file_.origin(), names_[i], names_[j],
              value);
      value = std::log(value);
    }
    if (key.term == over_T) value *= (key.form == Form::minus_energy ? -1 : 1) * to_kelvins(key, prefix);
    Coefficient& coefficient = at(key.term, i, j);
    require(coefficient.key == nullptr, "{}: {} and {} give the same parameter from {} to {}: remove one",
            file_.origin(), coefficient.place, place, names_[i], names_[j]);
    coefficient = {value, &key, place};
  }

  void check_directions(std::size_t i, std::size_t j) {
    const Key* first = at(constant, i, j).key;
    for (int term = 0; term < alpha_terms; ++term) {
      const Coefficient& given = at(term, i, j);
      if (given.key == nullptr) continue;
      require(at(term, j, i).key != nullptr, "{}: {} is given between {} and {} in one direction: give {}, even if 0",
              file_.origin(), given.place, names_[i], names_[j],
              given.key->reverse.empty() ? "[ij, ji]" : fmt::format("{} and {}", given.key->name, given.key->reverse));
      require(term == constant || first == nullptr || first->form != Form::exponential,
              "{}: give either tau, or terms of its logarithm such as {}", file_.origin(), given.place);
    }
  }

  /// Tables list alpha once for a pair, and leave the other side empty or 0. Two sides that differ are kept.
  void complete_alpha(std::size_t i, std::size_t j) {
    require(has_any(alpha_terms, i, j), "{}: alpha is missing for {} and {}; one number can serve all pairs",
            file_.origin(), names_[i], names_[j]);
    bool sides_differ = false;
    for (int term = alpha_terms; term < terms_; ++term) {
      const double there = at(term, i, j).value;
      const double back = at(term, j, i).value;
      sides_differ = sides_differ || (there != 0 && back != 0 && there != back);
    }
    for (const auto& [from, to] : {std::pair(i, j), std::pair(j, i)}) {
      for (int term = alpha_terms; term < terms_ && !sides_differ; ++term) {
        if (at(term, to, from).value == 0 && at(term, from, to).value != 0) at(term, to, from) = at(term, from, to);
      }
    }
    for (const auto& [from, to] : {std::pair(i, j), std::pair(j, i)}) {
      const Coefficient& slope = at(alpha_terms + times_T, from, to);
      if (slope.key != nullptr && slope.key->form == Form::celsius)
        at(alpha_terms + constant, from, to).value -= zero_celsius * slope.value;
    }
  }

  const Document& file_;
  const Document::Names& names_;
  int terms_;
  std::vector<Coefficient> coefficients_;  ///< [term][i][j]
  bool used_common_unit_ = false;
};

/// DECHEMA's A12 is an energy, and Aspen's AIJ is not. The nearest spelling would be a wrong guess for one of them.
void refuse_capital_a(const Document& file, const std::string& prefix) {
  for (const char* name : {"A", "Aij", "AIJ", "A12"}) {
    if (!file.has(prefix + name)) continue;
    file.reject(prefix + name, "can mean two things: write energy, with a unit, for DECHEMA's, or aij for Aspen's");
  }
}

std::vector<PairSection> read_activity_pairs(const Document& file, const Document::Names& names,
                                             const std::vector<std::string_view>& keys) {
  for (const std::string& section : file.listed_sections("pairs")) refuse_capital_a(file, section + '.');
  std::vector<PairSection> pairs = read_pairs(file, names, keys);
  for (const PairSection& pair : pairs) {
    const std::string& prefix = pair.prefix;
    const auto given = [&](const char* key) { return file.has(prefix + key); };
    if (given("unit") && std::ranges::none_of(std::array{"energy", "tau_over_T", "ln_tau_over_T", "bij"}, given)) {
      file.reject(prefix + "unit", "is for energy, which this pair does not give");
    }
  }
  return pairs;
}

}  // namespace

void read_binary_parameters(const Document& file, std::vector<std::string_view> other_keys,
                            MixtureDefinition& mixture) {
  const bool is_nrtl = mixture.model == "NRTL";
  const std::span<const Key> keys = is_nrtl ? std::span<const Key>(nrtl_keys) : uniquac_keys;
  std::vector<std::string_view> names = {"unit"};
  for (const Key& key : keys) {
    names.push_back(key.name);
    if (!key.reverse.empty()) names.push_back(key.reverse);
  }
  other_keys.insert(other_keys.end(), names.begin(), names.end());
  refuse_capital_a(file, "");
  if (file.has("pairs")) file.reject("pairs", R"(must be a list of tables, such as {i = "a", j = "b", tau = [1, 2]})");
  file.allow_keys("", other_keys);
  const std::vector<PairSection> pairs = read_activity_pairs(file, mixture.components, names);

  BinaryParameters parameters(file, mixture.components, is_nrtl ? 2 * alpha_terms : alpha_terms);
  for (const Key& key : keys) parameters.read(key, pairs);
  for (const Key& key : keys) parameters.read_common_alpha(key);
  parameters.finish(mixture);
}

}  // namespace fenchel
