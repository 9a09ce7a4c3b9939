import pytest

from deed.dispatch import solve
from deed.model.errors import InfeasibleError
from tests.classic.calls import answer
from tests.systems import system


@pytest.mark.parametrize(
    ("name", "published"),
    [("lee_breipohl_4", 16223.2125), ("lee_breipohl_15", 32544.9704), ("orero_irving_15", 32506.1394)],
)
def test_it_proves_the_papers_three_values(name, published):
    result = solve(system(name), method="miqp")
    assert result.best.cost == pytest.approx(published, abs=1e-3)
    assert result.gap < 1e-7


def test_it_proves_that_there_is_no_schedule():
    with pytest.raises(InfeasibleError, match="proves that no schedule"):
        answer("miqp", system("lee_breipohl_4", reserve=101))
