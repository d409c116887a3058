"""Titles and captions state the settings of the run."""

import re

import pytest

import ftslab
from ftslab import InputError
from studies.config.catalog import CONF
from tests.studies.config.helpers import from_keys, from_line


def test_no_built_in_title_has_a_typed_setting():
    titles = [title for file in CONF.rglob("*.yaml") for title in re.findall(r"title: (.*)", file.read_text())]
    assert [title for title in titles if re.search(r"(=|level) \d", title)] == []


def test_a_built_in_title_follows_the_keys():
    def title(keys):
        return from_line(f"sensitivity_m_p part=bands m=1 p=1 {keys}").parts[0].spec.title

    assert title("") == "Bands at level 0.8 for FARMA(2,1) data, n = 100"
    assert title("n=50 level=0.9,0.95 boot=20") == "Bands at level 0.9, 0.95 for FARMA(2,1) data, n = 50"
    assert title("process=farch").endswith("n = 100, but with process=farch")
    assert title("b=0").endswith("but with b=0")
    assert "at n = 70 (" in from_line("cusum_table1 n=70 model=far1_0.49").title
    assert from_line("cusum_table4 jump=0.2 p=1").title.endswith("but with jump=0.2")
    own_data = ftslab.bands_model(points=6).sample(30, 0).values
    assert "but with data=" in from_keys("bands_sst", data=own_data).title


def test_a_users_title_and_caption_may_refer_to_keys(load):
    text = "reps: 7\nsettings: {shift: 2}\ntitle: By ${shift}, ${reps} times\ncaption: At $s = ${settings.shift}$\n"
    study = load(text, "shift=3", "reps=9")
    assert (study.title, study.parts[0].layout.style["caption"]) == ("By 3, 9 times", "At $s = 3$")
    assert load("", "caption=Scale ${scale}").table_keys["caption"] == "Scale 1"
    with pytest.raises(InputError, match=r"refers to \$\{shfit\}, which is no key\. Did you mean shift"):
        load("title: By ${shfit}")


@pytest.mark.parametrize("start", ["", "defaults: [cusum_table4, _self_]\nnull: {jump: 0}\n"])
def test_mathematics_in_a_caption_is_no_reference(load, start):
    caption = r"Errors of ${\bf X}$ and ${n}$, with ${X_t}$"
    assert load(f"{start}caption: {caption}\n").parts[0].layout.style["caption"] == caption
