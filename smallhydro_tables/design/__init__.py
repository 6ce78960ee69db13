"""Design calculations that combine several look-ups."""
