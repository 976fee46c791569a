"""The speed and memory targets, each a ratio in one run: `python -m ops.targets`."""
