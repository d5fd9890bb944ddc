"""tools/update.py, run for real on clones of a small course."""

import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
from itertools import count

import pytest
from course import ROOT

ONE = "notebooks/01_one.ipynb"
TWO = "notebooks/02_two.ipynb"
NEW_TWO = "notebooks/new_02_two.ipynb"
NEWER_TWO = "notebooks/new2_02_two.ipynb"
POINTER = f"{TWO}: the new edition is {NEW_TWO}"
IDENTITY = ["-c", "user.name=Someone", "-c", "user.email=someone@example.invalid"]

# Run the update, and strike just before its nth change to the disk.
SABOTAGE = """
import os, runpy, signal, sys
left, blow = int(sys.argv.pop(1)), sys.argv.pop(1)
writers = {"fetch", "update-index", "write-tree", "commit-tree", "update-ref"}

def hook(event, arguments):
    global left
    if (
        event == "os.rename"
        or event == "os.remove" and os.path.exists(arguments[0])
        or event == "open" and arguments[1] == "w" and not isinstance(arguments[0], int)
        or event == "subprocess.Popen" and writers & set(arguments[1])
    ):
        left -= 1
        if left == 0:
            exec(blow)

sys.addaudithook(hook)
runpy.run_path("tools/update.py", run_name="__main__")
"""


def notebook(*sources, output="stored"):
    outputs = [{"output_type": "stream", "name": "stdout", "text": output}]
    cells = [
        {"cell_type": "code", "metadata": {}, "source": source, "outputs": outputs}
        for source in sources
    ]
    return json.dumps({"cells": cells, "metadata": {}, "nbformat": 4}, indent=1).encode()


def chapter(edition, answer="answer = ...", **options):
    return notebook(f"title\nedition = {edition}", answer, **options)


def run_and_saved(data):
    """What JupyterLab makes of a notebook that was only run, with Shift+Enter."""
    saved = json.loads(data)
    saved["metadata"]["widgets"] = {"state": {}}
    saved["cells"].append({"cell_type": "code", "source": ""})
    for number, cell in enumerate(saved["cells"]):
        cell.update(id=f"c{number}", execution_count=number, outputs=[])
        cell["metadata"] = {"scrolled": True, "tags": []}
        cell["source"] = cell["source"].splitlines(keepends=True)
    return json.dumps(saved, indent=1).encode()


ANSWERED = chapter(1, "answer = 42")


def git(folder, *arguments, check=True):
    command = ["git", *IDENTITY, *map(str, arguments)]
    done = subprocess.run(command, cwd=folder, capture_output=True, check=check)
    return done.stdout.decode()


def write(folder, contents):
    for path, data in contents.items():
        file = folder / path
        if data is None:
            file.unlink()
        else:
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(data)


def commit(folder, contents):
    write(folder, contents)
    git(folder, "add", "--all")
    git(folder, "commit", "-m", "Change")


def files(folder):
    found = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*")}
    return {n: p.read_bytes() for n, p in found.items() if p.is_file() and n[:5] != ".git/"}


def status(folder):
    return git(folder, "status", "--porcelain").splitlines()


def python(folder, *arguments, **variables):
    command = [sys.executable, "-S", *arguments]  # -S: the standard library only
    variables = {**os.environ, **variables}
    return subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True)


def update(folder, **variables):
    done = python(folder, "tools/update.py", **variables)
    assert done.returncode == 0, done.stderr
    return done.stdout


def refusal(folder, **variables):
    before = files(folder)
    done = python(folder, "tools/update.py", **variables)
    assert done.returncode == 1
    assert "Traceback" not in done.stderr
    assert files(folder) == before
    return done.stderr


def follow(folder, text):
    commands = re.findall(r"^ *git (.*)", text, flags=re.MULTILINE)
    assert commands
    for command in commands:
        git(folder, *shlex.split(command))


