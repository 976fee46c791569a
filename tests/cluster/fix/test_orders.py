"""Orders in, and the reports that come back."""

import pytest

from shards.commands import TIFS, TYPES
from shards.parsing import describe_command
from tests.cluster.fix.floor import Floor
from tests.cluster.fix.kinds import KINDS, priced


def test_the_kinds_cover_every_type_and_time_in_force():
    assert {kind.get("type", "limit") for kind in KINDS.values()} == set(TYPES)
    assert {kind.get("tif", "day") for kind in KINDS.values()} == set(TIFS)


@pytest.mark.parametrize("tags", KINDS)
def test_each_kind_of_order_becomes_its_command(floor, tags):
    floor.trader().send(f"35=D 11=a 55=ABC 54=1 38=300 {priced(tags, '10.01')}")

    names = {"cmd": "order", "sym": "ABC", "id": "a", "mpid": "ABCD", "side": "buy", "qty": 300}
    price = {} if KINDS[tags].get("type") == "market" else {"price": "10.01"}
    assert [describe_command(command) for command in floor.journal] == [names | price | KINDS[tags]]


@pytest.mark.parametrize(
    "tags", [tags for tags, kind in KINDS.items() if "ioc" not in kind.get("tif", "")]
)
def test_each_kind_that_rests_can_be_replaced_and_cancelled(tags):
    abcd = Floor(start="08:00").trader()
    order = f"55=ABC 54=1 {priced(tags, '10.01')}"

    assert abcd.send(f"35=D 11=a 38=300 {order}") == ["150=0 151=300"]
    assert abcd.send(f"35=G 11=b 41=a 38=400 {order}") == ["150=5 11=b 41=a 151=400"]
    assert abcd.cancel("c", of="b") == ["150=4 11=c 41=b 151=0"]


@pytest.mark.parametrize(
    ("tags", "field", "value"),
    [
        ("54=2", "side", "sell"),
        ("54=5 114=N", "side", "short"),
        ("54=6", "side", "short_exempt"),
        ("54=1 211=-0.03", "offset", "0.03"),
        ("54=2 211=0.03", "offset", "0.03"),
        ("54=1 65=B", "sym", "ABC.B"),
    ],
)
def test_sides_offsets_and_suffixes(floor, tags, field, value):
    floor.trader().send(f"35=D 11=a 55=ABC 38=100 40=P 18=P 44=10.02 {tags}")

    assert describe_command(floor.journal[0])[field] == value


def test_both_firms_hear_of_each_fill_and_nothing_of_each_other(floor):
    abcd, wxyz = floor.trader(), floor.trader("WXYZ")
    wxyz.sell("s1", 100, "10.01")
    wxyz.sell("s2", 200, "10.02")

    bought = abcd.buy("b", 400, "10.03", "1=fund 50=desk")

    assert bought == [
        "35=8 11=b 20=0 150=0 39=0 38=400 14=0 151=400 6=0.00 1=fund 57=desk 55=ABC 54=1 44=10.03",
        "150=1 39=1 32=100 31=10.01 30=CURB 14=100 151=300 6=10.01",
        "150=1 39=1 32=200 31=10.02 14=300 151=100 6=10.016667",
    ]
    sold = wxyz.read()
    assert sold == ["11=s1 150=2 39=2 14=100 151=0", "11=s2 150=2 39=2 14=200 151=0 6=10.02"]
    assert len({report[37] for report in bought}) == 1
    assert len({report[17] for report in bought + sold}) == 5
    assert "WXYZ" not in repr(bought)


def test_a_routed_fill_names_its_venue(floor):
    assert floor.trader().buy("a", 600, "10.04", "59=3 9303=R") == [
        "150=0",
        "150=1 32=500 31=10.04 30=Q 14=500 151=100",
        "150=4 39=4 11=a 41= 14=500 151=0 6=10.04 58=unfilled",
    ]


