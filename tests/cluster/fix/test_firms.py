import pytest

from cluster.fix.firms import Firm, Roster, Sweep, read_firms
from shards.errors import InputError


def read(tmp_path, content):
    path = tmp_path / "firms.toml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_firms(path)


def test_every_setting_and_every_source_of_a_password(tmp_path, monkeypatch):
    monkeypatch.setenv("WXYZ_PASSWORD", "from the environment")
    (tmp_path / "secret").write_text("from a file\n")

    roster = read(
        tmp_path,
        """\ufeffcomp_id = "XASE"
        [ABCD]
        password = "pâté"
        cancel_on_disconnect = "day"
        throttle = 50
        max_order_qty = 1000
        max_order_value = 25_000.01
        max_open_orders = 10
        pillar_tags = true
        [EFGH]
        password_file = "secret"
        cancel_on_disconnect = true
        [WXYZ]
        password_env = "WXYZ_PASSWORD"
        """,
    )

    assert roster == Roster(
        "XASE",
        {
            "ABCD": Firm("ABCD", "pâté".encode(), Sweep.DAY, 50, 1000, 25_000_010_000, 10, True),
            "EFGH": Firm("EFGH", b"from a file", Sweep.ALL),
            "WXYZ": Firm("WXYZ", b"from the environment"),
        },
    )
    assert "from a file" not in repr(roster)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("[ABCD]", "firm 'ABCD': it needs exactly one of password, "),
        ('[ABCD]\npassword = ""', "password must be printable text"),
        ("[ABCD]\npassword = 1234", "password must be printable text in quotes"),
        ('[ABCD]\npassword = "a"\npassword_env = "B"', "exactly one"),
        ('[ABCD]\npassword_env = "NO_SUCH_VARIABLE"', "'NO_SUCH_VARIABLE' must hold one line"),
        ('[ABCD]\npassword_file = "absent"', "password_file 'absent': cannot read it"),
        ('[ABCD]\npassword = "a"\nthrotle = 5', "unknown setting 'throtle'"),
        ('[ABCD]\npassword = "a"\nthrottle = 0', "throttle must be a whole number"),
        ('[ABCD]\npassword = "a"\nmax_order_qty = true', "max_order_qty must be a whole number"),
        ('[ABCD]\npassword = "a"\nmax_order_value = nan', "max_order_value must be a number"),
        ('[ABCD]\npassword = "a"\nmax_order_value = -1', "max_order_value must be a number"),
        ('[ABCD]\npassword = "a"\ncancel_on_disconnect = 1', "cancel_on_disconnect must be"),
        ('["A:B"]\npassword = "a"', "its name must be 1 to 32 letters"),
        ('password = "a"', "'password' must stand in a firm's table"),
        ('comp_id = ""', "comp_id must be"),
        ("[ABCD]\npassword = a", "line 2"),
        ("[ABCD]".encode("utf-16"), "not UTF-8"),
    ],
)
def test_a_mistake_is_named_with_its_place(tmp_path, content, message):
    with pytest.raises(InputError, match=r"firms\.toml: ") as refusal:
        read(tmp_path, content)

    assert message in str(refusal.value)
