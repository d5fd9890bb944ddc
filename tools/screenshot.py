"""Take the README's picture from chapter 10, running in a real JupyterLab."""

from pathlib import Path

from .lab import running_notebook

ROOT = Path(__file__).parents[1]


def main() -> None:
    with running_notebook(ROOT / "notebooks/10_ncvx.ipynb", height=850) as page:
        sandbox = page.locator(".widget-vbox:has(.nsopt)").first
        sandbox.locator("g[data-handle]").first.wait_for()
        sandbox.screenshot(path=ROOT / "figures/explorer.png")


if __name__ == "__main__":
    main()