def test_the_closing_auction_fills_and_the_rest_expire():
    floor = Floor(pillar_tags=True)
    abcd = floor.trader()
    floor.outside("order", id="s", side="sell", qty=100, type="market", tif="close")
    abcd.buy("close", 300, "10.00", "59=7")
    abcd.buy("day", 100, "9.90")

    floor.go_to("16:00")

    assert abcd.read() == [
        "11=close 150=1 32=100 31=10.00 9730=C 59= 60=20240102-21:00:00.000",
        "11=close 150=4 14=100 151=0 58=unfilled",
        "11=day 150=4 58=expired",
    ]


def test_pillars_tags_go_only_to_a_firm_that_asks_for_them():
    floor = Floor(pillar_tags=True)
    abcd, wxyz = floor.trader(), floor.trader("WXYZ")
    abcd.buy("a", 100, "10.02")

    assert wxyz.sell("s", 100, "10.02") == ["150=0", "150=2 9730= 9483="]
    assert abcd.read() == ["150=2 9730=A 9483=ABC-3"]
    assert abcd.send("35=5") == ["35=5 789=4 1409=4"]
    assert wxyz.send("35=5") == ["35=5 789= 1409="]


def test_a_fill_that_beats_a_cancel_makes_it_too_late(floor):
    abcd = floor.trader()
    abcd.buy("a", 100, "10.02")
    floor.stalled = True
    abcd.cancel("c", of="a")

    floor.outside("order", id="s", side="sell", qty=100, price="10.02")
    floor.stalled = False

    assert abcd.read() == ["35=8 11=a 150=2", "35=9 11=c 41=a 39=2 434=1 102=0"]


def test_a_part_fill_that_beats_a_cancel_is_counted_in_it(floor):
    abcd = floor.trader()
    abcd.buy("a", 300, "10.02")
    floor.stalled = True
    abcd.cancel("c", of="a")

    floor.outside("order", id="s", side="sell", qty=100, price="10.02")
    floor.stalled = False

    assert abcd.read() == ["11=a 150=1 151=200", "11=c 41=a 150=4 39=4 38=300 14=100 151=0"]


def test_a_replace_counts_past_fills_and_later_fills_take_its_id(floor):
    abcd = floor.trader()
    floor.outside("order", id="s1", side="sell", qty=100, price="10.01")
    floor.outside("order", id="s2", side="sell", qty=100, price="10.03")
    order_id = abcd.buy("a", 300, "10.01")[0][37]

    assert abcd.replace("b", "a", 500, "10.03") == [
        f"37={order_id} 11=b 41=a 150=5 39=1 38=500 44=10.03 14=100 151=400",
        f"37={order_id} 11=b 150=1 14=200 151=300 6=10.02",
    ]
    assert abcd.cancel("c", of="a") == [
        "35=9 102=1 58=unknown_order: the order has been replaced by b"
    ]
    assert abcd.replace("d", "b", 200, "10.03") == ["11=d 41=b 150=4 39=4 14=200 151=0"]


def test_requests_may_follow_each_other_without_waiting(floor):
    assert floor.trader().send(
        "35=D 11=a 55=ABC 54=1 38=100 40=2 44=10.00",
        "35=G 11=b 41=a 55=ABC 54=1 38=200 40=2 44=10.01",
        "35=G 11=c 41=b 55=ABC 54=1 38=200 40=2 44=10.015",
        "35=F 11=d 41=c 55=ABC 54=1",
        "35=F 11=e 41=c 55=ABC 54=1",
    ) == [
        "11=a 150=0",
        "11=b 41=a 150=5 39=5",
        "35=9 11=c 41=b 434=2 39=0 102=2",
        "11=d 41=b 150=4 44=10.01",
        "35=9 11=e 39=4 102=0",
    ]


def test_a_replace_keeps_the_tags_that_it_leaves_out_and_cannot_change_them(floor):
    abcd = floor.trader()
    abcd.buy("a", 300, "10.01", "18=M")

    assert abcd.replace("b", "a", 200, "10.01") == ["150=5"]
    assert abcd.replace("c", "b", 200, "10.01", "18=N") == [
        "35=9 434=2 58=bad_combination: a replace can change only size and price, not type"
    ]


