"""Write the multi-fluid model's pairs, departure functions and blends, and their credits in NOTICES.md.

They come from the installed CoolProp package, and name their fluids as the built-in fluids' files do.

Example: PYTHONPATH=build/python python tools/make_blends.py
"""

import collections
import json
import math
import re
import tomllib
from pathlib import Path

import CoolProp.CoolProp as coolprop
from make_fluids import FOLDER, ROOT, Papers, Table, heading, plain, spell, spell_entry, write_files

BLENDS = ROOT / "src/catalogue/data/blends"


def coolprop_list(key: str) -> list[Table]:
    """The list whose first entry has this key. CoolProp has no call for it, but holds it as JSON in its module."""
    text = Path(coolprop.__file__).read_bytes().decode("latin-1")
    found = re.search(rf'\[\s*\{{\s*"[^{{}}]*"{key}"', text)
    assert found, f"CoolProp holds no list with {key}"
    return list(json.JSONDecoder().raw_decode(text, found.start())[0])


def builtin_fluids() -> dict[str, Table]:
    """By CAS number."""
    files = [tomllib.loads(path.read_text()) for path in FOLDER.glob("*.toml")]
    by_name = {plain(name): file for file in files for name in (file["name"], *file.get("aliases", []))}
    names = coolprop.get_global_param_string("FluidsList").split(",")
    return {coolprop.get_fluid_param_string(name, "CAS"): by_name[plain(name)] for name in names}


def reducing_parameters(pair: Table, fluids: list[Table]) -> list[float]:
    """beta_T, gamma_T, beta_v and gamma_v. Lemmon's xi and zeta are a case of these."""
    if "xi" not in pair:
        return [pair[key] for key in ("betaT", "gammaT", "betaV", "gammaV")]
    T = [fluid["reducing"]["T"] for fluid in fluids]
    v = [fluid["molar_mass"] / fluid["reducing"]["rho"] for fluid in fluids]
    gamma_T = (sum(T) + pair["xi"]) / (2 * math.sqrt(math.prod(T)))
    gamma_v = 4 * (sum(v) + pair["zeta"]) / sum(map(math.cbrt, v)) ** 3
    return [1, float(f"{gamma_T:.15g}"), 1, float(f"{gamma_v:.15g}")]


def known_pairs(fluids: dict[str, Table]) -> list[Table]:
    """Those of two built-in fluids. Of two entries for one pair the later holds, as in CoolProp."""
    pairs = {}
    for pair in coolprop_list("CAS1"):
        numbers = pair["CAS1"], pair["CAS2"]
        if all(number in fluids for number in numbers):
            both = [fluids[number] for number in numbers]
            own = {"name": "&".join(fluid["name"] for fluid in both), "reducing": reducing_parameters(pair, both)}
            pairs[frozenset(numbers)] = pair | own
    return sorted(pairs.values(), key=lambda pair: pair["name"].lower())


def departure_terms(function: Table) -> Table:
    terms = collections.defaultdict(list)
    plain_count = len(function["n"]) if function["type"] == "Exponential" else function["Npower"]
    for k, head in enumerate(zip(function["n"], function["d"], function["t"], strict=True)):
        if k < plain_count:
            terms["power"].append([*head, function["l"][k] if "l" in function else 0])
        else:
            kind = {"GERG-2008": "gerg", "Gaussian+Exponential": "gaussian"}[function["type"]]
            terms[kind].append([*head, *(function[key][k] for key in ("eta", "epsilon", "beta", "gamma"))])
    return terms


def spell_list(key: str, values: list[str] | list[float]) -> str:
    line = f"{key} = {spell(values)}"
    return line if len(line) <= 120 else "\n".join([f"{key} = [", *(f"  {spell(value)}," for value in values), "]"])


def cite(papers: Papers, key: str) -> str:
    return papers.cite(key) if key in papers.entries else f'CoolProp, which notes "{key}"'


def spell_pairs(pairs: list[Table], papers: Papers) -> str:
    text = '# "first&second" = [beta_T, gamma_T, beta_v, gamma_v]. In the other order, both betas are inverted.\n'
    for key in sorted({pair["BibTeX"] for pair in pairs}):
        text += f"\n[[paper]]\n{spell_entry('paper', 'source', cite(papers, key))}\n"
        text += "".join(f'"{pair["name"]}" = {spell(pair["reducing"])}\n' for pair in pairs if pair["BibTeX"] == key)
    return text


def spell_departures(pairs: list[Table], papers: Papers) -> str:
    text = "# Each function serves its pairs, with the weights F. The terms are those of a fluid file, but for gerg:\n"
    text += "# n delta^d tau^t exp(-eta (delta - epsilon)^2 - beta (delta - gamma)).\n"
    for function in coolprop_list("l"):
        served = [pair for pair in pairs if pair.get("function") in (function["Name"], *function["aliases"])]
        if not served:
            continue
        lines = ["[[function]]", spell_entry("function", "source", cite(papers, function["BibTeX"]))]
        lines += [spell_list("pairs", [pair["name"] for pair in served]), spell_list("F", [p["F"] for p in served])]
        lines += [spell_entry("residual", kind, rows) for kind, rows in departure_terms(function).items()]
        text += "\n" + "\n".join(lines) + "\n"
    return text


def spell_blends(fluids: dict[str, Table]) -> str:
    text = "# z holds mole fractions.\n"
    for name, blend in sorted({blend["name"]: blend for blend in coolprop_list("mole_fractions")}.items()):
        components = [fluids[coolprop.get_fluid_param_string(fluid, "CAS")]["name"] for fluid in blend["fluids"]]
        lines = [f"name = {spell(name)}", spell_list("components", components)]
        text += "\n".join(["\n[[blend]]", *lines, spell_list("z", blend["mole_fractions"])]) + "\n"
    return text


def credits_of(pairs: list[Table], papers: Papers) -> str:
    counts = collections.Counter(pair["BibTeX"] for pair in pairs)
    return "".join(f"| {count} | {cite(papers, key)} |\n" for key, count in counts.most_common())


def make_files() -> dict[Path, str]:
    papers, fluids = Papers(), builtin_fluids()
    pairs = known_pairs(fluids)
    notices = ROOT / "NOTICES.md"
    table = re.compile(r"(\| Pairs \| From \|\n.*\n)(\|.*\n)*")
    return {
        BLENDS / "pairs.toml": heading("make_blends") + spell_pairs(pairs, papers),
        BLENDS / "departures.toml": heading("make_blends") + spell_departures(pairs, papers),
        BLENDS / "predefined.toml": heading("make_blends", ".") + spell_blends(fluids),
        notices: table.sub(lambda match: match[1] + credits_of(pairs, papers), notices.read_text()),
    }


if __name__ == "__main__":
    write_files(make_files, __doc__)
