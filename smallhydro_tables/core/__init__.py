"""What every subject uses: numbers, the release, and ways to declare its parts."""
