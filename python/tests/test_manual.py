"""The Python in the manual runs as it stands, from the root of the checkout."""
import importlib.util
import re
import runpy
import shutil

import pytest
from conftest import CHECKOUT

import gainflow


def blocks(page):
    return re.findall(r"^```python\n(.*?)^```", (CHECKOUT / page).read_text(), re.M | re.S)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/modelling-systems.md"])
def test_pages(page, server, monkeypatch):
    monkeypatch.chdir(CHECKOUT)
    monkeypatch.setenv("GAINFLOW_SERVER", server)
    # Debian has no Pyomo. The Go tests solve files that it wrote, with the command line that it uses.
    has_pyomo = importlib.util.find_spec("pyomo")
    runnable = [block for block in blocks(page) if "SolverFactory" not in block or (has_pyomo and "import" in block)]
    assert runnable
    names = {}
    for block in runnable:
        exec(compile(block, page, "exec"), names)


def test_the_rolling_example(capsys):
    runpy.run_path(str(CHECKOUT / "examples" / "rolling.py"))
    years = capsys.readouterr().out.splitlines()
    assert len(years) == 10 and len({line[5:] for line in years}) > 5


def test_the_readmes_word_for_pyomo_is_the_program_on_path():
    [name] = re.findall(r'SolverFactory\("(\w+)"\)', (CHECKOUT / "README.md").read_text())[-1:]
    assert shutil.which(name) == gainflow.binary()
