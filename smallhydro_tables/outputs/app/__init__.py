"""The local page. It keeps nothing between requests, and holds no formula."""
