"""From a gauge record to design flows."""