@pytest.fixture(autouse=True)
def bare_git(monkeypatch, tmp_path):
    """Git as a student has it, with no settings and no name."""
    for variable in list(os.environ):
        if variable.startswith("GIT_"):
            monkeypatch.delenv(variable)
    monkeypatch.delenv("JUPYTERHUB_USER", raising=False)
    settings = tmp_path / "gitconfig"
    settings.write_text("[user]\nuseConfigOnly = true\n")
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(settings))
    monkeypatch.setenv("GIT_CONFIG_NOSYSTEM", "1")


@pytest.fixture
def course(tmp_path):
    folder = tmp_path / "course"
    git(tmp_path, "init", "--template=", "--initial-branch=main", folder)
    commit(folder, {ONE: chapter(1), TWO: chapter(1), "lib/code.py": b"one\n"})
    commit(folder, {path: (ROOT / path).read_bytes() for path in ("tools/update.py", ".gitignore")})
    return folder


@pytest.fixture
def student(course, tmp_path):
    """A clone with one chapter run and one answered. Both have since been corrected."""
    folder = tmp_path / "my cours\u00e9"
    git(tmp_path, "clone", "--template=", course, folder)
    write(folder, {ONE: run_and_saved(chapter(1)), TWO: ANSWERED})
    commit(course, {ONE: chapter(2), TWO: chapter(2)})
    return folder


def assert_updated(student, course, said):
    assert files(student) == {**files(course), TWO: ANSWERED, NEW_TWO: files(course)[TWO]}
    assert POINTER in said
    git(student, "merge-base", "--is-ancestor", git(course, "rev-parse", "HEAD").strip(), "HEAD")


def pull_into_a_conflict(student, how):
    if how == "stash":
        git(student, "stash")
        git(student, "pull")
        git(student, "stash", "pop", check=False)
    else:
        commit(student, {})
        git(student, "pull", how, check=False)


def test_the_source_is_ascii():
    assert (ROOT / "tools/update.py").read_bytes().isascii()


def test_two_updates_and_a_reminder(course, student):
    for edition in 3, 4:
        commit(course, {ONE: chapter(edition), TWO: chapter(edition)})
        said = update(student)
        assert_updated(student, course, said)
        assert f"Updated {ONE}" in said
        assert "reopen" in said
        assert status(student) == [f" M {TWO}"]
        write(student, {path: run_and_saved(chapter(edition)) for path in (ONE, NEW_TWO)})

    before = files(student)
    said = update(student)
    assert "Nothing new" in said
    assert POINTER in said
    assert files(student) == before

    write(student, {TWO: chapter(4, "answer = 42"), NEW_TWO: None})
    assert TWO not in update(student)


def test_an_edited_copy_is_kept_too(course, student):
    update(student)
    work = {TWO: ANSWERED, NEW_TWO: chapter(2, "answer = 43")}
    write(student, work)
    assert POINTER in update(student)
    assert NEWER_TWO not in files(student)

    commit(course, {TWO: chapter(3)})
    for _ in range(2):
        assert NEWER_TWO in update(student)
        assert files(student) == {**files(course), **work, NEWER_TWO: chapter(3)}
    assert status(student) == [f" M {TWO}"]

    write(student, {TWO: None})
    update(student)
    assert files(student) == {**files(course), NEW_TWO: work[NEW_TWO]}


def test_what_counts_as_work(course, student):
    def altered(**change):
        edited = json.loads(chapter(1))
        edited["cells"][0].update(change)
        return json.dumps(edited).encode()

    work = {
        "tag.ipynb": altered(metadata={"tags": ["lecture"]}),
        "kind.ipynb": altered(cell_type="markdown"),
        "picture.ipynb": altered(attachments={"a.png": {"image/png": "AA=="}}),
        "added.ipynb": notebook("title\nedition = 1", "answer = ...", "# my note"),
        "cut.ipynb": chapter(1)[:50],
        "list.ipynb": b"[]",
        "\u03b3 and [x].txt": b"mine",
    }
    commit(course, dict.fromkeys(work, chapter(1)))
    write(student, work)  # untracked, where the course now adds files
    update(student, PYTHONIOENCODING="ascii")
    after = files(student)
    for path, data in work.items():
        assert (after[path], after[f"new_{path}"]) == (data, chapter(1))


