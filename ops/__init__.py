"""The `curb` program, and what an operator watches and measures it with."""
