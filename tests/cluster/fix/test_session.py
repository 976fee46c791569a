"""Logons, sequence numbers, heartbeats, and clients that misbehave."""

import pytest

from cluster.fix import acceptor, desk, outbound, session
from cluster.fix.firms import Sweep
from shards.times import SECOND
from tests.cluster.fix.floor import Floor, Trader
from tests.cluster.fix.wire_format import encode, timestamp

ORDER = "35=D 55=ABC 54=1 38=100 40=2 44=10.00"


def again(floor, number):
    return f"34={number} 43=Y 122={timestamp(floor.now)}"


@pytest.mark.parametrize("password", ["", "wrong", "wxyz-secret", "abcd-secre", "abcd-secret\xe9"])
def test_a_wrong_password_is_told_so_and_moves_nothing(floor, password):
    stranger = Trader(floor)

    assert stranger.log_on(f"554={password} 141=Y") == ["35=5 58=Password(554) is wrong or missing"]
    assert stranger.wire.closed
    assert Trader(floor).log_on() == ["35=A 34=1"]
    assert "secre" not in str(floor.notes)


@pytest.mark.parametrize(
    ("fields", "noted"),
    [
        ("49=EFGH", "'EFGH' is not a firm"),
        ("56=XASE", "TargetCompID(56) is not CURB"),
        ("52=20240102-14:57:00", "SendingTime(52)"),
        ("554=wrong 34=7", "Password(554)"),
        ("35=0", "not a FIX.4.2 Logon"),
    ],
)
def test_other_strangers_get_no_answer_but_the_log_says_why(floor, fields, noted):
    stranger = Trader(floor)

    assert stranger.log_on(fields) == []
    assert stranger.wire.closed
    assert noted in floor.notes[-1]


@pytest.mark.parametrize(
    ("fields", "text"),
    [
        ("108=0", "HeartBtInt(108) must be from 1 to 300"),
        ("108=", "Required tag missing: HeartBtInt(108)"),
        ("98=1", "Value is incorrect (out of range) for this tag: EncryptMethod(98)"),
        ("141=Y 34=5", "ResetSeqNumFlag(141) needs a MsgSeqNum(34) of 1"),
        ("34=x", "Incorrect data format for value: MsgSeqNum(34)"),
    ],
)
def test_a_faulty_logon_is_answered_by_a_logout(floor, fields, text):
    assert Trader(floor).log_on(fields) == [f"35=5 58={text}"]


def test_a_second_connection_cannot_unseat_the_first(floor):
    first, second = floor.trader(), Trader(floor)

    assert second.log_on("141=Y") == []
    assert second.wire.closed
    assert first.send("35=1 112=here") == ["35=0 34=2 112=here"]


def test_guessing_locks_out_the_guesser_alone_and_only_for_a_minute(floor):
    guesser = Trader(floor, peer="192.0.2.66")
    for _ in range(acceptor.MAX_WRONG_PASSWORDS):
        guesser.log_on("554=guess")

    assert guesser.log_on("34=1") == ["35=5 58=too many wrong passwords: wait a minute"]
    assert len(floor.notes) == 10
    floor.trader().hang_up()
    floor.wait(60)
    assert guesser.log_on("34=1 141=Y") == ["35=A"]


def test_silent_connections_time_out_and_cannot_crowd_out_a_firm(floor):
    abcd = Trader(floor)
    crowd = [Trader(floor, peer="192.0.2.66") for _ in range(acceptor.MAX_STRANGERS + 50)]

    assert sum(not stranger.wire.closed for stranger in crowd) == acceptor.MAX_STRANGERS - 1
    assert abcd.send(abcd.logon()) == ["35=A"]
    floor.wait(10)
    assert all(stranger.wire.closed for stranger in crowd)
    assert floor.notes == ["ABCD: FIX session began"]


def test_a_silent_firm_gets_a_heartbeat_then_a_test_and_is_then_dropped(floor):
    abcd = floor.trader()

    floor.wait(30)
    assert abcd.read() == ["35=0"]
    floor.wait(6)
    assert abcd.read() == ["35=1"]
    floor.wait(29)
    assert not abcd.wire.closed
    floor.wait(1)
    assert abcd.wire.closed


