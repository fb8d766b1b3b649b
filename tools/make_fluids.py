"""Write the built-in fluids' files, and their credits in NOTICES.md, from the installed CoolProp package.

The library does the translation, as it does for a user's CoolProp file. This adds the names, the papers, and the few
figures that CoolProp lacks. A fluid with corresponding states copies from a built-in reference fluid, so after a change
to one of those, build and run this again.

Example: PYTHONPATH=build/python python tools/make_fluids.py
"""

import argparse
import json
import re
import sys
import tempfile
import textwrap
import tomllib
import unicodedata
from collections.abc import Callable
from pathlib import Path
from typing import Any

import CoolProp
import CoolProp.CoolProp as coolprop

import fenchel

ROOT = Path(__file__).resolve().parents[1]
FOLDER = ROOT / "src/catalogue/data/fluids"
WIDTH = 120

Table = dict[str, Any]

SECTIONS = [
    *("range", "critical", "reducing", "ideal", "residual", "bubble", "dew", "surface_tension", "melting"),
    *("sublimation", "transport", "reference", "correlation"),
]
FIRST_KEYS = ["name", "aliases", "source", "model", "molar_mass", "kind", "form", "span", "of", "over"]
COLUMNS = {
    "power": "n, d, t, l",
    "exponential": "n, d, t, g, l",
    "double_exponential": "n, d, t, g, l, k, m",
    "gaussian": "n, d, t, eta, epsilon, beta, gamma",
    "gerg": "n, d, t, eta, epsilon, beta, gamma",
    "gao": "n, d, t, eta, epsilon, beta, gamma, b",
    "non_analytic": "n, a, b, beta, A, B, C, D",
    "ideal.power": "n, t",
    "planck_einstein": "n, t",
    "planck_einstein_general": "n, t, c, d",
}


def plain(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", name.lower())


def without_latex(text: str) -> str:
    accents = {'"': "\u0308", "'": "\u0301", "`": "\u0300", "^": "\u0302", "~": "\u0303", "v": "\u030c", "c": "\u0327"}
    text = re.sub(r"\\([\"'`^~]|[vc](?=[{ ]))[{ ]?\\?(\w)", lambda match: match[2] + accents[match[1]], text)
    text = re.sub(r"\\(textit|textrm|mathrm|emph|rm|it)\b ?", "", text.replace("\\ss", "ß").replace("--", "-"))
    return unicodedata.normalize("NFC", " ".join(re.sub(r"[{}$_\\]", "", text.replace("~", " ")).split()))


def surname(name: str) -> str:
    """The last word, with any particles before it, as in "K.M. de Reuck"."""
    return str(re.findall(r"(?:\b(?:Nieto|de|da|van|von) )*[^ .]+$", name)[0])


class Papers:
    """CoolProp's bibliography."""

    def __init__(self) -> None:
        text = (Path(CoolProp.__file__).parent / "CoolPropBibTeXLibrary.bib").read_text()
        self.entries = dict(re.findall(r"^@\w+\{([^,]+),(.*?)(?=^@|\Z)", text, re.DOTALL | re.MULTILINE))

    def field(self, key: str, name: str) -> str:
        found = re.search(rf"^\s*{name}\s*=\s*(.*?),?\s*(?=^\s*\w+\s*=|^}})", self.entries[key], re.I | re.S | re.M)
        return without_latex(found[1].strip('"')) if found else ""

    def brief(self, key: str) -> str:
        authors = re.sub(r",? Jr\.?", "", self.field(key, "author")).split(" and ")
        names = [author.partition(",")[0] if "," in author else surname(author) for author in authors]
        listed = (
            f"{names[0]} et al." if len(names) > 5 else " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
        )
        year = re.findall(r"\d{4}", f"{self.field(key, 'year')} {key}")[0]
        return f"{listed} ({year})"

    def cite(self, keys: str) -> str:
        return "; ".join(f"{self.brief(key)}, {self.field(key, 'title').rstrip('.')}" for key in keys.split(","))


def translate(file: Table, equation: int) -> Table:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "fluid.json")
        path.write_text(json.dumps(file))
        return tomllib.loads(fenchel.Fluid(str(path), equation=equation).definition_text)


def tidy(number: float) -> float:
    """Takes off what a change of units left in the last digit, as in 322.00000000000006."""
    short = float(f"{number:.13g}")
    return short if abs(short - number) <= 3e-16 * abs(number) else number


def amend(fluid: Table, amendments: Table) -> None:
    """Sets keys, in sections too. An entry of a list of sections is found by its name, or by its number from 1."""
    for key, value in amendments.items():
        if not isinstance(value, dict):
            fluid[key] = value
        elif isinstance(fluid.get(key), list):
            entries = {entry.get("name", str(k)): entry for k, entry in enumerate(fluid[key], 1)}
            for name, changes in value.items():
                entries[name].update(changes)
        else:
            fluid.setdefault(key, {}).update(value)


