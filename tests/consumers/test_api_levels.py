"""The version macros, and C programs of each API level."""

import re
import tomllib

import pytest
from building import BUILD, HERE, ROOT, run

STRICT = ("-Wall", "-Wextra", "-pedantic", "-Werror", f"-I{ROOT / 'include'}")
LINK = (f"-L{BUILD}", "-lfenchel", f"-Wl,-rpath,{BUILD}")


@pytest.mark.parametrize("compiler", [("cc", "-std=c99"), ("c++", "-std=c++11", "-x", "c++")], ids=["c", "cpp"])
@pytest.mark.parametrize("level", [1, 2, 3])
def test_options_are_read_as_the_program_has_them(compiler, level, tmp_path):
    run(*compiler, *STRICT, HERE / f"api_levels/level_{level}.c", *LINK, cwd=tmp_path)
    assert run(tmp_path / "a.out", cwd=tmp_path) == "passed\n"
    calls_sized = "_sized" in run("nm", "-u", tmp_path / "a.out")
    assert calls_sized == (level > 1)


def test_the_macros_give_the_version_of_the_library_and_of_the_package(tmp_path):
    (tmp_path / "main.c").write_text("""
        #include <fenchel/fenchel.h>
        #include <stdio.h>
        #if FENCHEL_VERSION_NUMBER < FENCHEL_MAKE_VERSION(0, 1, 0)
        #error
        #endif
        #if FENCHEL_MAKE_VERSION(0, 999, 999) >= FENCHEL_MAKE_VERSION(1, 0, 0)
        #error
        #endif
        int main(void) {
          printf("%d.%d.%d ", FENCHEL_VERSION_MAJOR, FENCHEL_VERSION_MINOR, FENCHEL_VERSION_PATCH);
          return puts(fenchel_version()) < 0;
        }""")
    run("cc", *STRICT, "main.c", *LINK, cwd=tmp_path)
    of_header, of_library = run(tmp_path / "a.out").split()
    (rule,) = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["dynamic-metadata"]
    parts = re.search(rule["regex"], (ROOT / rule["input"]).read_text()).groupdict()
    assert of_header == of_library == rule["result"].format(**parts)
