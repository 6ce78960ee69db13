"""The last stage: the values as a record in m3/s."""

from smallhydro_tables.reading.record.flow_record import FlowRecord

__all__ = ["FlowRecord"]
