import io
import re
import signal
import subprocess

import pytest
from rich.console import Console

from ops.demo.board import Board
from ops.demo.morning import Morning, frames
from ops.demo.shard_figures import ShardFigures
from ops.demo.view import Screen
from ops.replay.playing import in_process
from tests.ops.monitor.watchers import get
from tests.program import CURB, wait_until

STORY = [
    r"09:30:00  \d+ opening auctions match [1-9][\d,]* shares",
    r"09:32:40  MOON is bid at its upper LULD band, 21\.00",
    r"09:32:55  After 15 seconds at the band, MOON pauses",
    r"09:37:55  MOON reopens with an auction of [1-9][\d,]* shares at 21\.\d\d",
]


def play(seconds, seed=1):
    """The board after each frame, with no cluster."""
    morning, board = Morning(20, seed), Board()
    batches = [morning.opening(), *(morning.during(frame, 50) for frame in frames(seconds))]
    for batch, caused in in_process(batches):
        board.add(batch, caused)
        yield board


@pytest.mark.parametrize(("seconds", "seed"), [(1, 1), (2.5, 2), (3, 3), (4, 4)])
def test_the_star_hits_its_band_pauses_and_reopens_however_short_the_demo(seconds, seed):
    *_, board = play(seconds, seed)

    assert len(board.story) == len(STORY)
    assert all(map(re.match, STORY, board.story))
    assert board.state == "core"
    assert board.crumbles > board.rows["MOON"].crumbles > 0


def test_a_long_demo_goes_on_in_real_time_after_its_story():
    script = frames(90)

    assert len(script) == 90 * 20
    assert script[-1].end - script[-21].end == 10**9


@pytest.mark.parametrize(("width", "height"), [(80, 24), (132, 43), (30, 8)])
def test_the_screen_fills_the_terminal_and_never_overflows_it(width, height):
    shards, seen = [ShardFigures(n, 150, 120_000, "0.75 ms", "2.5 ms") for n in range(2)], ""
    for board in play(1):
        console = Console(file=io.StringIO(), width=width, height=height)
        console.print(Screen(board, frames(1), 20, "http://127.0.0.1:65000", shards))
        lines = console.file.getvalue().splitlines()
        assert (len(lines), max(map(len, lines))) == (height, width)
        seen += console.file.getvalue()

    if width >= 80:
        assert all(word in seen for word in ("LIMIT STATE", "PAUSED", "would reopen", "2.5 ms"))
        assert "…" not in seen


def start_demo(folder, seconds):
    command = [*CURB, "demo", "--seconds", str(seconds), "--symbols", "40"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, cwd=folder, text=True, **pipes)


def test_with_no_terminal_it_tells_the_story_in_plain_lines_and_sums_up(tmp_path):
    with start_demo(tmp_path, 2) as demo:
        out, err = demo.communicate()

    assert demo.returncode == 0, err
    assert all(re.search(line, out) and re.search(line, err) for line in STORY)
    assert "pauses 1" in out
    assert "\x1b" not in out + err
    assert not list(tmp_path.iterdir())


def test_metrics_are_served_while_it_runs_and_ctrl_c_still_gives_the_summary(tmp_path):
    with start_demo(tmp_path, 600) as demo:
        try:
            url = next(
                found[0] for line in demo.stderr if (found := re.search(r"\S+/metrics", line))
            )
            traded = r'curb_symbol_trades_total\{symbol="MOON"\} [1-9]'
            wait_until(lambda: re.search(traded, get(url)[1]), "a trade in the metrics")
        finally:
            demo.send_signal(signal.SIGINT)
            out, err = demo.communicate()

    assert demo.returncode == 130, err
    assert "Traded here" in out
