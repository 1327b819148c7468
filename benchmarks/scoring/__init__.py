"""What the benchmarks of real records and of trends compute."""
