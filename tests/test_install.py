"""The package as others get it: in a new environment, far from the checkout. It needs pip's index.

The wheel goes in first, with only the dependencies that it declares. The git URL then replaces it.
"""

import json
import os
import shutil
import subprocess
import sys
import tomllib
import zipfile

import nbformat
import pytest
from course import ROOT
from jupyter_client import KernelManager
from nbclient import NotebookClient
from packaging.requirements import Requirement

from tools.chapters import find

VARIABLES = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
USE = """
import json, sys
from importlib.metadata import distribution
import nsopt_lite as ns

problem = ns.problems.get("tr48")  # its table is a data file
explorer = ns.explore("|y - x^2| + (1 - x)^2", [-1.2, 1])
print(json.dumps({
    "inside": ns.__file__.startswith(sys.prefix),
    "origin": json.loads(distribution("nsopt_lite").read_text("direct_url.json")),
    "x": ns.minimize("|y - x^2| + (1 - x)^2", [-1.2, 1]).x.tolist(),
    "size": len(problem(problem.x0)[1]),
    "error": explorer.error,
    "frame": explorer._canvas.frame,
    "script": explorer._canvas._esm,
    "still": explorer._repr_mimebundle_()[0]["image/png"][:11],
}))
"""
WITH_OLD_WIDGETS = """
import sys, types
import ipywidgets
import nsopt_lite as ns

# All that anywidget asks of Colab.
sys.modules["google.colab.output"] = types.SimpleNamespace(
    enable_custom_widget_manager=lambda: None,
    _widgets=types.SimpleNamespace(_installed_url="manager.js"),
)
assert ipywidgets.__version__ == "7.7.1"
explorer = ns.explore("|x| + 2|y|", (1.3, 0.4))
explorer.controls["trial"].value = 2
explorer.controls["play"].playing = True
assert explorer.caption.startswith("Trial 2 of")
assert explorer.frame()["controls"]["play"]["playing"]
explorer
"""
VIEW = "application/vnd.jupyter.widget-view+json"


def run(*command, cwd=None):
    done = subprocess.run(command, cwd=cwd, env=VARIABLES, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def pip(python, *arguments):
    return run(python, "-m", "pip", "--disable-pip-version-check", *arguments)


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    folder = tmp_path_factory.mktemp("environment")
    try:
        pip(sys.executable, "download", "--retries=1", "--no-deps", "-d", folder, "setuptools")
    except AssertionError:
        reason = "pip cannot reach its index."
        (pytest.fail if os.environ.get("NSOPT_REQUIRE_INDEX") else pytest.skip)(reason)
    run(sys.executable, "-m", "venv", folder)
    return folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A copy of the checkout, for a build leaves files where it runs."""
    copy = tmp_path_factory.mktemp("source") / "course"
    litter = shutil.ignore_patterns(".*", "*venv", "build", "*.egg-info", "__pycache__")
    shutil.copytree(ROOT, copy, ignore=litter)
    shutil.copy(ROOT / ".gitignore", copy)
    return copy


def kernel(python):
    manager = KernelManager(kernel_name="python3")
    manager.kernel_spec.argv[0] = str(python)
    return manager


def check_outside_the_checkout(python, folder):
    """Solve, draw, and run a copied chapter. Return where pip says that the package came from."""
    seen = json.loads(run(python, "-c", USE, cwd=folder))
    assert seen["inside"]
    assert seen["x"] == pytest.approx([1, 1], abs=0.02)
    assert (seen["size"], seen["error"], seen["still"]) == (48, None, "iVBORw0KGgo")  # a PNG
    assert '"handles":["start"]' in seen["frame"]
    assert "pointermove" in seen["script"]

    pip(python, "install", "--no-compile", "ipykernel")
    notebook = nbformat.read(shutil.copy(find("1"), folder), as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell("print(ns.__file__)"))
    NotebookClient(notebook, kernel(python), startup_timeout=300).execute(
        cwd=str(folder), env=VARIABLES, cleanup_kc=True
    )
    assert notebook.cells[-1].outputs[0].text.startswith(str(python.parents[1]))
    kinds = [set(out.get("data", ())) for cell in notebook.cells for out in cell.get("outputs", [])]
    assert any({"image/png", VIEW} <= kind for kind in kinds)
    return seen["origin"]


def test_a_wheel(python, source, tmp_path):
    pip(python, "wheel", "--no-deps", "-w", tmp_path, source)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        packed = {name for name in archive.namelist() if ".dist-info/" not in name}
    files = filter(os.path.isfile, (source / "nsopt_lite").rglob("*"))
    assert packed == {path.relative_to(source).as_posix() for path in files}
    pip(python, "install", "--no-compile", wheel)
    assert check_outside_the_checkout(python, tmp_path)["url"] == wheel.as_uri()


@pytest.mark.skipif(not shutil.which("git"), reason="There is no git on the PATH.")
def test_a_git_url(python, source, tmp_path):
    author = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
    for command in ["init"], ["add", "."], [*author, "commit", "--no-gpg-sign", "-m", "Add all"]:
        run("git", *command, cwd=source)
    pip(python, "uninstall", "--yes", "nsopt_lite")
    pip(python, "install", "--no-compile", f"git+{source.as_uri()}")
    assert check_outside_the_checkout(python, tmp_path)["vcs_info"]["vcs"] == "git"


def test_the_ipywidgets_that_colab_has(python, tmp_path):
    """It goes in a folder of its own, ahead of the environment that runs the tests."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    (wanted,) = (Requirement(line) for line in project["dependencies"] if "ipywidgets" in line)
    assert "7.7.1" in wanted.specifier  # or pip would replace it
    old = ["ipywidgets==7.7.1", "ipython_genutils"]
    pip(python, "install", "--no-compile", "--no-deps", "--target", tmp_path, *old)

    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(WITH_OLD_WIDGETS)])
    client = NotebookClient(notebook, kernel(sys.executable), startup_timeout=300)
    # As an editor that names no cell.
    client.on_cell_execute = lambda **_: setattr(client.kc, "allow_stdin", True)
    client.execute(cwd=str(ROOT), env=VARIABLES | {"PYTHONPATH": str(tmp_path)}, cleanup_kc=True)
    still, view = (out for out in notebook.cells[0].outputs if out.output_type == "display_data")
    assert "image/png" in still.data
    assert VIEW not in still.data
    assert VIEW in view.data
    assert view.metadata[VIEW] == {"colab": {"custom_widget_manager": {"url": "manager.js"}}}
