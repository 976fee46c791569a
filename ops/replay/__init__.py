"""Real market data through the books, and what came of it: `curb replay` and `curb compare`."""
