"""A lecture's kernel runs this first. The browser then draws every picture, to fit its slide."""


def _leave_pictures_to_the_browser() -> None:
    from IPython.core.interactiveshell import InteractiveShell
    from IPython.display import display

    from nsopt_lite.explorers._explorer import Still, opened
    from nsopt_lite.explorers._widget import ExplorerWidget
    from nsopt_lite.plots import Picture

    formats = InteractiveShell.instance().display_formatter
    assert formats
    show_as = formats.ipython_display_formatter.for_type
    show_as(ExplorerWidget, lambda explorer: display(explorer._canvas))
    show_as(Picture, lambda picture: display(opened(Still(picture))))


_leave_pictures_to_the_browser()
