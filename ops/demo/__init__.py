"""`curb demo`: a made-up morning on a throwaway cluster, with a live view."""
