"""Build the web book with Sphinx, from the outputs that the notebooks store."""
