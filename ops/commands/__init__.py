"""One module for each `curb` subcommand. `ops.cli` finds its function `command`."""
