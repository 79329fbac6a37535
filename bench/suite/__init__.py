"""The benchmark suite: measures exactq and regenerates the figures of docs/performance.md."""
