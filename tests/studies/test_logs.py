"""Reconciling a log that also holds what is no reading."""

import pandas as pd
import pytest
from helpers import CONDENSER, codes, warned

import stodola
from stodola.models import Condenser

NAMES = ["m_steam [t/h]", "T_water_in [degC]", "T_water_out [degC]", "p_sat [mbar]"]
SOUND = [[100.8, 21.1, 29.0, 53.3], [79.5, 17.9, 24.3, 38.9], [60.3, 15.0, 19.9, 27.9]]
SHARES = {"m_steam": "1 %", "T_water_in": "0.1 K", "T_water_out": "0.1 K", "p_sat": "0.5 %"}
AMOUNTS = SHARES | {"m_steam": "0.8 t/h", "p_sat": "0.2 mbar"}
EXACT = {name: value for name, value in SHARES.items() if name != "m_steam"}


@pytest.fixture(scope="module")
def fit():
    problem = Condenser().fix(CONDENSER).solve().off_design().free("UA_nom")
    return lambda rows, deviations: stodola.reconcile(
        problem, pd.DataFrame(rows, columns=NAMES), deviations
    )


@pytest.mark.parametrize("deviations", [SHARES, AMOUNTS, EXACT], ids=["shares", "amounts", "exact"])
@pytest.mark.parametrize(
    "rows",
    [
        [[0, 15, 15, 1013]],
        [[0.04, 15, 15.1, 1013], [-0.3, 15, 14.9, 1012], [0.03, 16, 16, 1013]],
        [["Bad"] * 4],
    ],
    ids=["zero", "noise", "bad"],
)
def test_rows_of_a_plant_at_rest_do_not_change_the_estimate(fit, rows, deviations):
    clean, found = fit(SOUND, deviations), fit(SOUND[:1] + rows + SOUND[1:], deviations)
    assert found.parameters["value"].item() == pytest.approx(clean.parameters["value"].item(), 1e-3)
    assert codes(found)[0] == "readings-left-out"
    assert (found.flagged, found.undetermined, len(found.solutions)) == ((), (), 3)


def test_a_bad_cell_is_a_gap_with_a_warning(fit):
    gap, bad = (fit([*SOUND, [70, 16, cell, 32.6]], SHARES) for cell in (None, "I/O Timeout"))
    assert bad.parameters.equals(gap.parameters)
    assert "row 3" in warned(bad, "reading-missing", "T_water_out")


def test_one_dead_sensor_in_a_running_plant_is_flagged_and_its_row_kept(fit):
    found = fit([*SOUND, [0, *SOUND[1][1:]]], AMOUNTS)
    assert (found.flagged, len(found.solutions)) == (("m_steam",), 4)


def test_a_log_without_one_reading_is_refused(fit):
    with pytest.raises(stodola.InputError, match="In row 0.*'Bad'"):
        fit([["Bad", *row[1:]] for row in SOUND], SHARES)
