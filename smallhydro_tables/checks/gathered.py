"""Every subject's tables and evidence."""

from smallhydro_tables.core.evidence import Proof, Quantities
from smallhydro_tables.subjects import gathered, subject_modules

SCHEMAS = {
    str(schema.name): schema for module in subject_modules("tables") for schema in module.TABLES
}
# Computed from equations, so a match is evidence for both the paper and the release.
RECOMPUTED: Quantities = gathered("evidence", "RECOMPUTED")
# Copied from a paper, so a match shows only that the copy is faithful.
TRANSCRIBED: Quantities = gathered("evidence", "TRANSCRIBED")
# The ends of a printed range, so a match shows only that the release's values reach it.
RANGE_CHECKED: Quantities = gathered("evidence", "RANGE_CHECKED")
PROOFS: dict[str, Proof] = gathered("evidence", "PROOFS")
