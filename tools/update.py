"""Bring the course's corrections, and never overwrite your work: python start.py update

One rule decides everything. A file that equals some edition of the course holds nothing of yours,
so it may be replaced. Any other file stays as it is, and the new edition goes beside it.

Git's own records move last, so if an update is interrupted, the next one finishes it.
"""

from __future__ import annotations

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from functools import cache
from itertools import count
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
AGAIN = "Then run this command again."
BACK_UP = "If you have edited files since then, copy them to another folder first."
NO_CLONE = """This folder is not a git clone of the course. A ZIP download, say, cannot be updated.
Get the course with `git clone`, into a new folder. Copy your notebooks into its notebooks/,
over the ones there, and run this command in that folder."""

# A merge needs an author, and you may never have told git your name.
AUTHOR = ("-c", "user.name=Course update", "-c", "user.email=update@course.invalid")


class Entry(NamedTuple):
    """A file as git records it."""

    mode: str
    blob: str


class Cell(NamedTuple):
    """What you can write in a cell. Running and saving change none of it."""

    kind: str
    source: str
    tags: list[str]
    attachments: dict[str, object]


Content = list[Cell] | bytes


# Asking git


def git(*arguments: str, feed: bytes = b"", index: Path | None = None) -> bytes:
    variables = {**os.environ, "GIT_INDEX_FILE": str(index)} if index else None
    command = ["git", *arguments]
    return subprocess.run(
        command, cwd=ROOT, env=variables, input=feed, capture_output=True, check=True
    ).stdout


def ask(*arguments: str) -> str:
    """Git's answer, or "" if it has none."""
    try:
        return os.fsdecode(git(*arguments)).strip()
    except subprocess.CalledProcessError:
        return ""


def fields(output: bytes) -> list[str]:
    """With -z, git ends each field with a zero byte, and leaves unusual names unquoted."""
    return os.fsdecode(output).split("\0")[:-1]


def entries(*listing: str) -> dict[str, Entry]:
    """The files that ls-tree or ls-files lists."""
    found = {}
    for line in fields(git(*listing)):
        record, path = line.split("\t", 1)
        mode, blob = record.replace(" blob ", " ").split()[:2]
        found[path] = Entry(mode, blob)
    return found


def tree(commit: str) -> dict[str, Entry]:
    return entries("ls-tree", "-r", "-z", commit)


def history(commit: str) -> dict[str, list[str]]:
    """For each path, the blobs of all its editions, newest first."""
    commits = git("rev-list", commit)
    options = ["--stdin", "--root", "--no-commit-id", "-m", "-r", "-z"]
    changes = fields(git("diff-tree", *options, feed=commits))
    editions: dict[str, list[str]] = {}
    for change, path in zip(changes[::2], changes[1::2]):
        blob, status = change.split()[-2:]
        if status != "D":
            editions.setdefault(path, []).append(blob)
    return editions


def renames(base: str, tip: str) -> dict[str, str]:
    found = fields(git("diff-tree", "-r", "-z", "-M", "--diff-filter=R", base, tip))
    return dict(zip(found[1::3], found[2::3]))


# Comparing files


def cells(data: bytes) -> list[Cell]:
    found = [
        Cell(
            kind=cell["cell_type"],
            source="".join(cell["source"]),
            tags=sorted(cell.get("metadata", {}).get("tags", [])),
            attachments=cell.get("attachments") or {},
        )
        for cell in json.loads(data)["cells"]
    ]
    # Shift+Enter on the last cell adds an empty one.
    while found and not found[-1].source.strip() and not found[-1].attachments:
        found.pop()
    return found


def content(path: str, data: bytes) -> Content:
    """The cells of a readable notebook, and the bytes of anything else."""
    if path.endswith(".ipynb"):
        with suppress(ValueError, LookupError, TypeError, AttributeError):
            return cells(data)
    return data.replace(b"\r\n", b"\n")  # on Windows, git changes the ends of lines


@cache
def stored(path: str, blob: str) -> Content:
    return content(path, git("cat-file", "blob", blob))


