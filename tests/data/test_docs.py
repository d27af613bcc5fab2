import re
from pathlib import Path

from geoprune import limits
from geoprune.data import open_city
from geoprune.data.trips.layout import TRIPS
from geoprune.data.trips.rows import DROP_REASONS
from tests.data.town import BY_NODE, ms, write, write_network

PAGE = (Path(__file__).parents[2] / "docs/data.md").read_text(encoding="utf-8")


def test_the_python_example_runs(tmp_path, monkeypatch):
    write_network(tmp_path / "streets")
    write(tmp_path / "trips.csv", BY_NODE + "03/04/2016 10:00,10,11\n")
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1], {})
    assert open_city("my-city.zip").trips["time_ms"].tolist() == [ms("2016-04-03 10:00")]


def test_every_role_reason_and_limit_on_size_is_stated():
    assert [name for name in (*TRIPS.names, *DROP_REASONS) if f"`{name}`" not in PAGE] == []
    stated = PAGE.partition("## Limits")[2]
    sizes = {name: value for name, value in vars(limits).items() if type(value) is int}
    assert [name for name, value in sizes.items() if f"{value:,}" not in stated] == []