def test_numbers_go_on_from_one_connection_to_the_next(floor):
    abcd = floor.trader()
    abcd.send("35=5")

    assert abcd.log_on("34=1") == ["35=5 34=3 58=MsgSeqNum too low, expecting 3 but received 1"]
    assert abcd.log_on() == ["35=A 34=4"]
    assert abcd.send("35=0 34=2") == ["35=5 58=MsgSeqNum too low, expecting 4 but received 2"]


def test_numbers_start_again_on_request_or_on_a_new_day(floor):
    abcd = floor.trader()
    abcd.send("35=0", "35=0")

    assert abcd.send(abcd.logon("34=1 141=Y")) == ["35=A 34=1 141=Y"]
    abcd.hang_up()
    floor.now += 24 * 3600 * SECOND
    assert abcd.log_on("34=1") == ["35=A 34=1 141="]
    assert abcd.send("35=1 34=2 112=x") == ["35=0 34=2"]


def test_orders_after_a_gap_wait_for_it_and_none_is_entered_twice(floor):
    abcd = floor.trader()

    assert abcd.send(f"{ORDER} 11=b 34=3", f"{ORDER} 11=c 34=4") == ["35=2 7=2 16=0"]
    assert floor.journal == []
    resent = [f"{ORDER} 11={id} {again(floor, n)}" for n, id in enumerate("abc", 2)]
    assert abcd.send(*resent) == ["11=a 150=0", "11=b 150=0", "11=c 150=0"]


def test_a_resend_that_stalls_is_asked_for_again(floor):
    abcd = floor.trader()
    abcd.send("35=0 34=5")
    floor.wait(30)

    assert abcd.send("35=0 34=6") == ["35=0", "35=2 7=2 16=0"]
    assert abcd.send(f"35=4 {again(floor, 2)} 123=Y 36=7", "35=1 34=7 112=x") == ["35=0 112=x"]


def test_a_sequence_reset_cannot_go_back(floor):
    assert floor.trader().send("35=0", "35=4 36=2") == ["35=3 371=36 373=5"]


def test_a_resend_repeats_reports_and_fills_the_gaps_between_them(floor):
    abcd = floor.trader()
    [first] = abcd.buy("a", 100, "10.00")
    abcd.send("35=1 112=x", "35=1 112=y")
    floor.wait(1)

    assert abcd.send("35=2 7=1 16=999999") == [
        "35=4 34=1 43=Y 123=Y 36=2",
        f"35=8 34=2 43=Y 122={first[52]} 17={first[17]}",
        "35=4 34=3 43=Y 123=Y 36=5",
    ]
    assert abcd.send("35=2 7=0 16=0", "35=2 7=3 16=2") == ["35=3 371=7", "35=3 371=16"]


def test_only_so_many_reports_are_kept_for_a_resend(floor, monkeypatch):
    monkeypatch.setattr(outbound, "KEPT_FOR_RESEND", 2)
    abcd = floor.trader()
    abcd.send(*(f"{ORDER} 11={id}" for id in "abcd"))

    assert abcd.send("35=2 7=2 16=0") == ["35=4 34=2 36=4", "11=c", "11=d"]


@pytest.mark.parametrize(
    ("message", "answer"),
    [
        ("35=0 9999=x", "35=3 371=9999 373=0"),
        ("35=0 55=ABC", "35=3 371=55 373=2"),
        ("35=D 11=a 54=1 40=2", "35=3 371=55 373=1 58=Required tag missing: Symbol(55)"),
        (f"{ORDER} 11=", "35=3 371=11 373=4"),
        (f"{ORDER} 11=a 111=1e2", "35=3 371=111 373=6"),
        (f"{ORDER} 11=a 60=20240230-10:00:00", "35=3 371=60 373=6"),
        (f"{ORDER} 11=a 1={'x' * 129}", "35=3 371=1 373=5"),
        (f"{ORDER} 11=a 528=Z", "35=3 371=528 373=5"),
        (f"{ORDER} 11=a 44=11.00", "35=3 371=44 373="),
        (f"{ORDER} 11=a 386=2 336=2", "35=3 371=386 373="),
        (f"{ORDER} 11=a 43=Y", "35=3 371=122 373=1"),
        ("35=ZZ", "35=3 372=ZZ 373=11"),
        ("35=V 262=a", "35=j 372=V 380=3"),
    ],
)
def test_an_invalid_message_is_rejected_and_uses_up_its_number(floor, message, answer):
    abcd = floor.trader()

    assert abcd.send(message, "35=1 112=next") == [f"{answer} 45=2", "35=0 112=next"]
    assert floor.journal == []