def saved(file: Path) -> Content | None:
    """None for a folder, a link, or a file that cannot be read."""
    try:
        return None if file.is_symlink() else content(file.name, file.read_bytes())
    except OSError:
        return None


def lines(notebook: Content) -> set[str]:
    if isinstance(notebook, bytes):
        return set()
    return {line for cell in notebook for line in cell.source.splitlines()}


class Editions(NamedTuple):
    """Every edition that the course has had of one path."""

    path: str
    blobs: list[str]
    before: Entry | None  # at your last update
    latest: Entry | None

    def include(self, candidate: Content | None) -> bool:
        return any(candidate == stored(self.path, blob) for blob in self.blobs)

    def is_edited(self, file: Path) -> bool:
        return os.path.lexists(file) and not self.include(saved(file))

    def is_latest(self, candidate: Content | None) -> bool:
        return self.latest is not None and candidate == stored(self.path, self.latest.blob)

    def bring_corrections(self) -> bool:
        """New outputs alone are worth no copy: you get them by running your own chapter."""
        return self.before is None or not self.is_latest(stored(self.path, self.before.blob))

    def is_behind(self, file: Path) -> bool:
        """Whether an edited notebook is closer to an older edition than to the latest."""
        notebook = saved(file)
        if not isinstance(notebook, list) or self.latest is None:
            return True
        yours = lines(notebook)
        distance = {blob: len(yours ^ lines(stored(self.path, blob))) for blob in self.blobs}
        return min(distance.values()) < distance[self.latest.blob]


# Updating your folder


