"""The benchmark's bookkeeping, which decides what the docs call solved."""

from dataclasses import replace

import numpy as np
import pytest

import nsopt_lite as ns
from benchmarks import solvers
from benchmarks.disguises import DISGUISES, disguised
from benchmarks.runs import Solver, measure

CB2 = ns.problems.get("cb2")


def test_calls_are_counted_to_the_first_good_value_and_to_the_stop():
    run, result = measure(Solver("ncvx"), CB2), ns.minimize(CB2, CB2.x0, method="ncvx")
    assert (run.calls, run.success, run.is_solved()) == (result.nfev, True, True)
    assert CB2.is_solved(result.trace[run.calls_to_solve - 2].trial.f)
    assert not any(CB2.is_solved(s.trial.f) for s in result.trace[: run.calls_to_solve - 2])


def test_a_value_far_below_the_minimum_is_no_success():
    run = measure(Solver("ncvx"), replace(CB2, f_star=2.5))
    assert (run.success, run.is_solved(), run.calls_to_solve) == (True, False, np.inf)


@pytest.mark.parametrize("method", ["ncvx", "BFGS", "Powell"])
def test_every_solver_gets_the_same_budget(method):
    run = measure(Solver(method, budget=5), CB2)
    assert (run.calls, run.success) == (5, False)


@pytest.mark.parametrize("name", DISGUISES)
def test_a_disguise_has_the_right_subgradient(name):
    fun = disguised(CB2, 0, **DISGUISES[name])
    h = 1e-5 * fun.x0
    assert (fun(fun.x0 + h)[0] - fun(fun.x0 - h)[0]) / 2 == pytest.approx(fun(fun.x0)[1] @ h, 1e-3)


def test_a_table_replaces_only_its_own_place(tmp_path, monkeypatch):
    page = tmp_path / "benchmarks.md"
    page.write_text("a\n<!-- one -->\nold\n<!-- end -->\n<!-- two -->\nkept\n<!-- end -->\n")
    monkeypatch.setattr(solvers, "DOCS", tmp_path)
    solvers.publish({"one": "new"})
    assert page.read_text() == (
        "a\n<!-- one -->\n\nnew\n\n<!-- end -->\n<!-- two -->\nkept\n<!-- end -->\n"
    )
