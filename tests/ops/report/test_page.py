import re
from datetime import date

import pytest

from ops.report import axes, page
from ops.report.chart import Chart
from shards.times import HOUR, at


def test_a_users_text_stays_text_in_every_part_of_a_page():
    text = '"><script>x</script>'
    chart = Chart(text, axes.linear(0, 1), axes.linear(0, 1, lambda _: text))
    chart.dots([(0, 0, 2, text)], "blue", text)
    chart.flag(0.5, "red", text)
    table = page.table([text], [[text]])

    html = page.page(
        text, text, page.tiles((text,) * 3), page.section(text, table, chart.render(), note=text)
    )

    assert "<script>" not in html
    assert "&lt;script&gt;" in html


@pytest.mark.parametrize(
    ("low", "high", "labels"),
    [
        (0, 87, ["0", "20", "40", "60", "80", "100"]),
        (-0.12, 0.3, ["-0.2", "-0.1", "0", "0.1", "0.2", "0.3"]),
        (5, 5, ["5", "6"]),
    ],
)
def test_an_axis_ends_on_round_numbers(low, high, labels):
    assert [label for _, label in axes.linear(low, high).ticks] == labels


def test_a_logarithmic_axis_gives_each_power_of_ten_the_same_room():
    axis = axes.logarithmic(0.2, 700)

    assert [axis.share(value) for value in (0, 0.1, 10, 1000)] == pytest.approx([0, 0, 0.5, 1])


def test_a_clock_axis_is_in_new_york_time():
    day = date(2018, 7, 2)

    ticks = axes.clock(at(day, 4 * HOUR) - 1, at(day, 20 * HOUR) - 1).ticks

    assert [label for _, label in ticks] == [f"{hour:02}:00" for hour in range(4, 20)]


def test_a_step_line_holds_its_value_up_to_a_gap_and_starts_again_after_it():
    chart = Chart("", axes.Axis(0, 4), axes.Axis(0, 1))

    chart.line([(0, 0), (1, 1), (2, None), (3, 0), (4, 0)], "blue", steps=True)

    (path,) = re.findall(r'class="line" d="([^"]*)"', chart.render())
    assert re.sub(r"[\d. ]", "", path) == "MHVHMHV"
