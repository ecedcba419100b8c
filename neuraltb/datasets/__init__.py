"""The public treebanks of the benchmarks, laid out from their own repositories."""
