"""A seeded, made-up market: what `curb load` and `curb demo` send."""
