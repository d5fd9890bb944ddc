"""Set up a private environment in .venv, and then:

python start.py [Jupyter arguments]       open the course in JupyterLab
python start.py update                    bring in our corrections, and keep your own work
python start.py present 10 [--pdf]        show that chapter as slides, or write them as a PDF
python start.py book [--serve]            build the live web book in build/book, and show it
python start.py figures                   draw the pictures in figures/ again
python start.py test [pytest arguments]   run every test, the notebooks included
python start.py refresh [notebooks]       run the notebooks and store their outputs in them
"""

from __future__ import annotations

import hashlib
import os
import runpy
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
TOOLS = ("present", "book", "figures", "refresh")
SERVER_SETTINGS = str(ROOT / "tools/jupyter")


def fingerprint(requirements: str) -> str:
    """It changes with the requirements, and if the folder moves, which breaks an environment."""
    sources = [(ROOT / name).read_bytes() for name in (requirements, "pyproject.toml")]
    return hashlib.sha256(b"\0".join([*sources, os.fsencode(ROOT)])).hexdigest()


def install(requirements: str) -> None:
    # The stamp is written last, so a broken install is never taken as done.
    stamp = ENVIRONMENT / requirements.replace("requirements", "installed")
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == fingerprint(requirements):
        return
    print(f"Installing {requirements} into .venv. This takes a few minutes, once.", flush=True)
    stamp.unlink(missing_ok=True)
    pip = [str(PYTHON), "-m", "pip"]
    if not PYTHON.exists() or subprocess.run([*pip, "--version"], capture_output=True).returncode:
        attempt(
            [sys.executable, "-m", "venv", "--clear", str(ENVIRONMENT)],
            "Creating .venv failed. On Debian or Ubuntu, install the package python3-venv.",
        )
    attempt(
        [*pip, "install", "--disable-pip-version-check", "-r", requirements],
        f"Installing {requirements} failed; pip says why above. Check the network and the disk.",
    )
    stamp.write_text(fingerprint(requirements))


def attempt(command: list[str], complaint: str) -> None:
    if subprocess.run(command, cwd=ROOT).returncode:
        sys.exit(f"\n{complaint}\nRun this command again to retry.")


def module_and_arguments(arguments: list[str]) -> list[str]:
    if arguments[:1] == ["test"]:
        notebooks = ["--nbval", "--nbval-current-env", "--nbval-sanitize-with=tests/sanitize.cfg"]
        # A notebook's cells share a kernel, so each worker is given whole files.
        workers = ["-n", "auto", "--dist", "loadfile"]
        return ["pytest", *notebooks, *workers, *arguments[1:]]
    if arguments and arguments[0] in TOOLS:
        # The tool runs in the course's folder, which need not be where the reader stands.
        rest = [str(Path(a).resolve()) if a.endswith(".ipynb") else a for a in arguments[1:]]
        return [f"tools.{arguments[0]}", *rest]
    # Jupyter refuses an option given twice, and a place that the reader names comes first.
    own_choice = ("default_url", "root_dir", "notebook-dir", "notebook_dir", ".ipynb")
    if any(word in argument for word in own_choice for argument in arguments):
        return ["jupyterlab", *arguments]
    first = min(path.name for path in (ROOT / "notebooks").glob("[0-9][0-9]_*.ipynb"))
    return ["jupyterlab", f"--LabApp.default_url=/lab/tree/notebooks/{first}", *arguments]


def own_variables(module: str) -> dict[str, str]:
    if module == "pytest":  # its workers fill the cores already, and pass Greek through pipes
        threads = os.environ.get("OPENBLAS_NUM_THREADS", "1")
        return {"OPENBLAS_NUM_THREADS": threads, "PYTHONUTF8": "1"}
    if module == "jupyterlab":
        folders = [os.environ.get("JUPYTER_CONFIG_PATH"), SERVER_SETTINGS]
        return {"JUPYTER_CONFIG_PATH": os.pathsep.join(filter(None, folders))}
    return {}


def run(module: str, *arguments: str) -> int:
    command = [str(PYTHON), "-m", module, *arguments]
    # As activation would, so that the kernel and `!pip` in a notebook are those of .venv.
    path = os.pathsep.join([str(PYTHON.parent), os.environ.get("PATH", "")])
    variables = {**os.environ, "PATH": path, "JUPYTER_PREFER_ENV_PATH": "1"}
    variables |= own_variables(module)
    os.chdir(ROOT)
    if os.name != "nt":
        os.execve(command[0], command, variables)
    # Windows cannot replace a process. Ctrl-C reaches the child too, so leave it to the child.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.run(command, env=variables).returncode


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this file is what an old Python meets first)
        sys.exit(f"The course needs Python 3.11 or newer, but this is {sys.version.split()[0]}.")
    if arguments in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    if arguments[:1] == ["update"]:  # it needs no environment, and may change what one needs
        sys.argv = sys.argv[1:]
        runpy.run_path(str(ROOT / "tools/update.py"), run_name="__main__")
        return 0
    install("requirements.txt")
    if arguments[:1] in (["book"], ["test"]):
        install("requirements-book.txt")
    return run(*module_and_arguments(arguments))


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit("\nInterrupted. Run this command again to go on.")
