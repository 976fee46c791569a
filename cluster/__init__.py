"""Ray actors, Redis streams, recovery, and the ways in: the client and FIX."""