def test_new_outputs_alone_make_no_copy(course, student):
    update(student)
    write(student, {TWO: chapter(2, "answer = 42"), NEW_TWO: None})
    commit(course, dict.fromkeys([ONE, TWO], chapter(2, output="redrawn")))
    assert TWO not in update(student)
    assert files(student) == {**files(course), TWO: chapter(2, "answer = 42")}


def test_removed_and_renamed_files_go_only_if_unedited(course, student):
    moved = "notebooks/03_two.ipynb"
    commit(course, {ONE: None, TWO: None, moved: chapter(1), "lib/code.py": None})
    (course / "lib").rmdir()
    write(course, {"lib": b"a folder became a program"})
    (course / "lib").chmod(0o755)
    commit(course, {})
    assert TWO in update(student)
    assert files(student) == {**files(course), TWO: ANSWERED}
    assert status(student) == [f"?? {TWO}"]


def test_a_renamed_chapter_is_pointed_to(course, student):
    commit(course, {TWO: None, "notebooks/03_two.ipynb": chapter(2)})
    assert f"{TWO}: the new edition is notebooks/03_two.ipynb" in update(student)
    assert f"{TWO}: the course no longer has" in update(student)


def test_an_open_tab_that_saves_the_old_edition_is_caught_next_time(course, student):
    update(student)
    write(student, {ONE: run_and_saved(chapter(1)), NEW_TWO: None})
    assert_updated(student, course, update(student))


def test_the_documented_way_in_from_the_first_edition(course, student):
    git(student, "reset", "HEAD~")
    write(student, {"tools/update.py": None, ".gitignore": None})
    page = (ROOT / "docs/updating.md").read_text(encoding="utf-8")
    follow(student, page.split("## The first time")[1].split("```")[1])
    assert_updated(student, course, update(student))
    assert status(student) == [f" M {TWO}"]


def test_committed_answers_stay_committed(course, student):
    commit(student, {})
    for edition in 3, 4:
        commit(course, {ONE: chapter(edition), TWO: chapter(edition)})
        assert_updated(student, course, update(student))
        assert status(student) == []


def test_work_that_is_only_staged_stays_staged(course, student):
    write(student, {ONE: ANSWERED})
    git(student, "add", ONE)
    write(student, {ONE: chapter(1)})
    assert_updated(student, course, update(student))
    assert git(student, "show", f":{ONE}").encode() == ANSWERED


@pytest.mark.parametrize("how", ["--detach", "--create=answers"])
def test_with_no_upstream_it_follows_origin(course, student, how):
    git(student, "switch", how)
    assert_updated(student, course, update(student))


def test_a_shallow_clone_with_windows_line_ends(course, tmp_path):
    folder = tmp_path / "shallow"
    git(tmp_path, "clone", "--depth=1", "--config=core.autocrlf=true", course.as_uri(), folder)
    commit(course, {ONE: chapter(2), "lib/code.py": b"two\n"})
    git(folder, "fetch", "--depth=1")  # which cuts the link between the two editions
    update(folder)
    assert files(folder)["lib/code.py"] == b"two\r\n"
    assert status(folder) == []


def test_after_nbgitpuller_every_correction_still_arrives(course, tmp_path):
    commit(course, {".gitattributes": (ROOT / ".gitattributes").read_bytes()})
    folder = tmp_path / "hub"
    git(tmp_path, "clone", "--depth=1", course.as_uri(), folder)
    work = {ONE: run_and_saved(chapter(1)), TWO: ANSWERED}
    commit(course, {ONE: chapter(2), TWO: chapter(2), "lib/code.py": b"two\n"})

    # What nbgitpuller does when a student follows its link again.
    commit(folder, work)
    git(folder, "fetch")
    git(folder, "merge", "-Xours", "origin/main")
    assert files(folder) == {**files(course), **work}

    said = update(folder, JUPYTERHUB_USER="ada")
    assert_updated(folder, course, said)
    assert "Restart the kernels" in said
    assert "start.py" not in said
    assert "Nothing new" not in said


