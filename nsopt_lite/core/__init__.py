"""Checked oracle calls, steps, results and certificates: what every method shares."""
