"""Build the web book from the outputs that the notebooks store, and give it a Python."""
