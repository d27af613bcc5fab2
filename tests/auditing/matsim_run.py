"""A small MATSim run, written from its documented format: one street of links that take 10 s."""

NETWORK = "<network><nodes>{}</nodes><links>{}</links></network>".format(
    "".join(f'<node id="{i}" x="{95 * i}" y="0"/>' for i in range(13)),
    "".join(
        f'<link id="{a}-{b}" from="{a}" to="{b}" length="95" freespeed="10" modes="car"/>'
        for i in range(12)
        for a, b in ((i, i + 1), (i + 1, i))
    ),
)
CONFIG = """<config><module name="multiModeDrt"><parameterset type="drt">
<param name="mode" value="drt"/><parameterset type="drtOptimizationConstraints">
<param name="maxWaitTime" value="80"/><param name="maxTravelTimeAlpha" value="1.5"/>
<param name="maxTravelTimeBeta" value="100"/></parameterset></parameterset></module></config>"""


def events(answer="PassengerRequest", has_limits=True):
    """`a` serves request 0. Then one is rejected wrongly, and one while only `b` is near enough."""
    lines = []

    def add(time, kind, **values):
        attributes = " ".join(f'{name}="{value}"' for name, value in values.items())
        lines.append((time, f'<event time="{time}.0" type="{kind}" {attributes} />'))

    def submit(time, number, origin, destination):
        limits = (
            {"latestPickupTime": time + 80, "latestDropoffTime": time + 146.5} if has_limits else {}
        )
        request = {"mode": "drt", "request": f"drt_{number}", "person": f"p{number}"}
        links = {"fromLink": origin, "toLink": destination}
        add(time, "DrtRequest submitted", **request, **links, unsharedRideTime=31, **limits)
        return request

    def drive(time, first, last):
        add(time, "departure", person="a", link=f"{first}-{first + 1}")
        for at in range(first, last):
            add(time + 2 + 10 * (at - first), "left link", vehicle="a", link=f"{at}-{at + 1}")
        add(time + 1 + 10 * (last - first), "arrival", person="a", link=f"{last}-{last + 1}")

    def halt(time, link, moment, kind):
        add(time, "actstart", person="a", link=link, actType="DrtBusStop")
        add(moment, kind, person="p0", vehicle="a")
        add(time + 20, "actend", person="a", link=link, actType="DrtBusStop")

    add(0, "actend", person="a", link="0-1", actType="BeforeVrpSchedule")
    add(0, "DvrpVehicleCapacityChanged", dvrpMode="drt", vehicleId="a", newCapacity=3)
    add(400, "actend", person="b", link="11-12", actType="BeforeVrpSchedule")
    add(5, "left link", vehicle="private car", link="3-4")
    add(11, f"{answer} scheduled", **submit(10, 0, "2-3", "5-6"), vehicle="a", pickupTime=52)
    drive(11, 0, 2)
    halt(32, "2-3", 52, "PersonEntersVehicle")
    drive(52, 2, 5)
    halt(83, "5-6", 83, "PersonLeavesVehicle")
    for time, number, links in ((60, 1, ("4-5", "7-8")), (300, 2, ("12-11", "9-8"))):
        add(
            time + 1,
            f"{answer} rejected",
            **submit(time, number, *links),
            cause="no_insertion_found",
        )
    add(501, f"{answer} rejected", **submit(500, 3, "3-4", "3-4"), cause="eqal_fromLink_and_toLink")
    submit(600, 4, "1-2", "3-4")
    body = "\n".join(line for _, line in sorted(lines, key=lambda line: line[0]))
    return f'<?xml version="1.0" encoding="utf-8"?>\n<events version="1.0">\n{body}\n</events>\n'


def write_run(folder, text=None):
    (folder / "output_network.xml").write_text(NETWORK)
    (folder / "output_events.xml").write_text(text or events())
    return folder
