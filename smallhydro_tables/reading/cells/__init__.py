"""The second stage: sheets of text cells, and the numbers and dates that a cell may hold."""
