"""A site's tariffs and terms, and the return of one plant or of many."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from smallhydro_tables.core.arguments import Argument
from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.numeric import Array, Floats
from smallhydro_tables.core.text import say
from smallhydro_tables.design.site.keys import MONTHLY, section
from smallhydro_tables.design.site.load import Load
from smallhydro_tables.subjects.finance import formulas, years
from smallhydro_tables.subjects.finance.cash import tariffs_of
from smallhydro_tables.subjects.finance.years import TERMS, Terms

TARIFFS = ("tariff_usd_per_kwh", "later_tariff_usd_per_kwh")
SECTIONS = {"finance": section([*TERMS, "min_dscr"], **dict.fromkeys(TARIFFS, MONTHLY))}
# A mean year's, in prices of year 1: sales at the two tariffs, and the backup's cost avoided.
INCOME = ("sales_usd", "later_sales_usd", "saved_usd")


@dataclass(frozen=True)
class Money:
    terms: Terms
    # As `tariffs_of` gives them, or None if nothing is sold.
    tariffs: Array | None
    min_dscr: float | None
    load: Load | None

    @property
    def has_income(self) -> bool:
        return self.tariffs is not None or self.load is not None

    def sales_usd(self, plants: Mapping[str, Any], share: Floats = 1) -> Array:
        """A row of years for each plant. `share` multiplies the mean year's energy."""
        return share * years.sales_usd(self.terms, *(_column(plants[name]) for name in INCOME))

    def returns(self, plants: Mapping[str, Any]) -> dict[str, Any]:
        """The NPV is the owner's, after any loan and tax. The costs of a kWh are before them."""
        terms, capital_usd = self.terms, plants["capital_usd"]
        annuity = formulas.annuity(terms.discount_percent / 100, terms.years)
        found: dict[str, Any] = {
            "lcoe_usd_per_kwh": formulas.lcoe_usd_per_kwh(
                capital_usd, plants["energy_mwh"], annuity, terms.om_percent
            )
        }
        if terms.is_plain:
            income_usd = plants["later_sales_usd"] + plants["saved_usd"]
            running_usd = capital_usd * terms.om_percent / 100
            found["npv_usd"] = formulas.npv_usd(capital_usd, income_usd - running_usd, annuity)
        else:
            money = years.by_year(terms, _column(capital_usd), self.sales_usd(plants))
            found["npv_usd"] = money["equity_usd"] @ terms.discounts
        if self.load:
            # The NPV is what the plant saves against the backup alone.
            level = (terms.first(terms.years) * terms.growth) @ terms.discounts
            saved = found["npv_usd"] / level / (1000 * self.load.months_mwh.sum())
            found["supply_usd_per_kwh"] = self.load.backup_usd_per_kwh - saved
        if self.min_dscr:
            dry_usd = self.sales_usd(plants, _column(plants["dry_share"]))
            cover = years.least_dscr(years.by_year(terms, _column(capital_usd), dry_usd))
            found |= {"dry_dscr": cover, "beyond_dscr": cover < self.min_dscr}
        return found


def _column(values: Floats) -> Array:
    return np.asarray(values)[..., None]


def money_of(keys: Mapping[str, Any], load: Load | None) -> Money:
    terms, (tariff, later) = years.terms_of(keys), map(keys.get, TARIFFS)
    if tariff is None and later is not None:
        raise InputError(say("later_tariff_usd_per_kwh in [finance] needs tariff_usd_per_kwh."))
    tariffs = None if tariff is None else tariffs_of(tariff, later)
    if (min_dscr := keys.get("min_dscr")) is not None:
        Argument("finance", "min_dscr").require(min_dscr)
        if not terms.loan_share or (tariff is None and not load):
            raise InputError(
                say("min_dscr in [finance] needs a tariff, and a loan: give loan_share.")
            )
    return Money(terms, tariffs, min_dscr, load)