def make_fluid(name: str, amendments: Table, papers: Papers) -> Table:
    (file,) = json.loads(coolprop.get_fluid_param_string(name, "JSON"))
    number = amendments.pop("equation", 0)
    equation = file["EOS"][number]
    fluid = translate(file, number)
    fluid["source"] = papers.cite(equation["BibTeX_EOS"])
    for key in {"viscosity", "conductivity"} & set(file.get("TRANSPORT", {})):
        fluid["transport"][key] = papers.cite(fluid["transport"][key])  # It is missing if the translation failed.
    for line in [*fluid.get("melting", []), *filter(None, map(fluid.get, ["surface_tension", "bubble", "dew"]))]:
        line["source"] = papers.cite(line["source"])
    for section in ("range", "critical", "reducing"):
        fluid[section] = {key: tidy(value) for key, value in fluid[section].items()}
    amend(fluid, amendments)
    spellings: dict[str, str] = {}
    for alias in [fluid["name"], *fluid.get("aliases", []), *([name, *file["INFO"]["ALIASES"]] if number == 0 else [])]:
        spellings.setdefault(plain(alias), alias)
    return fluid | {"aliases": list(spellings.values())[1:]}


def spell(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(spell, value))}]"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else repr(value + 0).removesuffix(".0")


def spell_entry(section: str, key: str, value: Any) -> str:
    line = f"{key} = {spell(value)}"
    if isinstance(value, list) and value and isinstance(value[0], list):
        columns = COLUMNS.get(f"{section}.{key}", COLUMNS.get(key))
        if columns or len(line) > WIDTH or len(value) > 4:
            return "\n".join(
                [f"{key} = [" + (f"  # {columns}" if columns else ""), *(f"  {spell(row)}," for row in value), "]"]
            )
    if isinstance(value, str) and len(line) > WIDTH:
        lines = textwrap.wrap(f'{key} = ""{spell(value)}""', WIDTH - 2, break_on_hyphens=False, break_long_words=False)
        return " \\\n".join(lines)
    return line


def spell_section(section: str, table: Table) -> str:
    keys = sorted(table, key=lambda key: [*FIRST_KEYS, key].index(key))
    return "".join(spell_entry(section, key, table[key]) + "\n" for key in keys if table[key] != [])


def heading(script: str, end: str = ", which took the figures from these papers.") -> str:
    return f"# Made by tools/{script}.py from CoolProp {CoolProp.__version__.rpartition('.')[0]} (MIT licence){end}\n"


def spell_fluid(fluid: Table) -> str:
    text = heading("make_fluids")
    text += spell_section("", {key: value for key, value in fluid.items() if key not in SECTIONS})
    for section in filter(fluid.__contains__, SECTIONS):
        if isinstance(fluid[section], list):
            text += "".join(f"\n[[{section}]]\n{spell_section(section, entry)}" for entry in fluid[section])
        else:
            text += f"\n[{section}]\n{spell_section(section, fluid[section])}"
    return text


def credits_of(fluid: Table) -> str:
    transport = fluid.get("transport", {})
    lines = [fluid.get("surface_tension", {}), *fluid.get("melting", [{}])[:1]]
    sources = [
        transport.get("viscosity", ""),
        transport.get("conductivity", ""),
        *(line.get("source", "") for line in lines),
    ]
    cells = [fluid["name"], fluid["source"], *(re.sub(r"(\(\d{4}\)),.*", r"\1", source) for source in sources)]
    return f"| {' | '.join(cells)} |\n"


def make_files() -> dict[Path, str]:
    papers, amendments = Papers(), tomllib.loads(Path(__file__).with_suffix(".toml").read_text())
    names = sorted({*coolprop.get_global_param_string("FluidsList").split(","), *amendments})
    fluids = {}
    for name in names:
        own = amendments.get(name, {})
        fluid = make_fluid(own.pop("coolprop", name), own, papers)
        fluids[FOLDER / f"{own_file_name(fluid['name'])}.toml"] = fluid
    spellings = [plain(name) for fluid in fluids.values() for name in (fluid["name"], *fluid["aliases"])]
    if shared := {name for name in spellings if spellings.count(name) > 1}:
        sys.exit(f"two fluids share the names {sorted(shared)}")
    rows = "".join(credits_of(fluids[path]) for path in sorted(fluids))
    notices = ROOT / "NOTICES.md"
    table = re.compile(r"(\| Fluid \| Equation of state \|.*\n.*\n)(\|.*\n)*")
    return {path: spell_fluid(fluid) for path, fluid in fluids.items()} | {
        notices: table.sub(lambda match: match[1] + rows, notices.read_text())
    }


def own_file_name(name: str) -> str:
    return re.sub(r"[()]", "", name.lower()).replace("d5-", "d5_")


def write_files(make: Callable[[], dict[Path, str]], description: str) -> None:
    """The command line of a script that makes these files."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--check", action="store_true", help="write nothing, and fail if a file would change")
    arguments = parser.parse_args()
    stale = {path: text for path, text in make().items() if not path.exists() or path.read_text() != text}
    if arguments.check and stale:
        sys.exit(f"these would change: {', '.join(path.name for path in stale)}")
    for path, text in stale.items():
        path.write_text(text)


if __name__ == "__main__":
    write_files(make_files, __doc__)
