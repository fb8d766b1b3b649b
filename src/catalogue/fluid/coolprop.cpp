#include "src/catalogue/fluid/coolprop.hpp"

#include "fenchel/messages.hpp"
#include "src/catalogue/fluid/coolprop_transport.hpp"
#include "src/catalogue/fluid/json_node.hpp"
#include "src/catalogue/fluid/lines.hpp"
#include "src/catalogue/fluid/terms.hpp"
#include "src/catalogue/fluid/transport.hpp"

namespace fenchel {
namespace {

using Rows = Document::Rows;

/// Equations whose files get a built-in fluid's transport if they bring none, by CoolProp's keys for their papers.
constexpr std::pair<const char*, const char*> reference_transport[] = {
    {"Wagner-JPCRD-2002", "water"}, {"Span-JPCRD-1996", "CO2"}, {"Span-JPCRD-2000", "nitrogen"}};

void append(Rows& table, const Rows& more) { table.insert(table.end(), more.begin(), more.end()); }

void add_aly_lee(const JsonNode& term, IdealTerms& ideal) {
  const std::vector<JsonNode> c = term["c"].items();
  if (c.size() != 5) term["c"].reject("must have 5 entries");
  const double Tc = term["Tc"].positive();
  ideal.add_heat_capacity(c[0].number(), 0, term["T0"].positive(), Tc);
  if (c[1].number() != 0) ideal.planck_einstein.push_back({c[1].number(), -2 * c[2].number() / Tc, 1, -1});
  if (c[3].number() != 0) ideal.planck_einstein.push_back({-c[3].number(), -2 * c[4].number() / Tc, 1, 1});
}

void add_ideal(const JsonNode& term, IdealTerms& ideal) {
  const std::string type = term["type"].text();
  const auto is = [&](const std::string& kind) { return type == "IdealGasHelmholtz" + kind; };
  if (is("Lead") || is("EnthalpyEntropyOffset")) {
    ideal.constant += term["a1"].number();
    ideal.tau += term["a2"].number();
  } else if (is("LogTau")) {
    ideal.ln_tau += term["a"].number();
  } else if (is("Power")) {
    append(ideal.power, term.rows({"n", "t"}));
  } else if (is("PlanckEinstein")) {
    for (const auto& row : term.rows({"n", "t"})) ideal.planck_einstein.push_back({row[0], -row[1], 1, -1});
  } else if (is("PlanckEinsteinFunctionT")) {
    const double Tc = term["Tcrit"].positive();
    for (const auto& row : term.rows({"n", "v"})) ideal.planck_einstein.push_back({row[0], -row[1] / Tc, 1, -1});
  } else if (is("PlanckEinsteinGeneralized")) {
    append(ideal.planck_einstein, term.rows({"n", "t", "c", "d"}));
  } else if (is("CP0Constant")) {
    ideal.add_heat_capacity(term["cp_over_R"].number(), 0, term["T0"].positive(), term["Tc"].positive());
  } else if (is("CP0PolyT")) {
    for (const auto& row : term.rows({"c", "t"})) {
      ideal.add_heat_capacity(row[0], row[1], term["T0"].positive(), term["Tc"].positive());
    }
  } else if (is("CP0AlyLee")) {
    add_aly_lee(term, ideal);
  } else {
    term["type"].reject("is not a kind of term that fenchel knows");
  }
}

void add_rows(Document& document, const std::string& key, std::string_view columns, const Rows& more) {
  Rows table = document.rows(key, columns);
  append(table, more);
  if (!table.empty()) document.set(key, table);
}

void translate_ideal(const JsonNode& terms, Document& document) {
  IdealTerms ideal;
  for (const JsonNode& term : terms.items()) add_ideal(term, ideal);
  document.set("ideal.constant", ideal.constant);
  document.set("ideal.tau", ideal.tau);
  document.set("ideal.ln_tau", ideal.ln_tau);
  if (ideal.tau_ln_tau != 0) document.set("ideal.tau_ln_tau", ideal.tau_ln_tau);
  add_rows(document, "ideal.power", "n, t", ideal.power);
  for (const auto& row : ideal.planck_einstein) {
    if (row[2] == 1 && row[3] == -1) {
      add_rows(document, "ideal.planck_einstein", "n, t", {{row[0], -row[1]}});
    } else {
      add_rows(document, "ideal.planck_einstein_general", "n, t, c, d", {row});
    }
  }
}

void translate_residual(const JsonNode& term, Document& document) {
  const std::string type = term["type"].text();
  const auto is = [&](const std::string& kind) { return type == "ResidualHelmholtz" + kind; };
  const auto add = [&](const ResidualKind& kind, const Rows& rows) {
    add_rows(document, kind.key_in("residual"), kind.columns, rows);
  };
  if (is("Power")) {
    add(residual::power, term.rows({"n", "d", "t", "l"}));
  } else if (is("Exponential")) {
    // CoolProp drops an exponential whose exponent is 0.
    for (auto row : term.rows({"n", "d", "t", "g", "l"})) {
      if (row[4] == 0) row[3] = 0;
      add(residual::exponential, {row});
    }
  } else if (is("Lemmon2005")) {
    for (const auto& row : term.rows({"n", "d", "t", "l", "m"})) {
      add(residual::double_exponential,
          {{row[0], row[1], row[2], row[3] == 0 ? 0.0 : 1.0, row[3], row[4] == 0 ? 0.0 : 1.0, row[4]}});
    }
  } else if (is("DoubleExponential")) {
    add(residual::double_exponential, term.rows({"n", "d", "t", "gd", "ld", "gt", "lt"}));
  } else if (is("Gaussian")) {
    add(residual::gaussian, term.rows({"n", "d", "t", "eta", "epsilon", "beta", "gamma"}));
  } else if (is("GaoB")) {
    add(residual::gao, term.rows({"n", "d", "t", "eta", "epsilon", "beta", "gamma", "b"}));
  } else if (is("NonAnalytic")) {
    add(residual::non_analytic, term.rows({"n", "a", "b", "beta", "A", "B", "C", "D"}));
  } else {
    term["type"].reject("is not a kind of term that fenchel knows");
  }
}

void translate_constants(const JsonNode& equation, Document& document) {
  const double molar_mass = equation.measure("molar_mass", "kg/mol");
  document.set("molar_mass", molar_mass);
  document.set("gas_constant", equation.measure("gas_constant", "J/mol/K"));
  document.set("range.T_min", equation["STATES"]["sat_min_liquid"].measure("T", "K"));
  document.set("range.T_max", equation.measure("T_max", "K"));
  document.set("range.p_max", equation.measure("p_max", "Pa"));

  // The file's own critical point is shared by its equations, and often stale. The reducing state is nearer.
  const JsonNode reducing = equation["STATES"]["reducing"];
  const double T = reducing.measure("T", "K");
  const double rho = reducing.measure("rhomolar", "mol/m^3") * molar_mass;
  document.set("critical.T", T);
  document.set("critical.p", reducing.measure("p", "Pa"));
  document.set("critical.rho", rho);
  for (const char* key : {"accentric", "acentric"}) {  // The first is CoolProp 5.0's spelling.
    if (equation.has(key)) document.set("critical.acentric", equation[key].number());
  }
  document.set("reducing.T", T);
  document.set("reducing.rho", rho);
}

void translate_surface_tension(const JsonNode& line, Document& document) {
  if (line.has("BibTeX")) document.set("surface_tension.source", line["BibTeX"].text());
  document.set("surface_tension.T", line["Tc"].positive());
  document.set("surface_tension.terms", line.rows({"a", "n"}));
}

void translate_melting(const JsonNode& line, Document& document) {
  const std::string type = line["type"].text();
  const std::string form = type == "Simon" ? "simon" : type == "polynomial_in_Tr" ? "power" : "excess";
  if (form == "excess" && type != "polynomial_in_Theta") line["type"].reject("is not a form that fenchel knows");
  int count = 0;
  for (const JsonNode& piece : line["parts"].items()) {
    const std::string section = fmt::format("melting[{}].", ++count);
    if (line.has("BibTeX")) document.set(section + "source", line["BibTeX"].text());
    document.set(section + "form", form);
    document.set(section + "span", Document::Numbers{piece["T_min"].positive(), piece["T_max"].positive()});
    document.set(section + "T", piece["T_0"].positive());
    document.set(section + "p", piece["p_0"].number());
    document.set(section + "terms",
                 form == "simon" ? Rows{{piece["a"].number(), piece["c"].number()}} : piece.rows({"a", "t"}));
  }
}

/// A blend cannot do without these: they say where its equation is only approximate.
void translate_glide(const JsonNode& fluid, const std::string& source, Document& document) {
  for (const auto& [section, key] : {std::pair<std::string, std::string>{"bubble.", "pL"}, {"dew.", "pV"}}) {
    const JsonNode line = fluid["ANCILLARIES"][key];
    if (!line.is_true("using_tau_r")) line["using_tau_r"].reject("must be true in the lines of a pseudo-pure blend");
    document.set(section + "source", source);
    document.set(section + "form", "wagner");
    document.set(section + "span", Document::Numbers{line["Tmin"].positive(), line["Tmax"].positive()});
    document.set(section + "T", line["T_r"].positive());
    document.set(section + "p", line["reducing_value"].positive());
    document.set(section + "terms", line.rows({"n", "t"}));
  }
}

/// The equation of state is of use without a line, so one that cannot be read is left out.
void translate_line(const JsonNode& fluid, const std::string& key, void (*translate)(const JsonNode&, Document&),
                    Document& document) {
  if (!fluid.has("ANCILLARIES") || !fluid["ANCILLARIES"].has(key)) return;
  try {
    Document longer = document;
    translate(fluid["ANCILLARIES"][key], longer);
    static_cast<void>(read_lines(longer));
    document = std::move(longer);
  } catch (const InputError&) {
    return;
  }
}

nlohmann::json parse(std::string_view text, const std::string& origin) {
  try {
    return nlohmann::json::parse(text);
  } catch (const nlohmann::json::exception& error) {
    const std::string_view message = error.what();
    refuse("{}: not valid JSON: {:.200}", origin, message.substr(message.find(' ') + 1));
  }
}

}  // namespace

Document from_coolprop(std::string_view json, const std::string& origin, int alternative) {
  const nlohmann::json file = parse(json, origin);
  require(!file.is_array() || file.size() == 1, "{}: the list holds {} fluids, and must hold one", origin, file.size());
  const JsonNode fluid(file.is_array() ? file.front() : file, origin);
  const std::vector<JsonNode> equations = fluid["EOS"].items();
  require(alternative >= 0 && alternative < std::ssize(equations),
          "{}: there is no equation {}; the file has {}, numbered from 0", origin, alternative, equations.size());
  const JsonNode& equation = equations[alternative];
  const bool is_flat = !fluid.has("INFO") && fluid.has("NAME");  // As up to CoolProp 6.0.
  const std::string name = (is_flat ? fluid : fluid["INFO"])["NAME"].text();

  Document document(origin);
  document.set("name", name);
  const std::string source = equation.has("BibTeX_EOS") ? equation["BibTeX_EOS"].text() : "an unnamed equation";
  document.set("source", source + ", from a CoolProp file");
  document.set("model", multiparameter::Model::name);
  translate_constants(equation, document);
  translate_ideal(equation["alpha0"], document);
  for (const JsonNode& term : equation["alphar"].items()) translate_residual(term, document);
  if (fluid.has("TRANSPORT")) translate_transport(fluid["TRANSPORT"], document);
  for (const auto& [paper, correlation] : reference_transport) {
    const bool has_both = document.has("transport.viscosity") && document.has("transport.conductivity");
    if (source != paper || has_both) continue;
    erase_correlations(document);
    document.set("transport.model", correlation);
  }
  if (equation.is_true("pseudo_pure")) translate_glide(fluid, source, document);
  translate_line(fluid, "surface_tension", translate_surface_tension, document);
  translate_line(fluid, "melting_line", translate_melting, document);
  return document;
}

}  // namespace fenchel
