"""Runs queries in a bare DuckDB of any version: `python client.py FILE < queries.json`."""

import json
import sys

import duckdb


def answers(database, queries):
    """Each query's rows, or its error as text."""
    found = {}
    for name, query in queries.items():
        try:
            found[name] = [list(row) for row in database.execute(query).fetchall()]
        except duckdb.Error as error:
            found[name] = str(error)[:300]
    return {"version": duckdb.__version__, "found": found}


if __name__ == "__main__":
    json.dump(
        answers(duckdb.connect(sys.argv[1], read_only=True), json.load(sys.stdin)), sys.stdout
    )
