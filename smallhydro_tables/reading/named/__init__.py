"""Tables with named columns: sections, units, gauges and curves."""
