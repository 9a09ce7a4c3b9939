import numpy as np
import pytest

from deed.classic import fcepa
from deed.classic.period import Period
from deed.model.control import Control
from deed.model.errors import InputError
from deed.model.fleet import Fleet
from tests.classic.calls import solution
from tests.systems import system


def search(name):
    fleet = Fleet.pack(system(name))
    return fcepa.search(Period.of(fleet, fleet.weights({"cost": 1})), np.random.default_rng(0), Control())


def test_the_five_unit_spaces_are_the_papers_tables_3_and_4():
    found = search("somasundaram_5")
    assert found.relaxed.output == pytest.approx([235] * 5)
    assert found.relaxed.system_lambda == pytest.approx(8.63567, abs=1e-5)
    assert found.search_range == pytest.approx((8.52, 8.7587))
    free = ((120, 450), (120, 450))
    assert [space.regions for space in found.spaces] == [
        ((120, 240), (120, 210), (120, 200), *free),
        ((120, 240), (120, 210), (250, 290), *free),
        ((120, 240), (270, 300), (120, 200), *free),
        ((120, 240), (270, 300), (250, 290), *free),
    ]
    table_4 = [
        [240, 210, 200, 262.5, 262.5],
        [238.33, 210, 250, 238.33, 238.33],
        [235, 270, 200, 235, 235],
        [218.33, 270, 250, 218.33, 218.33],
    ]
    np.testing.assert_allclose([space.output for space in found.spaces], table_4, atol=0.005)
    assert [space.penalty for space in found.spaces] == pytest.approx([5.75952, 1.49463, 4.17749, 3.92627], abs=0.001)
    assert found.best.system_lambda == pytest.approx(8.64707, abs=1e-5)


def test_the_fifteen_unit_spaces_are_the_papers_table_7():
    found = search("lee_breipohl_15")
    relaxed = [455, 455, 130, 130, 317.83, 460, 465, 60, 25, 20, 20, 57.16, 25, 15, 15]
    assert found.relaxed.output == pytest.approx(relaxed, abs=0.01)
    assert found.relaxed.system_lambda == pytest.approx(10.5303, abs=1e-4)
    assert found.search_range == pytest.approx((10.5066, 10.53735))
    assert [space.regions[4] for space in found.spaces] == [(200, 260), (335, 390)]
    table_7 = [
        [455, 455, 130, 130, 260, 460, 465, 60, 25, 70, 20, 65, 25, 15, 15],
        [450, 450, 130, 130, 335, 455, 465, 60, 25, 20, 20, 55, 25, 15, 15],
    ]
    np.testing.assert_allclose([space.output for space in found.spaces], table_7, atol=1e-6)
    # The paper's relaxed cost is 0.03 too low, so its penalties are that much too high.
    assert [space.penalty for space in found.spaces] == pytest.approx([15.9350, 2.5670], abs=0.04)
    assert [found.relaxed.value + space.penalty for space in found.spaces] == pytest.approx(
        [32558.35, 32544.97], abs=0.01
    )
    assert found.best.system_lambda == pytest.approx(10.3391, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("somasundaram_5", 11492.5083),
        ("lee_breipohl_15", 32544.9704),
        ("lee_breipohl_4", 16223.2125),
        ("gaing_6", 15449.8995),
        ("ceed_6", 36912.2104),
    ],
)
def test_every_seed_reaches_the_optimum(name, optimum):
    costs = [solution("fcepa", system(name), seed=seed).cost for seed in range(3)]
    assert costs == pytest.approx([optimum] * 3, abs=0.001)


@pytest.mark.parametrize(
    ("name", "feature", "able"),
    [("sinha_3", "valve points", "ade"), ("lin_viviani_10", "fuels", "sequential"), ("two_area_4", "areas", "miqp")],
)
def test_it_declines_what_it_cannot_model_and_names_a_method_that_can(name, feature, able):
    with pytest.raises(InputError, match=f"fcepa cannot model.*{feature}.*Use .*{able}"):
        solution("fcepa", system(name))


def test_valve_points_do_not_stop_least_emission():
    best = solution("fcepa", system("torchani_10_static"), weights={"emission": 1})
    assert best.emission == pytest.approx(3738.7848, abs=0.001)
