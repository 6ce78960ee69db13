"""What all outputs share: HTML templates, and tables of results."""