def test_a_reject_is_logged_and_never_answered(floor):
    assert floor.trader().send("35=3 58=no good", "35=j 9999=x") == []
    assert floor.notes[1:] == ["ABCD: the firm rejected a FIX message: no good"]


def test_posing_as_another_firm_ends_the_session(floor):
    abcd = floor.trader()

    assert abcd.send(f"{ORDER} 11=a 49=WXYZ") == ["35=3 373=9", "35=5"]
    assert abcd.wire.closed
    assert floor.journal == []


def test_another_version_of_fix_ends_the_session(floor):
    message = encode([(35, 0), (34, 2)], "FIX.4.4")

    assert floor.trader().send_bytes(message) == ["35=5 58=BeginString(8) must be FIX.4.2"]


@pytest.mark.parametrize("data", [b"8=FIX.4.2\x019=999999999\x0135=D\x01", b"x" * 70_000], ids=len)
def test_an_endless_message_ends_the_session(floor, data):
    abcd = floor.trader()

    assert abcd.send_bytes(data) == ["35=5"]
    assert abcd.wire.closed


def test_the_throttle_delays_one_firm_and_drops_nothing():
    floor = Floor(throttle=10, pillar_tags=True)
    abcd, wxyz = floor.trader(), floor.trader("WXYZ")
    floor.wait(1)

    assert abcd.send(*(f"{ORDER} 11={n}" for n in range(25))) == ["150=0 20005="] * 10
    assert wxyz.buy("w", 100, "10.00") == ["150=0"]
    floor.wait(0.099)
    assert abcd.read() == []
    floor.wait(0.101)
    assert abcd.read() == [f"11={n} 150=0 20005=1" for n in range(10, 25)]


def test_a_message_does_not_go_stale_behind_the_throttle():
    floor = Floor(throttle=1)
    abcd = floor.trader()

    abcd.send(*["35=0"] * 1300, "35=1 112=last")
    floor.wait(131)

    assert abcd.read()[-1] == "35=0 112=last"


def test_a_slow_readers_reports_wait_and_then_so_do_its_orders(floor, monkeypatch):
    monkeypatch.setattr(session, "MAX_WAITING_REPORTS", 3)
    abcd = floor.trader()
    abcd.wire.congested = True

    assert [abcd.buy(id, 100, "10.00") for id in "abcde"] == [[]] * 5
    assert floor.open_orders() == list("abc")
    abcd.wire.congested = False
    assert abcd.read() == [f"11={id} 34={n}" for n, id in enumerate("abcde", 2)]


def test_orders_wait_for_a_stalled_cluster_and_the_session_lives(floor, monkeypatch):
    monkeypatch.setattr(desk, "MAX_UNANSWERED", 2)
    abcd = floor.trader()
    floor.stalled = True

    abcd.send(*(f"{ORDER} 11={id}" for id in "abcd"))
    floor.wait(200)
    assert abcd.read() == ["35=0"] * 6
    floor.stalled = False
    assert abcd.read() == [f"11={id} 150=0" for id in "abcd"]


@pytest.mark.parametrize(
    ("setting", "logon", "left"),
    [
        (Sweep.NONE, "", ["close", "day", "other"]),
        (Sweep.DAY, "", ["close", "other"]),
        (Sweep.ALL, "", ["other"]),
        (Sweep.NONE, "95=3 96=100", ["close", "other"]),
        (Sweep.ALL, "95=3 96=000", ["other"]),
    ],
)
@pytest.mark.parametrize("parting", ["hang up", "log out", "fall silent", "gateway killed"])
def test_cancel_on_disconnect(setting, logon, left, parting):
    floor = Floor(cancel_on_disconnect=setting)
    abcd = floor.trader(logon=logon)
    abcd.buy("day", 100, "10.00")
    abcd.buy("close", 100, "10.00", "59=7")
    floor.outside("order", mpid="ABCD", id="other", side="buy", qty=100, price="10.00")

    {
        "hang up": abcd.hang_up,
        "log out": lambda: abcd.send("35=5"),
        "fall silent": lambda: floor.wait(70),
        "gateway killed": floor.restart,
    }[parting]()
    abcd.read()

    assert floor.open_orders() == left
    assert abcd.log_on() == ["35=A", *["150=4 41= 58=cancel_on_disconnect"] * (3 - len(left))]
