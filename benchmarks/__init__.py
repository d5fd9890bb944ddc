"""Measurements. Run each as `python -m benchmarks.NAME`, with the Python in .venv."""
