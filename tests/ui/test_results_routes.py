import pytest

import geoprune
from geoprune.ui.results import routes
from geoprune.ui.routing import Query
from geoprune.ui.state import url
from geoprune.ui.state.visit import Visit
from tests.results.conftest import TRIPS, street

SMALL = {"vehicles": "40", "requests": "300", "decided": "300"}


@pytest.mark.parametrize(
    "bad", [{"span": "9-3"}, {"span": "soon"}, {"hexagon": "9999"}, {"shade": "x"}, {"rows": "-1"}]
)
def test_a_bad_argument_is_refused_by_name(bad):
    with pytest.raises(geoprune.InputError, match=next(iter(bad))):
        routes.frame(Query(SMALL | bad))


def test_a_span_with_no_requests_has_an_empty_map():
    assert b"No request was made here" in routes.frame(Query(SMALL | {"span": "9000-9900"}))


def test_an_upload_s_links_keep_its_text_as_text_and_its_token_to_itself():
    visit = Visit()
    visit.use_own_city(street([("<b>a</b>", *TRIPS[0][1:])], {"<b>van": 1}))
    params = url.route_params(visit)
    frame = routes.frame(Query(params)).decode("latin-1")
    assert "&lt;b&gt;a&lt;/b&gt;" in frame and "Vehicle &lt;b&gt;van" in frame
    assert "<b>" not in frame and params["token"] not in frame
