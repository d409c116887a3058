"""A table of replications gives the same result in the forms in which people save it."""

from pathlib import Path

import pytest

from studies.data.replications import read_replications

CLEAN = "rep,method,error\n1,naïve mean,0.5\n2,naïve mean,0.25\n1,far,0.125\n2,far,1.5\n"
FORMS = {
    "capitals": CLEAN.replace("rep,method", "REP,Method"),
    "units": CLEAN.replace("error\n", "error\n,,kW\n"),
    "fence": f"```csv\n{CLEAN}```\n",
    "no-break space": CLEAN.replace("2,naïve mean", "2,naïve\u00a0mean"),
    "combining accent": CLEAN.replace("2,naïve", "2,nai\u0308ve"),
}


@pytest.mark.parametrize("form", FORMS)
def test_form_gives_the_clean_table(form):
    Path("table.csv").write_text(FORMS[form], encoding="utf-8")
    table = read_replications("table.csv", ["method"], "rep")
    assert table.axes == {"method": ["naïve mean", "naïve mean", "far", "far"]}
    assert table.criteria["error"].tolist() == [0.5, 0.25, 0.125, 1.5]
