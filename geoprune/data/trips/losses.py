"""Say which trips were dropped or moved far, and refuse a table that does not fit its network."""

import pandas as pd

from geoprune import wording
from geoprune.data.places import ANOTHER_CITY_M, SNAP_FURTHER, Places
from geoprune.data.tables import Table
from geoprune.data.trips.rows import DROP_REASONS, RowJudge
from geoprune.errors import InputError
from geoprune.notes import Note


def report_dropped(table: Table, dropped: pd.DataFrame, judge: RowJudge) -> list[Note]:
    """A note for each reason for which rows were `dropped`."""
    notes = []
    for code, words in DROP_REASONS.items():
        if len(rows := dropped.loc[dropped["reason"] == code, "row"]):
            example = f', such as "{judge.examples[code]}"' if judge.examples.get(code) else ""
            if too_far := code == "far_from_road" and "pickup_lon" in table.roles:
                example = f", over {judge.reach_m:,g} m from every node"
            sentence = (
                f"{table.name}: dropped {wording.count(len(rows), 'trip')} with {words}{example}"
            )
            note = Note.about(code, sentence, len(rows), rows)
            can_reach = too_far and judge.reach_m < ANOTHER_CITY_M
            notes.append(
                note.advising(SNAP_FURTHER, option="--snap-distance") if can_reach else note
            )
    return notes


def report_far(table: Table, judge: RowJudge) -> list[Note]:
    """A note if some place went to a link beyond the usual snap distance."""
    if judge.furthest_m <= table.options.snap_distance_m:
        return []
    finding = (
        f"{table.name}: places went to the nearest link, as in MATSim, from as far as "
        f"{wording.distance(judge.furthest_m)} away."
    )
    advice = "To drop the far ones, use --snap-distance."
    return [Note("far_places", finding).advising(advice, option="--snap-distance")]


def refuse_misfits(
    table: Table, usable: int, reports: list[Note], judge: RowJudge, places: Places
) -> None:
    """Refuse a table that, as a whole, does not belong on this network."""
    counts = {note.code: note.count for note in reports}
    if table.name in places.doubts and sum(counts.values()) > usable:
        raise places.doubts[table.name].as_error()
    if counts.get("swapped_coordinates", 0) > usable:
        lon, lat = table.column_name("pickup_lon"), table.column_name("pickup_lat")
        raise InputError(
            f"{table.name}: latitude and longitude are swapped. The trips lie on the network only "
            "when read the other way round.",
            advice=f'Swap the column names, or use --column "pickup_lon={lat}" --column '
            f'"pickup_lat={lon}", and likewise for the drop-off.',
            column="pickup_lon",
        )
    if usable:
        return
    causes = [*reports, *(note for note in table.notes if note.code == "missing_facilities")]
    why = " ".join(note.finding.replace(f"{table.name}: d", "D", 1) for note in causes)
    too_far = any(note.option == "--snap-distance" for note in reports)
    remedy = {"advice": SNAP_FURTHER, "option": "--snap-distance"} if too_far else {}
    if judge.far_place and (km := places.km_away(*judge.far_place)) > 2:
        around = "longitude {:.3f}, latitude {:.3f}".format(*judge.far_place)
        if places.network.is_local:
            around = "x {:,.0f}, y {:,.0f}".format(*places.network.to_metres(*judge.far_place))
        raise InputError(
            f"{table.name}: the trips seem to be from another city. They lie around {around}, "
            f"{km:,.0f} km from the network. {why}",
            **remedy,
        )
    elsewhere = counts.keys() & {"missing_node", "far_from_road"}
    hint = " Are they from another city or network?" if elsewhere else ""
    raise InputError(f"{table.name}: no usable trips. {why}{hint}", **remedy)
