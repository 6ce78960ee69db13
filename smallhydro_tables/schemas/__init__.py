"""Every table's declaration, in the order in which tables are built and shown."""

from smallhydro_tables.schemas import energy, evidence, flow, patches, plants, sediment, structures

SCHEMAS = {
    str(schema.name): schema
    for family in (flow, sediment, plants, energy, structures, evidence, patches)
    for schema in family.TABLES
}
