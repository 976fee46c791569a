"""Market data: reading files, venue quotes to the PBBO, prints to LULD bands."""
