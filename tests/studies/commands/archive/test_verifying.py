"""What `verify` assures, also of the archives of earlier releases."""

import json
import re
from pathlib import Path

import pytest

import ftslab
from tests.conftest import needs_r
from tests.studies.commands.archive.editing import edited

pytestmark = [pytest.mark.usefixtures("no_figures"), pytest.mark.slow]
OLD_ARCHIVE = Path(__file__).with_name("made_by_0.3.0.zip")


@needs_r
def test_an_archive_of_an_earlier_release_verifies():
    verification = ftslab.verify(OLD_ARCHIVE, reps=2)
    assert (verification.faults, verification.cells) == ([], 6)
    assert "ftslab 0.3.0 made this archive" in repr(verification)


@needs_r
def test_cells_are_matched_by_name_and_a_table_edited_before_packing_is_found():
    def change(members):
        members["lab/study/old.yaml"] = members["lab/study/old.yaml"].replace(b"mean, last", b"last, mean")
        members["results/styled/table.tex"] = re.sub(rb"2\.19", b"1.19", members["results/styled/table.tex"])

    (fault,) = ftslab.verify(edited(change, OLD_ARCHIVE, renew_checksums=True), reps=1).faults
    assert fault.startswith('results/styled: table.tex has "mse & 1.19')


def test_nothing_is_never_verified():
    def change(members):
        manifest = json.loads(members["manifest.json"])
        members["manifest.json"] = json.dumps(manifest | {"results": []}).encode()

    assert "nothing to compare" in repr(ftslab.verify(edited(change, OLD_ARCHIVE)))
    assert not ftslab.Verification(cells=0, replications=0, faults=[])


def test_data_is_a_path_for_verify_although_it_is_a_flag_for_archive(cli):
    cli("run forecast_error process=basis predictor=mean n=30 reps=2 jobs=1 out=out")
    cli("archive out data=true")
    assert "Verified" in cli("verify archive.zip data=true")