def test_self_trade_prevention_restates_the_larger_order(floor):
    abcd = floor.trader(logon="95=3 96=00D")
    abcd.buy("big", 300, "10.02")

    assert abcd.sell("small", 100, "10.02") == [
        "11=small 150=0",
        "11=big 150=D 39=0 378=5 38=200 151=200 58=self_trade",
        "11=small 150=4 58=self_trade",
    ]
    assert floor.trader("WXYZ").sell("s", 200, "10.02") == ["150=0", "150=2"]
    assert abcd.read() == ["11=big 150=2 38=200 14=200 151=0"]


@pytest.mark.parametrize(
    ("tags", "code", "text"),
    [
        ("55=NONE 54=1 38=100 40=2 44=10", 1, "unknown_symbol"),
        ("55=ABC 54=1 38=100 40=2 44=10.001", 0, "bad_price"),
        ("55=ABC 54=1 38=100 40=2 44=-1", 0, "bad_price"),
        ("55=ABC 54=1 38=100 40=2", 0, "bad_price"),
        ("55=ABC 54=1 38=0 40=2 44=10", 0, "bad_quantity"),
        ("55=ABC 54=1 38=1.5 40=2 44=10", 0, "bad_quantity"),
        ("55=ABC 54=1 38=99999999999999999999 40=2 44=10", 0, "bad_quantity"),
        ("55=ABC 54=1 40=2 44=10", 0, "bad_quantity: OrderQty(38) is missing"),
        ("55=ABC 54=1 38=100 40=2 44=10 59=2", 2, "wrong_session"),
        ("55=ABC 54=1 38=100 40=2 44=10 59=1", 0, "not_offered: TimeInForce(59) 1 is not one of"),
        ("55=ABC 54=8 38=100 40=2 44=10", 0, "not_offered: Side(54) 8"),
        ("55=ABC 54=1 38=100 40=3", 0, "not_offered: OrdType(40) 3"),
        ("55=ABC 54=1 38=100 40=2 44=10 99=9", 0, "not_offered: StopPx(99)"),
        ("55=ABC 54=5 38=100 40=2 44=10 114=Y", 0, "not_offered: LocateReqd(114)"),
        ("55=ABC 54=1 38=100 40=2 44=10 18=G", 0, "bad_combination: no order has OrdType(40) 2"),
        ("55=ABC 54=1 38=100 40=P 44=10", 0, "bad_combination"),
        ("55=ABC 54=1 38=100 40=2 44=10 9416=9", 0, "bad_combination"),
        ("55=ABC 54=1 38=100 40=1 9303=N", 0, "bad_combination"),
        ("55=ABC 54=1 38=100 40=2 44=10 18=M 9303=8", 0, "bad_mts"),
        ("55=ABC 54=1 38=100 40=2 44=10 115=WXYZ", 0, "bad_request: OnBehalfOfCompID(115)"),
        (f"55={'A' * 33} 54=1 38=100 40=2 44=10", 0, "bad_request: sym is 33 characters long"),
    ],
)
def test_a_bad_order_is_rejected_with_its_cause(floor, tags, code, text):
    [report] = floor.trader().send(f"35=D 11=a {tags}")

    assert report == f"35=8 11=a 150=8 39=8 14=0 151=0 103={code}"
    assert report[58].startswith(text)
    assert floor.open_orders() == []


def test_an_id_is_taken_while_its_order_is_open(floor):
    abcd = floor.trader()
    abcd.buy("a", 100, "10.00")
    abcd.replace("b", "a", 200, "10.00")

    assert abcd.buy("a", 100, "9.99") + abcd.buy("b", 100, "9.99") == ["150=8 103=6 37=NONE"] * 2
    assert abcd.cancel("c", of="b") == ["150=4 38=200"]
    assert abcd.buy("a", 100, "9.99") == ["150=0"]


