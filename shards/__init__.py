"""Books and their rules: a pure state machine. Commands and a time in, events out."""
