"""The subject's commands."""

from typing import Any

import smallhydro_tables as sht
from smallhydro_tables.core.commands import Number, command, given, optional, required
from smallhydro_tables.core.printing import note, show_frame, show_json, show_record, show_text


@command("finance")
@required("finance", "capital_usd", "energy_mwh")
@optional("finance", "tariff_usd_per_kwh", "discount_percent", "years", "om_percent")
def finance(style: str, **options: Any) -> None:
    """NPV, IRR, levelised cost and payback."""
    show_record(vars(sht.finance(**given(options))), style)
    note("Before tax, loans and inflation. `smallhydro cash-flow` has those.")


def _months(text: str) -> list[float]:
    """One number, or twelve. Two parts around a comma are one number with a decimal comma."""
    parts = text.replace(";", " ").split()
    if len(parts) == 1 and text.count(",") > 1:
        parts = text.split(",")
    return [Number().convert(part.rstrip(","), None, None) for part in parts]


@command("cash-flow")
@required("finance", "capital_usd")
@required("finance", "energy_mwh", "tariff_usd_per_kwh", kind=_months, multiple=True, metavar="N,…")
@optional("finance", "later_tariff_usd_per_kwh", kind=_months, multiple=True, metavar="N,…")
@optional("finance", "tariff_years", "discount_percent", "years", "om_percent", "inflation_percent")
@optional("finance", "loan_share", "loan_percent", "loan_years", "building_years")
@optional("finance", "tax_percent", "depreciation_years")
def cash_flow(style: str, **options: Any) -> None:
    """The owner's cash by year, with a loan and tax. Energy and tariffs may be twelve values."""
    for name in ("energy_mwh", "tariff_usd_per_kwh", "later_tariff_usd_per_kwh"):
        options[name] = [number for part in options[name] for number in part] or None
    found = sht.cash_flow(**given(options))
    if style == "json":
        show_json(found)
        return
    if style == "table":
        show_record({name: x for name, x in vars(found).items() if isinstance(x, float)}, style)
        show_text("")
    show_frame(found.by_year, style)