def test_a_possible_resend_of_a_known_order_gets_its_status_and_no_second_order(floor):
    abcd = floor.trader()
    abcd.buy("a", 100, "10.04")

    assert abcd.buy("a", 100, "10.04", "97=Y") == ["20=3 17=0 39=2 14=100"]
    assert abcd.buy("b", 100, "10.00", "97=Y") == ["20=0 150=0"]
    assert len(floor.journal) == 2


def test_status_requests(floor):
    abcd = floor.trader()
    floor.stalled = True
    abcd.buy("a", 100, "10.00")

    assert abcd.send("35=H 11=a 55=ABC 54=1") == ["20=3 39=A 151=100"]
    assert abcd.send("35=H 11=b 55=ABC 54=1") == ["20=3 39=8 103=5"]


def test_a_firm_can_neither_see_nor_touch_anothers_order(floor):
    abcd, wxyz = floor.trader(), floor.trader("WXYZ")
    order_id = abcd.buy("a", 100, "10.00")[0][37]

    assert wxyz.send(f"35=F 11=c 41=a 37={order_id} 55=ABC 54=1") == ["35=9 102=1 37=NONE"]
    assert wxyz.send("35=F 11=c 41=a 115=ABCD 55=ABC 54=1") == ["35=9 37=NONE"]
    assert wxyz.replace("r", "a", 1, "10.00") == ["35=9 102=1"]
    assert wxyz.send("35=H 11=a 55=ABC 54=1") == ["39=8 103=5"]
    assert wxyz.buy("a", 100, "9.99") == ["150=0"]
    assert abcd.read() == []


def test_the_firms_orders_by_another_route_are_not_taken_for_the_sessions(floor):
    abcd = floor.trader()
    floor.stalled = True
    abcd.buy("a", 100, "10.00")

    floor.outside("order", mpid="ABCD", id="a", side="buy", qty=700, price="10.02")
    floor.outside("order", id="s", side="sell", qty=100, price="10.02")
    floor.stalled = False

    assert abcd.read() == ["11=a 150=8 103=6 14=0"]


def test_a_sessions_order_can_be_replaced_and_cancelled_by_another_route(floor):
    abcd = floor.trader()
    abcd.buy("a", 100, "10.00")

    floor.outside("order", mpid="ABCD", id="a", side="buy", qty=100, price="10.00")
    floor.outside("replace", mpid="ABCD", id="a", qty=300, price="10.01")
    floor.outside("cancel", mpid="ABCD", id="a")

    assert abcd.read() == ["11=a 150=D 378=4 38=300 44=10.01 151=300", "11=a 150=4 58=requested"]


def test_limits_on_size_value_and_open_orders():
    floor = Floor(max_order_qty=500, max_order_value=4000 * 10**6, max_open_orders=2)
    abcd = floor.trader()
    over = "150=8 103=3 58=over_limit: the firm"

    assert abcd.buy("a", 501, "1.00") == [f"{over}'s largest order is 500 shares"]
    assert abcd.buy("a", 400, "10.01") == [f"{over}'s largest order is $4000.00"]
    assert abcd.send("35=D 11=a 55=ABC 54=1 38=1 40=1") == ["150=8 103=3"]
    assert abcd.buy("a", 400, "10.00") + abcd.buy("b", 100, "5.00") == ["150=0"] * 2
    assert abcd.buy("c", 100, "10.00") == [f"{over} may have 2 open orders"]
    assert abcd.replace("r", "a", 401, "10.00") == ["35=9 434=2"]


def test_two_replaces_that_each_pass_cannot_add_up_to_more_than_the_limit():
    abcd = Floor(max_order_value=4000 * 10**6).trader()
    abcd.buy("a", 100, "5.00")

    assert abcd.send(
        "35=G 11=b 41=a 55=ABC 54=1 40=2 38=800", "35=G 11=c 41=a 55=ABC 54=1 40=2 44=10.00"
    ) == ["35=9 11=c", "11=b 150=5 38=800 44=5.00"]
