"""CoolProp's names of fluids, as users write them."""

import contextlib
import pickle
import re

import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st

from stodola import InputError, StodolaWarning
from stodola.fluids import RealFluid


@pytest.mark.parametrize(
    "names",
    [
        ("Water", "HEOS::water", "Water[1]&Ethanol[0]"),
        ("INCOMP::MPG-25%", "INCOMP::MPG[0.25]", "incomp::mpg[.250]"),
        ("R454B", "R454B.mix", "HEOS::R454B.MIX", "r454b"),
        ("R407C.mix", "HEOS::r407c.mix"),
        ("Methane[0.9]&Ethane[0.1]", "HEOS::ethane[0.1] & CH4[0.9]"),
    ],
)
def test_one_fluid_has_one_name(names):
    fluids = [RealFluid(name) for name in names]
    assert {fluid.name for fluid in fluids} == {names[0]}
    assert {*fluids, pickle.loads(pickle.dumps(fluids[-1]))} == {fluids[0]}


def test_a_pseudo_pure_name_keeps_its_meaning():
    assert RealFluid("R407C").name in RealFluid.names()
    assert RealFluid("R407C") != RealFluid("R407C.mix")


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("R454", "Did you mean 'R454"),
        ("MEG-30%", "Did you mean 'INCOMP::MEG-30%'"),
        ("INCOMP::TVP", "Did you mean 'TVP1'"),
        ("INCOMP::MEG", "from 0 to 60 %"),
        ("INCOMP::MEG[30]", "from 0 to 60 %"),
        ("INCOMP::T66-30%", "pure liquid"),
        ("Methane&Ethane", "give 'Methane' its mole fraction"),
        ("Methane[90]&Ethane[10]", "add up to 1, not 100"),
        ("R32-50%&R125-40%", "add up to 100, not 90"),
        ("R32-50%&R125[0.5]", "in one way"),
        ("Methane[0.5]&CH4[0.5]", "twice"),
        ("Methane[0.5]&Air[0.5]", "cannot hold Air"),
        ("Methane[0.5]&Etane[0.5]", "Did you mean 'Ethane'"),
        ("Methane[0.5]&MM[0.5]", "no mixing data"),
        ("REFPROP::Water", "only HEOS and INCOMP"),
    ],
)
def test_a_name_that_cannot_be_used_says_why(name, cause):
    with pytest.raises(InputError, match=cause):
        RealFluid(name)


@pytest.mark.parametrize(
    ("name", "blend"), [("R32-50%&R125-50%", "R410A"), ("R32-23% & R125-25% & R134a-52%", "R407C")]
)
def test_percentages_of_a_blend_are_by_mass(name, blend):
    shares = re.findall(r"(\w+)\[(.*?)\]", RealFluid(name).name)
    molar_mass = sum(float(share) * PropsSI("M", pure) for pure, share in shares)
    assert molar_mass == pytest.approx(PropsSI("M", f"{blend}.mix"), rel=1e-5)


def test_percentages_that_may_be_a_gas_analysis_warn():
    with pytest.warns(StodolaWarning) as caught:
        RealFluid("Methane-90%&Ethane-10%")
    assert caught[0].message.code == "blend-by-mass"


@pytest.mark.parametrize(
    "name",
    ["MPG[25]", "MPG[0.25]", "mpg[25%]", "MPG-25", "MPG 25 %", "MPG25", "Water[0.75]&MPG[0.25]"],
)
def test_a_solution_without_its_prefix_is_pointed_to_a_name_that_works(name):
    with pytest.raises(InputError) as caught:
        RealFluid(name)
    advised = re.search("Did you mean '(.*)'", str(caught.value))[1]
    assert RealFluid(advised) == RealFluid("INCOMP::MPG[0.25]")


PIECES = "INCOMP:: HEOS:: MEG T66 Methane Ethane R454B .mix & [ ] [0.5] [1e999] - 30 % nan".split()


@given(st.lists(st.sampled_from(PIECES) | st.text(max_size=2), max_size=6).map("".join))
@pytest.mark.filterwarnings("ignore::stodola.StodolaWarning")
def test_any_text_is_a_fluid_whose_name_reads_back_or_is_refused(text):
    fluid = None
    with contextlib.suppress(InputError):
        fluid = RealFluid(text)
    assert fluid is None or RealFluid(fluid.name) == fluid
