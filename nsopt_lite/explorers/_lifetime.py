"""Free an explorer once running its cell again has taken it off the page.

ipywidgets keeps every widget until it is closed, and IPython keeps every output in `Out`. Without
this, each run of a cell would leave its last explorer behind, in the kernel and in the browser.
"""

from collections.abc import Iterator
from typing import Any

from IPython import get_ipython
from ipywidgets import Widget

# For each explorer, the cells that made it or show it, and have not been run again since.
_cells: dict[Any, set[str]] = {}


def _request() -> dict[str, Any]:
    """The message that the kernel is answering."""
    shell: Any = get_ipython()
    return shell.get_parent() if hasattr(shell, "get_parent") else {}


def running_cell() -> str | None:
    """The id of the running cell. JupyterLab says which that is, and a batch run does not."""
    return _request().get("metadata", {}).get("cellId")


def is_in_editor() -> bool:
    """Not every editor names the cell. But it offers to answer `input`, unlike a batch run."""
    return bool(running_cell() or _request().get("content", {}).get("allow_stdin"))


def note_cell(explorer: Any) -> None:
    """Tie the explorer to the running cell."""
    shell: Any = get_ipython()
    if not (cell := running_cell()):
        return
    if _forget_cell not in shell.events.callbacks["pre_run_cell"]:
        shell.events.register("pre_run_cell", _forget_cell)
        shell.events.register("post_run_cell", _free_unused)
    _cells.setdefault(explorer, set()).add(cell)


def _forget_cell(info: Any) -> None:
    for cells in _cells.values():
        cells.discard(info.cell_id)


def _free_unused(_: object) -> None:
    shell: Any = get_ipython()
    unseen = [explorer for explorer, cells in _cells.items() if not cells]
    kept = set(map(id, _readers_values(shell))) if unseen else set()
    for explorer in unseen:
        if id(explorer) not in kept:
            del _cells[explorer]
            _drop_from_history(shell, explorer)
            for widget in {*_parts(explorer), *explorer._twins().values()}:
                for part in widget, widget.layout, getattr(widget, "style", widget):
                    part.close()


def _readers_values(shell: Any) -> Iterator[object]:
    """The reader's variables, and what their lists, dicts and boxes hold."""
    for name, value in shell.user_ns.items():
        if name not in shell.user_ns_hidden or shell.user_ns_hidden[name] is not value:
            yield from _parts(value) if isinstance(value, Widget) else [value]
            if isinstance(value, dict | list | tuple | set):
                yield from value.values() if isinstance(value, dict) else value


def _parts(widget: Any) -> Iterator[Any]:
    yield widget
    for child in getattr(widget, "children", ()):
        yield from _parts(child)


def _drop_from_history(shell: Any, explorer: object) -> None:
    history = shell.history_manager
    for count in [count for count, value in history.output_hist.items() if value is explorer]:
        del history.output_hist[count]
        getattr(history, "outputs", {}).pop(count, None)  # IPython 9 keeps the still as well
        for names in shell.user_ns, shell.user_ns_hidden:
            names.pop(f"_{count}", None)
