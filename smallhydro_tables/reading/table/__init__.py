"""The third stage: where a gauge record's values lie in a sheet, and the date of each."""
