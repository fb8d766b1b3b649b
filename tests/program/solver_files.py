"""Readers of the exported formats, written from their descriptions. Each interpolates as its solver does."""

import re

import numpy as np
from matplotlib.tri import LinearTriInterpolator, Triangulation
from scipy.interpolate import RegularGridInterpolator


class Su2:
    def __init__(self, path):
        text = path.read_text()
        blocks = {
            tag: body.strip().splitlines() for tag, body in re.findall(r"^<(\w+)>\n(.*?)^</\1>", text, re.S | re.M)
        }
        assert not re.search(r"</\w+>\n<", text)
        header = [line for line in blocks["Header"] if line]
        count = {key: header[header.index(f"[Number of {key}]") + 1] for key in ("points", "triangles", "hull points")}
        assert header[:2] == ["[Version]", "1.0.1"]
        names = [line.partition(":")[2] for line in header[header.index("[Variable names]") + 1 :]]
        assert len(names) == int(header[header.index("[Number of variables]") + 1])
        self.columns = dict(zip(names, np.loadtxt(blocks["Data"]).T, strict=True))
        self.triangles = np.loadtxt(blocks["Connectivity"], int) - 1
        self.hull = np.loadtxt(blocks["Hull"], int) - 1
        assert [len(self.columns["s"]), len(self.triangles), len(self.hull)] == [int(n) for n in count.values()]
        self.mesh = Triangulation(self.columns["Density"], self.columns["Energy"], self.triangles)

    def areas(self):
        x, y = self.mesh.x[self.triangles], self.mesh.y[self.triangles]
        return (x[:, 1] - x[:, 0]) * (y[:, 2] - y[:, 0]) - (x[:, 2] - x[:, 0]) * (y[:, 1] - y[:, 0])

    def outer_edges(self):
        edges = {
            (a, b)
            for corners in self.triangles.tolist()
            for a, b in zip(corners, corners[1:] + corners[:1], strict=True)
        }
        return {(a, b) for a, b in edges if (b, a) not in edges}

    def __call__(self, rho, e):
        s = {
            key: LinearTriInterpolator(self.mesh, values)(rho, e).filled(np.nan) for key, values in self.columns.items()
        }
        T = 1 / s["dsde_rho"]
        p = -(rho**2) * T * s["dsdrho_e"]
        T_e, T_rho = -(T**2) * s["d2sde2"], -(T**2) * s["d2sdedrho"]
        p_e = p * T_e / T - rho**2 * T * s["d2sdedrho"]
        p_rho = p * (2 / rho + T_rho / T) - rho**2 * T * s["d2sdrho2"]
        return {"T": T, "p": p, "s": s["s"], "c": np.sqrt(np.abs(p_rho + p * p_e / rho**2))}


class Rgp:
    TABLES = ("h", "c", "v", "cv", "cp", "dp_dv_T", "s", "mu", "lambda")
    SATURATED = ("h", "cp", "rho", "drho_dp_T", "s", "cv", "c", "mu", "lambda")

    def __init__(self, path):
        header, data = re.fullmatch(r"\$\$\$\$HEADER\n(.*)\$\$\$\$DATA\n(.*)", path.read_text(), re.S).groups()
        opening, _, tables = data.partition("$$SUPER_TABLE\n9\n")
        assert opening == header
        key, _, marker, count, *entries = header.splitlines()
        assert re.fullmatch(r"\$\$\$\w{1,8}", key) and marker == "$$PARAM" and len(entries) == 2 * int(count)
        self.parameters = dict(zip(entries[::2], entries[1::2], strict=True))
        superheat, _, saturation = tables.partition("$$SAT_TABLE\n")
        self.tables, self.clipped = {}, {}
        for number, name in enumerate(self.TABLES, 1):
            sizes, body = re.search(rf"\$TABLE_{number}\n(.*?)\n([^$]*)", superheat).groups()
            assert sizes == self.parameters[f"TABLE_{number}"]
            nT, nP = map(int, sizes.split())
            parts = np.split(np.array(body.split(), float), np.cumsum([nT, nP, nT * nP, nP]))
            self.T, self.p, values, self.T_clip, self.clipped[name] = parts
            assert len(self.clipped[name]) == nP
            self.tables[name] = RegularGridInterpolator((self.p, self.T), values.reshape(nP, nT))
        sizes, _, body = saturation.partition("\n")
        assert sizes == self.parameters["SAT_TABLE"] and sizes.split()[1:] == ["4", "9"]
        rows = np.array(body.split(), float).reshape(22, int(sizes.split()[0]))
        self.saturation = [
            {"p": rows[0], "T": rows[1]} | dict(zip(self.SATURATED, own, strict=True))
            for own in (rows[4:13], rows[13:])
        ]

    def __call__(self, p, T):
        return {name: table((p, T)) for name, table in self.tables.items()}


class OpenFoam:
    PLACES = {
        "rho": ("equationOfState", "rho"),
        "h": ("thermodynamics", "Hs"),
        "e": ("thermodynamics", "Es"),
        "cp": ("thermodynamics", "Cp"),
        "cv": ("thermodynamics", "Cv"),
        "mu": ("transport", "mu"),
        "lambda": ("transport", "kappa"),
    }

    def __init__(self, path):
        self.words = iter([*re.findall(r"[{}();]|[^\s{}();]+", re.sub("//.*", "", path.read_text())), "}"])
        self.entries = self._dictionary()

    def _dictionary(self):
        entries = {}
        while (key := next(self.words)) != "}":
            first = next(self.words)
            entries[key] = self._dictionary() if first == "{" else self._list(first, ";")
        return entries

    def _list(self, word, end):
        items = []
        while word != end:
            items.append(self._list(next(self.words), ")") if word == "(" else word)
            word = next(self.words)
        return items

    def __call__(self, p, T):
        found = {}
        for name, (section, key) in self.PLACES.items():
            if (table := self.entries["mixture"][section].get(key)) is None:
                continue
            rows, columns, values = table["values"]
            low, high, values = (np.array(part, float) for part in (*table["low"], *table["high"], values))
            assert values.shape == (int(rows), int(columns))
            assert (p >= low[0]).all() and (p < high[0]).all() and (low[1] <= T).all() and (high[1] > T).all()
            found[name] = RegularGridInterpolator(list(map(np.linspace, low, high, values.shape)), values)((p, T))
            if name == "rho":
                step = (high[0] - low[0]) / (len(values) - 1)
                slopes = RegularGridInterpolator(
                    [np.arange(len(values) - 1), np.linspace(low[1], high[1], values.shape[1])],
                    np.diff(values, axis=0) / step,
                )
                found["drho_dp_T"] = slopes(((p - low[0]) // step, T))
        return found


class Csv:
    def __init__(self, path):
        self.rows = np.genfromtxt(path, delimiter=",", names=True)

    def __call__(self, x, y):
        names = self.rows.dtype.names
        axes = [np.unique(self.rows[name]) for name in names[:2]]
        shape = tuple(map(len, axes))
        return {name: RegularGridInterpolator(axes, self.rows[name].reshape(shape))((x, y)) for name in names[2:]}