def install(editions: Editions, file: Path) -> None:
    """Write the latest edition in one step, so that no interruption leaves half a file."""
    assert editions.latest
    data = git("cat-file", "--filters", f"--path={editions.path}", editions.latest.blob)
    file.parent.mkdir(parents=True, exist_ok=True)
    draft = file.with_name(f".{file.name}.updating")
    try:
        with draft.open("wb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if editions.latest.mode == "100755":
            draft.chmod(0o755)
        if editions.is_edited(file):  # JupyterLab saves by itself, at any moment
            sys.exit(f"{name(file)} was saved during the update. Run this command again.")
        os.replace(draft, file)
    finally:
        draft.unlink(missing_ok=True)


def name(file: Path) -> str:
    return file.relative_to(ROOT).as_posix()


def copies(file: Path) -> list[Path]:
    """The new editions that earlier updates put beside this file."""
    pattern = re.compile(r"new\d*_" + re.escape(file.name))
    return sorted(other for other in file.parent.glob("new*") if pattern.fullmatch(other.name))


def free_name(file: Path) -> Path:
    names = (file.with_name(f"new{n if n > 1 else ''}_{file.name}") for n in count(1))
    return next(other for other in names if not os.path.lexists(other))


def offer(editions: Editions, file: Path) -> Path | None:
    """Put the latest edition beside an edited file, if it needs one, and say where it is."""
    for copy in copies(file):
        if not editions.is_edited(copy):
            if not editions.is_latest(saved(copy)):
                install(editions, copy)
            return copy
    if not editions.bring_corrections():
        for copy in copies(file):
            if not editions.is_behind(copy):
                return copy  # you have gone on working in it
        if file.suffix != ".ipynb" or not editions.is_behind(file):
            return None
    copy = free_name(file)
    install(editions, copy)
    return copy


def remove(file: Path) -> None:
    file.unlink(missing_ok=True)
    with suppress(OSError):
        os.removedirs(file.parent)  # only if that left it empty


def may_be_behind(editions: Editions) -> bool:
    """Whether to look at a file although nothing new has come for it."""
    file = ROOT / editions.path
    is_notebook = file.suffix == ".ipynb"
    if editions.latest is None:
        return is_notebook and editions.is_edited(file)
    return is_notebook or bool(copies(file))


def update_files(course: list[Editions], moved: dict[str, str]) -> tuple[list[str], list[str]]:
    """Return the paths that were updated, and a note on each file of yours that was kept."""
    updated = []
    kept = []
    # Removals come first, because a new file may need the name.
    for editions in sorted(course, key=lambda editions: editions.latest is not None):
        path = editions.path
        file = ROOT / path
        if not editions.is_edited(file):
            for copy in copies(file):
                if not editions.is_edited(copy):
                    remove(copy)  # it has served its purpose
            if editions.latest is None:
                remove(file)
                updated.append(path)
            elif editions.before != editions.latest or not editions.is_latest(saved(file)):
                install(editions, file)
                updated.append(path)
        elif path in moved:
            kept.append(f"{path}: the new edition is {moved[path]}")
        elif editions.latest is None:
            kept.append(f"{path}: the course no longer has a file of this name")
        elif beside := offer(editions, file):
            kept.append(f"{path}: the new edition is {name(beside)}")
    return updated, kept


# Updating git's records


def advance(records: dict[str, Entry], changed: list[Editions], index: Path | None = None) -> None:
    """The same rule, for what you have staged or committed: only an edition is replaced."""
    orders = []
    for editions in changed:
        path = editions.path
        entry = records.get(path)
        if not entry or entry == editions.before or editions.include(stored(path, entry.blob)):
            mode, blob = editions.latest or ("0", editions.blobs[0])  # mode 0 removes the path
            orders.append(f"{mode} {blob}\t{path}\0")
    git("update-index", "-z", "--index-info", feed=os.fsencode("".join(orders)), index=index)


def merge(head: str, tip: str, changed: list[Editions]) -> str:
    """A commit that joins your commits to ours. It holds nothing that you left uncommitted."""
    with tempfile.TemporaryDirectory() as folder:
        index = Path(folder) / "index"
        git("read-tree", head, index=index)
        advance(tree(head), changed, index)
        merged = git("write-tree", index=index).decode().strip()
    commit = git(*AUTHOR, "commit-tree", merged, "-p", head, "-p", tip, "-m", "Update the course")
    return commit.decode().strip()


# The update, from its checks to its last step


def check_repository() -> None:
    if not shutil.which("git"):
        sys.exit(f"Updating needs git. Install it, and open a new terminal.\n{AGAIN}")
    # Git also looks in the folders above, where it may find some other repository.
    if not (ROOT / ".git").exists() or git("rev-parse", "--show-prefix").strip():
        sys.exit(NO_CLONE)
    records = Path(ask("rev-parse", "--absolute-git-dir"))
    for lock in "index.lock", "HEAD.lock", ask("symbolic-ref", "HEAD") + ".lock":
        if (records / lock).exists():
            sys.exit(
                "Git is busy, or was interrupted. If no git program is running, delete the file\n"
                f"    {records / lock}\n{AGAIN}"
            )
    unfinished = {
        "rebase-merge": "rebase",
        "rebase-apply": "rebase",
        "MERGE_HEAD": "merge",
        "CHERRY_PICK_HEAD": "cherry-pick",
        "REVERT_HEAD": "revert",
    }
    for marker, action in unfinished.items():
        if (records / marker).exists():
            sys.exit(
                f"Git stopped in the middle of a {action}, perhaps during `git pull`.\n{BACK_UP}\n"
                f"This puts your files back as they were before it:\n"
                f"    git {action} --abort\n{AGAIN}"
            )
    if conflicts := entries("ls-files", "--unmerged", "-z"):
        paths = " ".join(f'"{path}"' for path in conflicts)
        sys.exit(
            f"Git left a conflict, perhaps during `git stash pop`.\n{BACK_UP}\n"
            "This brings back the versions that you stashed (git calls them theirs):\n"
            f"    git restore --theirs -- {paths}\n"
            f"    git reset --quiet -- {paths}\n{AGAIN}"
        )


def fetch() -> str:
    """Download the course, and return its latest commit."""
    branch = ask("symbolic-ref", "HEAD")
    followed = branch and ask("for-each-ref", "--format=%(upstream:remotename) %(upstream)", branch)
    remote, _, upstream = followed.partition(" ")
    candidates = [upstream]
    if remote in ("", "."):  # a branch of your own, or a detached HEAD
        remote = "origin"
        candidates = ["origin/HEAD", "origin/main"]
    if not ask("remote", "get-url", remote):
        sys.exit(
            "Git does not know where the course comes from. Give it the course's address:\n"
            f"    git remote add {remote} ADDRESS\n{AGAIN}"
        )
    # A shallow clone lacks the older editions, by which an unedited file is recognized.
    depth = ["--unshallow"] if ask("rev-parse", "--is-shallow-repository") == "true" else []
    if subprocess.run(["git", "fetch", "--prune", *depth, remote], cwd=ROOT).returncode:
        sys.exit(f"The download failed; git says why above. Check the network and disk.\n{AGAIN}")
    for candidate in candidates:
        if tip := ask("rev-parse", "--verify", candidate):
            return tip
    sys.exit(
        f"The branch that you follow is gone from {remote}. Follow the course's main branch:\n"
        f"    git remote set-branches {remote} main\n"
        f"    git fetch {remote}\n"
        f"    git branch --set-upstream-to={remote}/main\n{AGAIN}"
    )


def report(updated: list[str], kept: list[str]) -> None:
    chapters = [path for path in updated if path.endswith(".ipynb")]
    for path in chapters:
        print(f"{'Updated' if (ROOT / path).exists() else 'Removed'} {path}")
    if others := len(updated) - len(chapters):
        print(f"Updated {others} of the course's supporting files.")
    if updated and "JUPYTERHUB_USER" in os.environ:  # there start.py would start a second server
        print("Restart the kernels that are running.")
    elif updated:
        print("If JupyterLab is running, restart it with `python start.py`.")
    if chapters:
        print("If an updated chapter is open, close it without saving, and reopen it.")
    if kept:
        print("\nThese files hold your work, so they are unchanged, and on an older edition:")
        for note in kept:
            print(f"  {note}")
        print("Carry your work over when it suits you. docs/updating.md says how.\n")
    sys.stdout.flush()


def update() -> None:
    check_repository()
    tip = fetch()
    head = ask("rev-parse", "--verify", "HEAD")
    base = ask("merge-base", head, tip)
    if not base:
        sys.exit(NO_CLONE)
    before = tree(base)
    latest = tree(tip)
    course = [
        Editions(path, blobs, before.get(path), latest.get(path))
        for path, blobs in sorted(history(tip).items())
    ]
    changed = [editions for editions in course if editions.before != editions.latest]

    # Step 1: your folder.
    wanted = [editions for editions in course if editions in changed or may_be_behind(editions)]
    updated, kept = update_files(wanted, renames(base, tip))
    report(updated, kept)
    if base == tip:  # nbgitpuller, say, has moved git's records already
        print("The update is complete." if updated else "Nothing new has been published.")
        return

    # Step 2: git's records. Until HEAD moves, the next run repeats all of the above.
    advance(entries("ls-files", "--stage", "-z"), changed)
    target = tip if head == base else merge(head, tip, changed)
    git("update-ref", "-m", "Update the course", "HEAD", target, head)
    print("The update is complete.")


def main(arguments: list[str]) -> None:
    if arguments:
        print(__doc__)
        sys.exit(0 if arguments in (["-h"], ["--help"]) else "This command takes no arguments.")
    safe = "The update is unfinished, and your work is safe."
    try:
        update()
    except KeyboardInterrupt:
        sys.exit(f"\n{safe} Run this command again to finish it.")
    except subprocess.CalledProcessError as error:
        sys.exit(f"{error.stderr.decode(errors='replace')}{safe} Put that right. {AGAIN}")
    except OSError as error:
        sys.exit(f"{error}\n{safe} Free some disk space, or close or move that file.\n{AGAIN}")


if __name__ == "__main__":
    # A name that the terminal cannot show must not stop the update.
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    main(sys.argv[1:])
