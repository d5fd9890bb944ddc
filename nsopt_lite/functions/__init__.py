"""Functions to minimize: the standard test problems and the examples of the course."""
