"""The entry points: short bodies that wire the parts."""

from deed.dispatch.front import run
from deed.dispatch.prices import with_prices
from deed.dispatch.replan import redispatch
from deed.dispatch.single import solve

__all__ = ["redispatch", "run", "solve", "with_prices"]
