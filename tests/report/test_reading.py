from arap_verify.reading import Reading
from arap_verify.report.page import _environment


def test_a_page_counts_the_warnings_that_it_has_no_room_for():
    reading = Reading(source="parts.csv", warnings=tuple(f"doubt {k}" for k in range(11)))
    html = _environment().get_template("parts.html").module.reading(reading)
    assert html.count('class="note warn"') == 9
    assert "doubt 7" in html
    assert "and 3 more" in html
