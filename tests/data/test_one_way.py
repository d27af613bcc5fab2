import pytest

from geoprune.errors import InputError
from tests.data.town import EDGES, STREETS, codes, roads

TRIED = [(10, 11), (11, 12), (12, 13), (18, 19)]


def table(values, others, header="oneway"):
    """The town with a row a street, and `values` on the first streets of TRIED."""
    special = dict(zip(TRIED, values, strict=False))
    rows = [f'{a},{b},400,"{special.get((a, b), others)}"\n' for a, b in STREETS]
    return f"source,target,length,{header}\n" + "".join(rows)


def arrows(city):
    """Each tried street as >, <, = (both ways) or x."""
    found = roads(city.network)
    return "".join("x><="[((a, b) in found) + 2 * ((b, a) in found)] for a, b in TRIED)


@pytest.mark.parametrize(
    ("header", "values", "others", "expected", "remarks"),
    [
        ("oneway", ["yes", "-1", "no"], "", "><==", set()),
        ("oneway", ["Y", "reverse", "NaN", "None"], "N", "><==", set()),
        ("oneway", ["1.0", "-1.0", ""], "0.0", "><==", set()),
        ("oneway", ["TRUE", "[False, True]", "yes;no"], "False", ">>>=", set()),
        ("oneway", ["yes", "alternating", "reversible"], "no", ">=x=", {"closed_roads"}),
        ("oneway", ["F", "T"], "B", "><==", set()),
        ("oneway", ["F"], "B", ">===", set()),
        ("DIR_TRAVEL", ["F", "T", "N"], "B", "><x=", {"closed_roads"}),
        ("oneway", ["T"], "F", ">===", {"oneway_codes"}),
        ("ONEWAY", ["FT", "TF", "N"], "", "><x=", {"closed_roads", "oneway_codes"}),
        ("TRAFDIR", ["FT", "TF", "NV"], "TW", "><x=", {"closed_roads"}),
        ("TrafDir", ["W", "A", "P"], "T", "><x=", {"closed_roads"}),
        ("one_way", ["1", "-1", "3", "0"], "2", "><x=", {"closed_roads", "oneway_codes"}),
        ("one way", ["One-way", "Two way"], "both", ">===", set()),
        ("direction", ["1", "-1"], "0", "><==", set()),
        ("directed", ["true", ""], "false", ">>==", set()),
        ("oneway", [], "", "====", {"blank_oneway"}),
    ],
)
def test_each_tools_codes(read_edges, header, values, others, expected, remarks):
    city = read_edges(table(values, others, header))
    assert (arrows(city), codes(city)) == (expected, remarks)


def test_an_unknown_code_is_refused_until_it_is_explained(read_edges):
    with pytest.raises(InputError, match=r'"Q" is not understood \(row 3\)') as raised:
        read_edges(table(["yes", "Q"], "no"))
    assert raised.value.option == "--oneway"
    assert arrows(read_edges(table(["yes", "Q"], "no"), oneway="q=backward")) == "><=="


def test_the_option_settles_a_column_of_t_and_f(read_edges):
    city = read_edges(table(["F", "T"], ""), oneway="F=forward, T=backward")
    assert (arrows(city), codes(city)) == ("><==", set())
    with pytest.raises(InputError, match="is not a code with =forward"):
        read_edges(EDGES, oneway="F=up")


def test_a_blank_on_a_motorway_or_roundabout_is_one_way_and_a_footpath_is_closed(read_edges):
    tags = dict(zip(TRIED, [",motorway,", ",primary,roundabout", "yes,footway,"], strict=False))
    rows = "".join(f"{a},{b},{tags.get((a, b), ',service,')}\n" for a, b in STREETS)
    assert arrows(read_edges("source,target,oneway,highway,junction\n" + rows)) == ">>x="


@pytest.mark.parametrize(("header", "value"), [("oneway", ""), ("direction", "0"), ("dir", "N")])
def test_a_column_that_says_little_leaves_a_row_a_direction(read_edges, header, value):
    rows = [row for row in EDGES.splitlines()[1:] if row != "11,10,400"]
    text = f"source,target,length,{header}\n" + "".join(f"{row},{value}\n" for row in rows)
    assert arrows(read_edges(text)) == ">==="
