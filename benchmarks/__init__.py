"""Speed and memory beside a peer, as ratios within one run: `python -m benchmarks`."""
