"""`curb load`: an open-loop load test of a cluster."""
