"""The release's own value of each printed number, and a proof of each erratum."""

from smallhydro_tables.core.evidence import Quantities, cell

TRANSCRIBED: Quantities = {
    "constant": lambda **key: cell("constants", "value", **key),
}
