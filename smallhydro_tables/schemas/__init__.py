"""Every table's declaration, in the order in which tables are built and shown."""

from smallhydro_tables.schemas import evidence, flow, patches, plants, sediment, structures

SCHEMAS = {
    str(schema.name): schema
    for family in (flow, sediment, plants, structures, evidence, patches)
    for schema in family.TABLES
}
