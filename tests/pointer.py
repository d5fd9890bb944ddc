"""Send an explorer the messages that the browser would."""

import numpy as np


def send(explorer, action, handle=None, point=None):
    message = {"action": action} | ({} if handle is None else {"handle": handle})
    if point is not None:
        message["at"] = explorer._shown.panels[0].to_picture(np.array(point, dtype=float)).tolist()
    explorer._canvas._handle_custom_msg(message, [])


def drag(explorer, handle, point):
    send(explorer, "grab", handle)
    send(explorer, "drag", handle, point)
    send(explorer, "drop", handle, point)


def drawn(explorer, label, panel=0):
    """The points of everything drawn in the style of that name."""
    marks = [m.points for m in explorer._shown.panels[panel].marks if m.style.label == label]
    return np.vstack([np.empty((0, 2)), *marks])