@pytest.mark.parametrize("how", ["--no-rebase", "--rebase", "stash"])
def test_the_cure_works_where_git_leaves_a_chapter_whole(course, student, how):
    write(student, {".git/info/attributes": (ROOT / ".gitattributes").read_bytes()})
    pull_into_a_conflict(student, how)
    assert b"<<<<<<<" not in files(student)[ONE]
    follow(student, refusal(student))
    assert_updated(student, course, update(student))


@pytest.mark.parametrize("how", ["--no-rebase", "--rebase", "stash"])
def test_the_cure_for_a_conflict_works(course, student, how):
    pull_into_a_conflict(student, how)
    assert b"<<<<<<<" in files(student)[ONE]
    follow(student, refusal(student))
    said = update(student)
    if how == "stash":  # git itself merged this one
        assert files(student) == {**files(course), TWO: chapter(2, "answer = 42")}
    else:
        assert_updated(student, course, said)


def test_the_other_cures_work(course, student, tmp_path):
    assert "needs git" in refusal(student, PATH=str(tmp_path))

    for lock in ".git/index.lock", ".git/refs/heads/main.lock":
        write(student, {lock: b""})
        assert str(student / lock) in refusal(student)
        write(student, {lock: None})

    git(student, "remote", "set-url", "origin", tmp_path / "unreachable")
    assert "download failed" in refusal(student)

    git(student, "remote", "remove", "origin")
    follow(student, refusal(student).replace("ADDRESS", shlex.quote(str(course))))

    git(student, "config", "branch.main.remote", "origin")
    git(student, "config", "branch.main.merge", "refs/heads/last-year")
    follow(student, refusal(student))
    assert_updated(student, course, update(student))


def test_the_cure_for_a_zip_download_works(course, student, tmp_path):
    for unpacked in tmp_path / "unpacked", student / "unpacked":
        write(unpacked, files(student))
        assert "git clone" in refusal(unpacked)
    fresh = tmp_path / "fresh"
    git(tmp_path, "clone", course, fresh)
    shutil.copytree(unpacked / "notebooks", fresh / "notebooks", dirs_exist_ok=True)
    assert_updated(fresh, course, update(fresh))


@pytest.mark.skipif(os.name == "nt", reason="needs SIGKILL")
def test_killed_at_any_step_it_finishes_next_time(course, student, tmp_path):
    commit(student, {})  # so that there is a merge to interrupt too
    commit(course, {"lib/code.py": None})
    for step in count(1):
        folder = shutil.copytree(student, tmp_path / f"killed {step}")
        blow = "os.kill(os.getpid(), signal.SIGKILL)"
        done = python(folder, "-c", SABOTAGE, str(step), blow, TMPDIR=str(tmp_path))
        if done.returncode != -signal.SIGKILL:
            break
        assert files(folder)[ONE] in (files(student)[ONE], chapter(2))
        assert files(folder)[TWO] == ANSWERED
        said = update(folder)
        assert_updated(folder, course, said)
        assert f"Updated {ONE}" in said
        assert status(folder) == []
    assert done.returncode == 0
    assert step > 10


@pytest.mark.parametrize("blow", ["raise KeyboardInterrupt", "raise OSError(28, 'No space left')"])
def test_ctrl_c_or_a_full_disk_leaves_no_draft(course, student, blow):
    before = files(student)
    done = python(student, "-c", SABOTAGE, "3", blow)
    assert "your work is safe" in done.stderr
    assert files(student) == before
    assert_updated(student, course, update(student))


def test_a_chapter_saved_during_the_update_is_kept(student):
    done = python(student, "-c", SABOTAGE, "2", f"open({ONE!r}, 'wb').write({ANSWERED!r})")
    assert "saved during the update" in done.stderr
    assert "new_01_one.ipynb" in update(student)
    assert files(student)[ONE] == ANSWERED
