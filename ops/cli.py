"""The `curb` program: finds the subcommand, runs it, and turns any refusal into one line."""

import contextlib
import importlib
import os
import pkgutil
import signal
import sys
from pathlib import Path
from types import FrameType

import typer

import ops.commands
from shards.errors import CurbError, InputError

INTERRUPTED = 130


def build(wanted: str) -> typer.Typer:
    """Import only the subcommand that was asked for, since some take a second to load Ray."""
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    app.callback(help="A stock exchange that anyone can run.")(lambda: None)
    names = [module.name for module in pkgutil.iter_modules(ops.commands.__path__)]
    for name in [wanted] if wanted in names else names:
        app.command(name)(importlib.import_module(f"ops.commands.{name}").command)
    return app


def _interrupt(_signal: int, _frame: FrameType | None) -> None:
    raise KeyboardInterrupt


def _fail(message: object, status: int) -> None:
    print(f"curb: {message}", file=sys.stderr)
    sys.exit(status)


def _show_notice() -> None:
    """Say, once, what the build had to say: that it found no C compiler."""
    notice = Path(__file__).with_name("notice.txt")
    with contextlib.suppress(OSError):
        print(f"curb: {notice.read_text()}", end="", file=sys.stderr)
        notice.unlink()


def main() -> None:
    _show_notice()
    # Leave by an exception, so that every `with` block stops what it started.
    signal.signal(signal.SIGTERM, _interrupt)
    signal.signal(signal.SIGINT, _interrupt)  # a script's background job starts with it ignored
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as it is under nohup
        signal.signal(signal.SIGHUP, _interrupt)
    try:
        build(sys.argv[1] if len(sys.argv) > 1 else "")(prog_name="curb")
    except InputError as error:
        _fail(error, 2)
    except CurbError as error:
        _fail(error, 1)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except BrokenPipeError:
        # The reader has gone, as after `| head`. Python would complain again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}" if error.filename else error, 1)
