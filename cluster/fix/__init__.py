"""The FIX 4.2 gateway. docs/fix.md describes it from outside.

`server`, `sockets` and `store` do the I/O. Behind them is one state machine, `gateway`:

    bytes ─► codec ─► acceptor ─► session ─► desk ─► commands
    bytes ◄─ codec ◄───────────── session ◄─ desk ◄─ events

All that must outlive the process is kept in the `ledger`. The server stores the ledger's changes
before it lets out the bytes and commands that came with them, so a restart can neither repeat
nor forget anything that the outside has seen.
"""
