"""From typed text to a tree, and from a tree to LaTeX. No text is ever run as Python."""
