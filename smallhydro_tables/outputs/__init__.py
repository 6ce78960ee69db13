"""What all outputs share: charts, HTML templates, and tables of results."""
