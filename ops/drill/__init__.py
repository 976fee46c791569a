"""`curb drill`: kill and freeze each part of a cluster under load, and count what was lost."""
