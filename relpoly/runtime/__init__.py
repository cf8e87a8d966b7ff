"""Limits, memory, threads, progress, executors, checkpoints and vector dispatch."""
